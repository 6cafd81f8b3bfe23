"""What a fitted curve says to those who use its report, and to the signatory before that."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from calibration import references
from calibration.models import Analysis
from calibration.procedure import StatedCalibration
from thermometry import formatting, scales
from thermometry.by_comparison.curves import SPRT, Curve

_NEED_NO_CERTIFICATE = ("Bath", "Block", "Scanner")


def last_day(analysis: Analysis) -> str:
    """The day of its last observation."""
    return max(str(observation["measured_on"]) for observation in analysis.inputs["observations"])


def _current_ma(analysis: Analysis) -> float | None:
    current_ma: float | None = analysis.inputs["observations"][-1].get("current_ma")
    return current_ma


def stated_calibration(analysis: Analysis) -> StatedCalibration:
    curve = analysis.results["curve"]
    calibration: scales.Calibration | Curve
    if curve["kind"] == SPRT:
        calibration = scales.calibration(scales.ITS_90, curve["coefficients"])
    else:
        calibration = Curve(**curve)
    low_c, high_c = analysis.results["range_c"]
    measured_on = date.fromisoformat(last_day(analysis))
    by_current = [(_current_ma(analysis), calibration)]
    return StatedCalibration(scales.ITS_90, measured_on, by_current, (low_c, high_c))


def as_reference(analysis: Analysis, today: Mapping[str, Any]) -> dict[str, Any]:
    curve = analysis.results["curve"]
    low_c, high_c = analysis.results["range_c"]
    expanded_mk = max(
        row["expanded_mk"]
        for results in (analysis.results, today)
        for row in results.get("uncertainty") or results["points"]
    )
    return {
        "calibrated_on": last_day(analysis),
        "kind": curve["kind"],
        "current_ma": _current_ma(analysis),
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": float(formatting.uncertainty(expanded_mk)),
        "coefficients": references.coefficient_lines(curve["coefficients"]),
    }


def standards_used(analysis: Analysis) -> list[Mapping[str, Any]]:
    """The equipment of its observations that should have a certificate."""
    return [
        item
        for observation in analysis.inputs["observations"]
        for item in observation["used"]
        if item["use"] not in _NEED_NO_CERTIFICATE
    ]
