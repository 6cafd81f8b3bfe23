"""An SPRT at the fixed points. `calibration.sprt.plan` works out what it needs."""

from dataclasses import replace
from functools import cached_property
from typing import Any

from django.db.models import Q

from accounts.models import User
from calibration.course import Course
from calibration.models import Analysis, Anneal, Measurement, Service, Step
from calibration.next_action import Guidance
from calibration.releases import Use
from calibration.sprt import dependence, guidance, prefetch, snapshot
from calibration.sprt.in_cells import AnnealingRule
from calibration.sprt.plan import Plan
from calibration.sprt.types import SnapshotInCells
from calibration.sprt.workflow import stabilization
from calibration.stored import Snapshot
from common.fingerprints import fingerprint
from common.refusals import Link, Refusal, link
from instruments.models import Hold
from thermometry.sprt import Check


class SprtCourse(Course):
    template = "calibration/sprt/job.html"
    analysis_template = "calibration/sprt/analysis.html"
    order_template = "calibration/sprt/order_details.html"
    set_aside_template = "calibration/sprt/set_aside.html"
    repeat_route = "measure_again"

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.job)

    # The order.

    def require_changeable(self, customer_r_tpw_ohm: float | None) -> None:
        if self.plan.stabilization and customer_r_tpw_ohm != self.job.customer_r_tpw_ohm:
            raise Refusal(
                "The as-received value was judged against the present one. Set it aside first.",
                field="customer_r_tpw_ohm",
            )

    def require_work_to_suffice(self, earlier_service: Service) -> None:
        if self.plan.anneals:
            stabilization.require_anneals_to_suffice(self.job, earlier_service)

    def go_on_after_change(self, user: User) -> bool:
        if not self.plan.stabilization:
            return False
        if stabilization.need(self.plan) is not stabilization.Need.NOTHING:
            self.job.step = Step.STABILIZATION
        elif self.job.step == Step.STABILIZATION:
            stabilization.finish_if_ready(self.job, user)
        return True

    # What comes next.

    def next_step(self) -> Guidance:
        return guidance.next_step(self.plan)

    @property
    def next_fixed_point(self) -> str | None:
        return self.plan.next_point

    @property
    def _is_at_stabilization_or_calibration(self) -> bool:
        return not self.job.closed_at and self.job.step in (Step.STABILIZATION, Step.CALIBRATION)

    @property
    def can_go_on_the_bench(self) -> bool:
        return self._is_at_stabilization_or_calibration and prefetch.has_a_bench()

    def other_actions(self) -> list[Link]:
        job = self.job
        actions = []
        if self._is_at_stabilization_or_calibration:
            label = "Change batch" if job.batch else "Put in a batch"
            actions.append(link(label, "put_in_batch", job.pk))
        if self.plan.run and not job.closed_at and job.step < Step.LOGOUT:
            actions.append(link("Measure again", "measure_again", job.pk))
        return actions

    def reason_to_reject(self) -> str:
        plan = self.plan
        if plan.anneals and not (plan.is_stable or plan.unmeasured_anneal):
            return f"R(TPW) did not become stable in {len(plan.anneals)} anneals."
        return ""

    # For the templates.

    @property
    def annealing(self) -> AnnealingRule | None:
        return stabilization.annealing_rule(self.job)

    @property
    def stabilization_rows(self) -> list[Measurement]:
        return [row for row in self.plan.recorded if row.purpose != Measurement.Purpose.CALIBRATION]

    @property
    def calibration_rows(self) -> list[Measurement]:
        return [row for row in self.plan.recorded if row.purpose == Measurement.Purpose.CALIBRATION]

    @property
    def correctable(self) -> list[Measurement]:
        """The measurements that can still be retyped or set aside."""
        plan = self.plan
        if self.job.is_decided or self.job.step == Step.LOGOUT:
            return []
        if plan.run:
            return plan.run
        return [] if plan.unmeasured_anneal else plan.stabilization[-1:]

    @property
    def measurements_set_aside(self) -> list[Measurement]:
        return [measurement for measurement in self.plan.recorded if not measurement.counts]

    @property
    def anneals_set_aside(self) -> list[Anneal]:
        return list(self.job.anneals.exclude(set_aside=None))

    # The records.

    @property
    def has_results(self) -> bool:
        return bool(self.plan.run)

    @property
    def has_any_record(self) -> bool:
        return bool(self.plan.recorded) or self.has_results

    @property
    def has_records_that_count(self) -> bool:
        return bool(self.plan.stabilization) or self.has_results

    @property
    def planned_fixed_points(self) -> list[str]:
        return [item.point for item in self.plan.items]

    @property
    def water_points(self) -> list[Measurement]:
        return self.plan.water_points

    @property
    def plateau_ids(self) -> list[int]:
        return [measurement.plateau_id for measurement in self.plan.run if measurement.plateau_id]

    def stabilization_checks(self) -> list[Check]:
        return [check for measurement in self.plan.stabilization for check in measurement.verdicts]

    def checks_during_the_work(self) -> list[Check]:
        checks = self.stabilization_checks()
        for measurement in self.plan.run:
            if (plateau := measurement.plateau) and plateau.verdict:
                checks.append(replace(plateau.verdict, note=str(plateau)))
        return checks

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

    def snapshot(self) -> SnapshotInCells[Any]:
        return snapshot.take(self.plan)

    def with_issued_standards(
        self, earlier: SnapshotInCells[Any], inputs: SnapshotInCells[Any]
    ) -> Snapshot[Any]:
        merged = snapshot.with_standards_of(earlier, inputs)
        if self._is_measured_since(earlier) and fingerprint(merged) != fingerprint(inputs):
            raise Refusal(
                "It has been measured again, and the equipment or limits have changed since the "
                "issued report, so the earlier ones do not apply. Use today's.",
                field="as_today",
            )
        return merged

    def _is_measured_since(self, earlier: SnapshotInCells[Any]) -> bool:
        if self.job.shipped_on:  # whatever is entered after shipment was measured before it
            return False
        used_ids = {measurement["id"] for measurement in earlier["measurements"]}
        last_sequence = max(row.sequence for row in self.plan.recorded if row.pk in used_ids)
        return any(measurement.sequence > last_sequence for measurement in self.plan.run)

    def is_basis_of(self, analysis: Analysis) -> bool:
        return self.plan.is_basis_of(analysis)

    def unconfirmed(self) -> list[Link]:
        return snapshot.unconfirmed(self.plan)

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        return dependence.blocking_holds(self.plan)

    def has_measured(self, user: User) -> bool:
        """Whether this user measured the thermometer, or the check SPRT of one of its plateaus."""
        plateaus = list(
            self.job.measurements.exclude(plateau=None).values_list("plateau", flat=True)
        )
        concerned = Q(job=self.job) | Q(job=None, plateau__in=plateaus)
        return Measurement.objects.filter(concerned, recorded_by=user).exists()
