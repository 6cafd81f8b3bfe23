"""An SPRT's fixed points, and then its comparison with a standard SPRT."""

from typing import Any

from accounts.models import User
from calibration.cryogenic.types import (
    CryogenicParameters,
    CryogenicSnapshot,
    inputs_of,
    parameters_of,
)
from calibration.models import Analysis, Observation, Step, Thermometer
from calibration.next_action import Action, Guidance, job_action
from calibration.observations.course import ObservedCourse
from calibration.observations.types import heating_values
from calibration.releases import Use
from calibration.sprt import in_cells, snapshot
from calibration.sprt.course import SprtCourse
from calibration.stored import Snapshot
from common.refusals import Link, Refusal, as_sentence, link
from instruments.models import Furnace, Hold

HEATING = "Self-heating"


def named(set_point_k: float) -> str:
    return f"{set_point_k:g} K"


class ComparedCourse(SprtCourse, ObservedCourse):
    template = "calibration/cryogenic/job.html"
    analysis_template = "calibration/cryogenic/analysis.html"
    set_aside_template = "calibration/cryogenic/set_aside.html"

    @property
    def settings(self) -> CryogenicParameters:
        return parameters_of(self.job.ordered_service)

    @property
    def set_points_k(self) -> tuple[float, ...]:
        return in_cells.expect(self.job).set_points_k(self.job.ordered_service)

    @property
    def first_step(self) -> Step:
        return Step.CALIBRATION if self.plan.run or self.recorded else Step.STABILIZATION

    @property
    def pending(self) -> list[str]:
        wanted = [named(set_point_k) for set_point_k in self.set_points_k]
        if "heating_mk" in self.settings:
            wanted.insert(0, HEATING)
        done = {observation.point for observation in self.valid}
        return [name for name in wanted if name not in done]

    @property
    def leak(self) -> str:
        """What to say if its self-heating shows that it has lost its helium; empty if not."""
        tests = [test for test in self.valid if test.kind == Observation.Kind.HEATING]
        size_mk = heating_values(tests[0])["heating_mk"] if tests else 0
        if size_mk <= self.settings.get("heating_mk", 0):
            return ""
        return (
            f"Its self-heating in vacuum is {size_mk:.2f} mK/mA², and the limit is "
            f"{self.settings['heating_mk']:g}. It has lost its helium, so it is unreliable."
        )

    @property
    def is_out_of_cells(self) -> bool:
        """Whether its fixed points are done, with the water point after the last."""
        plan = self.plan
        if not plan.run or plan.pending_points or plan.open_plateau:
            return False
        return plan.run[-1].point == "TPW"

    def next_step(self) -> Guidance:
        if self.leak:
            reject = job_action(self.job, "Reject", "reject")
            again = job_action(self.job, "Set the test aside", "set_observations_aside")
            return Guidance(self.leak, (reject, again))
        if self.scan or (self.pending and self.is_out_of_cells):
            return ObservedCourse.next_step(self)
        return SprtCourse.next_step(self)

    def ways_to_repeat(self) -> list[Link]:
        ways = super().ways_to_repeat()
        if self.valid:
            ways.append(link("Repeat cold readings", "set_observations_aside", self.job.pk))
        return ways

    def _measuring(self) -> Guidance:
        actions = []
        tasks = []
        blocks = Furnace.objects.filter(in_service=True, lowest_c__lte=-182)
        if blocks.exclude(controller=None).exists():
            actions.append(Action(link("Compare with the standard SPRTs", "start_cryostat")))
        if HEATING in self.pending:
            actions.append(job_action(self.job, "Enter the self-heating", "record_heating"))
            tasks.append("test its self-heating in vacuum")
        if set_points := [name for name in self.pending if name != HEATING]:
            actions.append(job_action(self.job, "Enter readings", "record_cold"))
            where = ", ".join(set_points)
            if len(set_points) > 3:
                where = f"{len(set_points)} temperatures"
            tasks.append(f"compare it with a standard SPRT at {where}")
        return Guidance(as_sentence(", and ".join(tasks)), tuple(actions))

    @property
    def has_results(self) -> bool:
        return bool(self.plan.run or self.valid or self.scan)

    @property
    def is_simulated(self) -> bool:
        return super().is_simulated or any(observation.simulated for observation in self.valid)

    @property
    def equipment_ids(self) -> set[int]:
        in_the_cold = (observation.equipment_ids for observation in self.valid)
        return super().equipment_ids.union(*in_the_cold)

    def uses(self) -> list[Use]:
        return SprtCourse.uses(self) + ObservedCourse.uses(self)

    def expect_complete(self) -> None:
        SprtCourse.expect_complete(self)
        ObservedCourse.expect_complete(self)
        if self.scan:
            raise Refusal(f"It is being measured: {self.scan}.")

    @property
    def _top_c(self) -> float | None:
        """The top of its range. A thermometer that can stand 631 °C gets the longer table under
        any service that reaches 500 °C (section II.6.c.1.3).
        """
        top_c = self.settings.get("top_c")
        if top_c is None or top_c < 500:
            return top_c
        return 631.0 if stands_631_c(self.job.thermometer) else 500.0

    def snapshot(self) -> CryogenicSnapshot:
        return {
            **self.observed_snapshot(),
            **snapshot.take(self.plan),
            "simulated": self.is_simulated,
            "top_c": self._top_c,
            "sequences": [measurement.sequence for measurement in self.plan.run],
        }

    def with_issued_standards(self, earlier: Any, inputs: Any) -> Snapshot[Any]:
        inputs = SprtCourse.with_issued_standards(self, earlier, inputs)
        return ObservedCourse.with_issued_standards(self, earlier, inputs)

    def is_basis_of(self, analysis: Analysis) -> bool:
        return (
            SprtCourse.is_basis_of(self, analysis)
            and ObservedCourse.is_basis_of(self, analysis)
            and inputs_of(analysis)["top_c"] == self._top_c
        )

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        sentences = dict(ObservedCourse.blocking_holds(self))
        sentences.update(SprtCourse.blocking_holds(self))
        return list(sentences.items())

    def has_measured(self, user: User) -> bool:
        return SprtCourse.has_measured(self, user) or ObservedCourse.has_measured(self, user)


def stands_631_c(thermometer: Thermometer) -> bool:
    return thermometer.ceiling_c > 631 and thermometer.sheath in (
        Thermometer.Sheath.FUSED_SILICA,
        Thermometer.Sheath.INCONEL,
    )
