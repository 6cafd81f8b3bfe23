"""A comparison's snapshot to its results and their checks."""

from calibration.by_comparison.course import named
from calibration.by_comparison.types import (
    ComparisonParameters,
    ComparisonResults,
    ComparisonSnapshot,
)
from calibration.observations.procedure import check
from calibration.observations.types import LabelledStoredCheck
from thermometry.by_comparison import analysis
from thermometry.by_comparison.curves import Curve
from thermometry.by_comparison.fitting import LARGEST_GAIN
from thermometry.by_comparison.types import Comparison, Gain, Point


def analyse(inputs: ComparisonSnapshot) -> ComparisonResults:
    parameters = inputs["service"]["parameters"]
    nominal = Curve.nominal(inputs["kind"], inputs["nominal_ohm"])
    comparison = analysis.analyse(
        nominal, inputs["observations"], _readout(parameters), inputs["conformity"]
    )
    limit = parameters["outlier"]
    for point in comparison["points"]:
        point["is_outlier"] = abs(point["score"]) > limit
    checks = [_residual_check(comparison, limit)]
    if repeated := [point for point in comparison["points"] if point["count"] > 1]:
        checks.append(_scatter_check(repeated, limit))
    checks.append(_gain_check(comparison["gain"]))
    return {**comparison, "checks": checks, "not_assessed": [], "warnings": []}


def _readout(parameters: ComparisonParameters) -> analysis.Readout:
    return analysis.Readout(
        resistance_ppm=parameters["resistance_ppm"],
        emf_ppm=parameters["emf_ppm"],
        emf_microv=parameters["emf_microv"],
        junction_mk=parameters["junction_mk"],
        warm_junction_mk=parameters["warm_junction_mk"],
        pure_metal_percent=parameters["pure_metal_percent"],
        noble_metal_percent=parameters["noble_metal_percent"],
        base_metal_percent=parameters["base_metal_percent"],
        equation_mk=parameters["equation_mk"],
        capability_mk=parameters["capability_mk"],
    )


def _residual_check(comparison: Comparison, limit: float) -> LabelledStoredCheck:
    """One bad point pulls the curve from its neighbours, so only the worst is named."""
    worst = max(comparison["points"], key=lambda point: abs(point["score"]))
    if comparison["fit"]["degrees_of_freedom"] != 1:
        note = f"at {named(worst['set_point_c'])}"
    elif worst["is_outlier"]:
        note = "one spare point cannot show where"
    else:
        note = ""
    return check("outlier", "Largest residual of the fit", worst["score"], limit, "u", note)


def _scatter_check(points: list[Point], limit: float) -> LabelledStoredCheck:
    worst = max(points, key=lambda point: abs(point["furthest"]["score"]))
    furthest = worst["furthest"]
    label = "Reading furthest from its fellows"
    note = f"no. {furthest['reading']} at {named(worst['set_point_c'])}"
    return check("scatter", label, furthest["score"], limit, "u", note)


def _gain_check(gain: Gain) -> LabelledStoredCheck:
    label = "Growth of the uncertainty between points"
    note = f"near {gain['at_c']:.0f} °C"
    return check("gain", label, gain["size"], 2 * LARGEST_GAIN, "times", note, relation="≤")
