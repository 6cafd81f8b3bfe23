"""A thermometer's way through its set points."""

from calibration.by_comparison.types import ComparisonSnapshot, comparison_values, inputs_of
from calibration.models import Analysis, Step, Thermometer
from calibration.next_action import Action, Guidance, job_action
from calibration.observations.course import ObservedCourse
from common.refusals import Refusal, link, refusing_bad_values
from instruments.models import Furnace
from thermometry import cvd, formatting
from thermometry.by_comparison import fitting
from thermometry.by_comparison.curves import SPRT
from thermometry.by_comparison.types import Conformity

_WATER_WITHIN_C = 5
_TYPE_B_FROM_C = 100  # below it, its emf says next to nothing


def named(set_point_c: float) -> str:
    return f"{formatting.plain(set_point_c)} °C"


class ComparisonCourse(ObservedCourse):
    analysis_template = "calibration/by_comparison/analysis.html"

    # The order.

    @property
    def first_step(self) -> Step:
        """The thermometer is not annealed, since the customer wants to know how it was."""
        return Step.CALIBRATION

    @property
    def is_order_fixed(self) -> bool:
        """Its tolerance, and the set points that are still ahead, can change between scans."""
        return bool(self.scan) or self.job.step == Step.LOGOUT

    def require_fitting_order(self) -> None:
        set_points_c = self.job.set_points_c
        if len(set_points_c) < fitting.LEAST_POINTS:
            raise _bad_set_points(f"A comparison needs {fitting.LEAST_POINTS} or more set points.")
        for observation in self.valid:
            if comparison_values(observation)["set_point_c"] not in set_points_c:
                raise _bad_set_points(f"{observation.point} has been measured. Set it aside first.")
        thermometer = self.job.thermometer
        if not thermometer.kind:  # it has not been inspected yet
            return
        if self.job.tolerance in cvd.CLASSES and thermometer.kind != Thermometer.Kind.INDUSTRIAL:
            raise Refusal("The classes of IEC 60751 are for industrial PRTs.", field="tolerance")
        ends_c = (min(set_points_c), max(set_points_c))
        self._require_within_thermometer(ends_c)
        self._require_within_class(ends_c)
        nearest_water_c = min(abs(set_point_c) for set_point_c in set_points_c)
        if self.nominal.kind == SPRT and nearest_water_c > _WATER_WITHIN_C:
            raise _bad_set_points(
                f"An SPRT needs a set point within {_WATER_WITHIN_C} °C of 0 °C, for its R(TPW)."
            )
        self._require_spread(ends_c)

    def _require_within_thermometer(self, ends_c: tuple[float, float]) -> None:
        thermometer = self.job.thermometer
        nominal = self.nominal
        low_c = _TYPE_B_FROM_C if nominal.kind == "B" else nominal.range_c[0]
        high_c = min(nominal.range_c[1], thermometer.ceiling_c)
        if not low_c <= ends_c[0] < ends_c[1] <= high_c:
            raise _bad_set_points(
                f"This {thermometer.title} can be compared only from {low_c:g} °C to {high_c:g} °C."
            )

    def _require_within_class(self, ends_c: tuple[float, float]) -> None:
        tolerance = self.job.tolerance
        if tolerance not in cvd.CLASS_RANGES_C:
            return
        low_c, high_c = cvd.CLASS_RANGES_C[tolerance]
        if not low_c <= ends_c[0] < ends_c[1] <= high_c:
            text = f"Class {tolerance} holds only from {low_c} °C to {high_c} °C."
            raise Refusal(text, field="tolerance")

    def _require_spread(self, ends_c: tuple[float, float]) -> None:
        """Tries a fit to the nominal curve, and refuses set points that would leave it weak."""
        set_points_c = self.job.set_points_c
        nominal = self.nominal
        equal_sizes = [1.0] * len(set_points_c)
        with refusing_bad_values(field="set_points_c"):
            readings = [nominal.reading(set_point_c) for set_point_c in set_points_c]
            fitting.fit(nominal, ends_c, set_points_c, readings, equal_sizes)
        gain, weakest_c = fitting.gain(nominal, ends_c, set_points_c, equal_sizes)
        if gain > fitting.LARGEST_GAIN:
            raise _bad_set_points(
                f"These would leave its curve poorly known near {weakest_c:.0f} °C. "
                "Add a set point there."
            )

    # What comes next.

    @property
    def slack_c(self) -> float:
        """How far a reading may be from nominal. An error may be several times the tolerance."""
        return 3 * (self.job.tolerance_c or 2.5)

    @property
    def pending_c(self) -> list[float]:
        done_c = {comparison_values(observation)["set_point_c"] for observation in self.valid}
        return [set_point_c for set_point_c in self.job.set_points_c if set_point_c not in done_c]

    @property
    def pending(self) -> list[str]:
        return [named(set_point_c) for set_point_c in self.pending_c]

    def _measuring(self) -> Guidance:
        actions = []
        if Furnace.objects.filter(in_service=True).exclude(controller=None).exists():
            actions.append(Action(link("Start a comparison", "start_comparison")))
        actions.append(job_action(self.job, "Enter readings", "record_comparison"))
        return Guidance(f"Compare it at {', '.join(self.pending)}.", tuple(actions))

    # The analysis.

    def snapshot(self) -> ComparisonSnapshot:
        return {**self.observed_snapshot(), "conformity": self._conformity()}

    def is_basis_of(self, analysis: Analysis) -> bool:
        return (
            super().is_basis_of(analysis)
            and not self.pending
            and inputs_of(analysis)["conformity"] == self._conformity()
        )

    def _conformity(self) -> Conformity | None:
        job = self.job
        if not job.tolerance:
            return None
        if job.tolerance in cvd.CLASSES:
            constant_c, share = cvd.CLASSES[job.tolerance]
            name = f"class {job.tolerance} of IEC 60751"
        else:
            assert job.tolerance_c is not None, "an order for the customer's tolerance states it"
            constant_c = job.tolerance_c
            share = 0.0
            name = ""
        return {"constant_c": constant_c, "share": share, "rule": job.decision_rule, "name": name}


def _bad_set_points(text: str) -> Refusal:
    return Refusal(text, field="set_points_c")
