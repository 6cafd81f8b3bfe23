"""What the procedures share that work from observations, and those that fit a curve to them."""

from abc import abstractmethod
from datetime import date
from typing import Any

from calibration import references
from calibration.models import Analysis
from calibration.observations import issued, recomputation
from calibration.observations.types import LabelledStoredCheck, inputs_of, results_of
from calibration.procedure import (
    Procedure,
    RecordIds,
    StatedCalibration,
    Tolerance,
    lacking_certificates,
)
from instruments.models import ReferenceThermometer
from thermometry import formatting, scales
from thermometry.by_comparison.curves import SPRT, Curve


class ObservedProcedure(Procedure):
    """A procedure whose records are observations. Its course extends `ObservedCourse`."""

    def cautions(self, analysis: Analysis) -> list[str]:
        return lacking_certificates(issued.standards_used(analysis))

    def records_used(self, analysis: Analysis) -> RecordIds:
        return RecordIds(observations=recomputation.records_used(analysis))

    def with_readings_taken_again(self, analysis: Analysis) -> dict[str, object]:
        observations = recomputation.observations_read_again(analysis)
        return {**inputs_of(analysis), "observations": observations}


class CurveProcedure(ObservedProcedure):
    """A procedure that fits a curve to observations. Its results extend `CurveResults`."""

    reference_model = ReferenceThermometer

    @abstractmethod
    def largest_expanded_mk(self, results: Any) -> float:
        """The largest expanded uncertainty that its own type of results states."""

    def current_ma(self, analysis: Analysis) -> float | None:
        """The current at which the curve holds, if the thermometer needs one."""
        return None

    def tolerance(self, path: str) -> Tolerance:
        if "_mk" in path or not path.startswith(("curve", "fit", "points")):
            return super().tolerance(path)
        # These come from a fit by least squares.
        return Tolerance(relative=1e-6, absolute=1e-8 if path.startswith("points") else 1e-20)

    def stated_calibration(self, analysis: Analysis) -> StatedCalibration:
        results = results_of(analysis)
        curve = results["curve"]
        calibration: scales.Calibration | Curve
        if curve["kind"] == SPRT:
            calibration = scales.calibration(scales.ITS_90, curve["coefficients"])
        else:
            calibration = Curve(**curve)
        low_c, high_c = results["range_c"]
        measured_on = date.fromisoformat(issued.last_day(analysis))
        by_current = [(self.current_ma(analysis), calibration)]
        return StatedCalibration(scales.ITS_90, measured_on, by_current, (low_c, high_c))

    def as_reference(self, analysis: Analysis, today: Any) -> dict[str, Any]:
        results = results_of(analysis)
        low_c, high_c = results["range_c"]
        expanded_mk = max(self.largest_expanded_mk(results), self.largest_expanded_mk(today))
        return {
            "calibrated_on": issued.last_day(analysis),
            "kind": results["curve"]["kind"],
            "current_ma": self.current_ma(analysis),
            "low_c": low_c,
            "high_c": high_c,
            "expanded_uncertainty_mk": float(formatting.uncertainty(expanded_mk)),
            "coefficients": references.coefficient_lines(results["curve"]["coefficients"]),
        }


def check(
    name: str,
    label: str,
    value: float,
    limit: float,
    unit: str,
    note: str = "",
    relation: str = "±",
) -> LabelledStoredCheck:
    """A check that passes if the size of `value` is within `limit`."""
    return {
        "name": name,
        "value": value,
        "limit": limit,
        "unit": unit,
        "passed": abs(value) <= limit,
        "relation": relation,
        "note": note,
        "label": label,
    }
