"""A thermometer's way through its set points."""

from typing import Any

from calibration.models import Analysis, Step, Thermometer
from calibration.next_action import Action, Guidance, job_action
from calibration.observations.course import ObservedCourse
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Furnace
from thermometry import cvd, formatting
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import SPRT

_WATER_WITHIN_C = 5
_TYPE_B_FROM_C = 100  # below it, its emf says next to nothing


def named(set_point_c: float) -> str:
    return f"{formatting.plain(set_point_c)} °C"


class ComparisonCourse(ObservedCourse):
    @property
    def first_step(self) -> Step:
        """It is not annealed, since the customer wants to know how it was."""
        return Step.CALIBRATION

    def require_fitting_order(self) -> None:
        job, thermometer = self.job, self.job.thermometer
        if len(job.set_points_c) < fitting.LEAST_POINTS:
            raise Refusal(
                f"A comparison needs {fitting.LEAST_POINTS} or more set points.",
                field="set_points_c",
            )
        if lost := [e.point for e in self.valid if e.values["set_point_c"] not in job.set_points_c]:
            raise Refusal(f"{lost[0]} has been measured. Set it aside first.", field="set_points_c")
        if not thermometer.kind:
            return
        if job.tolerance in cvd.CLASSES and thermometer.kind != Thermometer.Kind.INDUSTRIAL:
            raise Refusal("The classes of IEC 60751 are for industrial PRTs.", field="tolerance")
        nominal, ends_c = self.nominal, (min(job.set_points_c), max(job.set_points_c))
        low_c = _TYPE_B_FROM_C if nominal.kind == "B" else nominal.range_c[0]
        high_c = min(nominal.range_c[1], thermometer.ceiling_c)
        if not low_c <= ends_c[0] < ends_c[1] <= high_c:
            raise Refusal(
                f"This {thermometer.title} can be compared only from {low_c:g} °C to "
                f"{high_c:g} °C.",
                field="set_points_c",
            )
        low_c, high_c = cvd.CLASS_RANGES_C.get(job.tolerance, ends_c)
        if not low_c <= ends_c[0] < ends_c[1] <= high_c:
            text = f"Class {job.tolerance} holds only from {low_c} °C to {high_c} °C."
            raise Refusal(text, field="tolerance")
        if nominal.kind == SPRT and min(map(abs, job.set_points_c)) > _WATER_WITHIN_C:
            text = f"An SPRT needs a set point within {_WATER_WITHIN_C} °C of 0 °C, for its R(TPW)."
            raise Refusal(text, field="set_points_c")
        self._require_spread(ends_c)

    def _require_spread(self, ends_c: tuple[float, float]) -> None:
        job, nominal = self.job, self.nominal
        with refusing_bad_values(field="set_points_c"):  # a trial, on the nominal curve
            readings = [nominal.reading(each) for each in job.set_points_c]
            fitting.fit(nominal, ends_c, job.set_points_c, readings, [1.0] * len(readings))
        gain, weakest_c = fitting.gain(nominal, ends_c, job.set_points_c, [1.0] * len(readings))
        if gain > fitting.LARGEST_GAIN:
            raise Refusal(
                f"These would leave its curve poorly known near {weakest_c:.0f} °C. "
                "Add a set point there.",
                field="set_points_c",
            )

    @property
    def is_order_fixed(self) -> bool:
        """Its tolerance, and the set points that are still ahead, can change at any time."""
        return bool(self.scan) or self.job.step == Step.LOGOUT

    @property
    def slack_c(self) -> float:
        """An as-found error may well be several times the tolerance."""
        return 3 * (self.job.tolerance_c or 2.5)

    @property
    def pending_c(self) -> list[float]:
        done = {each.values["set_point_c"] for each in self.valid}
        return [each for each in self.job.set_points_c if each not in done]

    @property
    def pending(self) -> list[str]:
        return [named(each) for each in self.pending_c]

    def _measuring(self) -> Guidance:
        actions = []
        if Furnace.objects.filter(in_service=True).exclude(controller=None).exists():
            actions.append(Action(link("Start a comparison", "start_comparison")))
        actions.append(job_action(self.job, "Enter readings", "record_comparison"))
        return Guidance(f"Compare it at {', '.join(self.pending)}.", tuple(actions))

    def is_basis_of(self, analysis: Analysis) -> bool:
        return super().is_basis_of(analysis) and (
            not self.pending and analysis.inputs["conformity"] == self._conformity()
        )

    def snapshot(self) -> dict[str, Any]:
        return super().snapshot() | {"conformity": self._conformity()}

    def _conformity(self) -> dict[str, Any] | None:
        job, conformity = self.job, None
        if job.tolerance:
            constant_c, share = cvd.CLASSES.get(job.tolerance) or (job.tolerance_c, 0.0)
            conformity = {"constant_c": constant_c, "share": share, "rule": job.decision_rule}
            conformity["name"] = f"class {job.tolerance} of IEC 60751" * (
                job.tolerance in cvd.CLASSES
            )
        return conformity
