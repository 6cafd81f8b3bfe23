"""An SPRT at the fixed points. `calibration.plan` works out what it needs."""

from functools import cached_property
from typing import Any

from django.db.models import Q

from accounts.models import User
from calibration.course import Course
from calibration.models import Analysis, Measurement
from calibration.releases import Use
from calibration.sprt import dependence, snapshot
from calibration.sprt.plan import Plan
from common.fingerprints import fingerprint
from common.refusals import Link, Refusal, link
from instruments.models import Hold


class SprtCourse(Course):
    template = "calibration/sprt/job.html"
    analysis_template = "calibration/sprt/analysis.html"
    repeat_route = "measure_again"

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.job)

    @property
    def has_results(self) -> bool:
        return bool(self.plan.run)

    @property
    def is_simulated(self) -> bool:
        return snapshot.is_simulated(self.plan)

    @property
    def equipment_ids(self) -> set[int]:
        return dependence.equipment_of(self.plan)

    def uses(self) -> list[Use]:
        return dependence.uses(self.plan)

    def expect_complete(self) -> None:
        plan = self.plan
        if pending := [item for item in plan.items if item.is_pending]:
            raise Refusal(
                f"Still to be measured: {', '.join(item.point for item in pending)}.",
                *(
                    link(f"Waive {item.point}", "waive_point", self.job.pk, item.point)
                    for item in pending
                    if item.redundant
                ),
            )
        if plan.owes_water_point:
            raise Refusal(f"TPW has still to be measured after {plan.last_visit}.")
        if plateau := plan.open_plateau:
            raise Refusal(
                f"The check SPRT has not closed the {plateau}.",
                Link("Go to the batch", plateau.batch.get_absolute_url()),
            )

    def snapshot(self) -> dict[str, Any]:
        return snapshot.take(self.plan)

    def with_issued_standards(
        self, earlier: dict[str, Any], inputs: dict[str, Any]
    ) -> dict[str, Any]:
        kept, plan = snapshot.with_standards_of(earlier, inputs), self.plan
        used = {each["id"] for each in earlier["measurements"]}
        last = max(each.sequence for each in plan.recorded if each.pk in used)
        # After shipment, whatever is entered was measured before it.
        is_remeasured = not self.job.shipped_on and any(each.sequence > last for each in plan.run)
        if is_remeasured and fingerprint(kept) != fingerprint(inputs):
            raise Refusal(
                "It has been measured again, and the equipment or limits have changed since the "
                "issued report, so the earlier ones do not apply. Use today's.",
                field="as_today",
            )
        return kept

    def is_basis_of(self, analysis: Analysis) -> bool:
        return self.plan.is_basis_of(analysis)

    def unconfirmed(self) -> list[Link]:
        return snapshot.unconfirmed(self.plan)

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        return dependence.blocking_holds(self.plan)

    def has_measured(self, user: User) -> bool:
        """On this job, or with the check SPRT of one of its plateaus."""
        plateaus = list(
            self.job.measurements.exclude(plateau=None).values_list("plateau", flat=True)
        )
        concerned = Q(job=self.job) | Q(job=None, plateau__in=plateaus)
        return Measurement.objects.filter(concerned, recorded_by=user).exists()
