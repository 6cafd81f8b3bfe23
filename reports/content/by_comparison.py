"""The content of the report on a comparison with a reference thermometer."""

from collections.abc import Sequence

from calibration.by_comparison.types import ComparisonResults, ComparisonSnapshot
from reports.content import curve, departures
from reports.content.changes import Change
from reports.content.curve import compare, stated_results
from reports.layout.curve import fitted
from reports.layout.curve.types import CurveContent, CurveMethod
from reports.layout.types import Particulars
from reports.layout.wording import listed
from thermometry import formatting
from thermometry.by_comparison.analysis import COMPONENTS, DECISION_RULES
from thermometry.by_comparison.curves import SPRT, Curve
from thermometry.by_comparison.types import Conformity, Point

__all__ = ["change", "compare", "content", "stated_results"]


def content(
    inputs: ComparisonSnapshot, results: ComparisonResults, particulars: Particulars
) -> CurveContent:
    observations = inputs["observations"]
    work = curve.Work(
        observations=observations,
        method=_method(inputs, results["points"]),
        departures=departures.set_aside(inputs["set_aside"]),
        traceable_through="the reference thermometer",
        capability_mk=inputs["service"]["parameters"]["capability_mk"],
    )
    current_ma = observations[0]["current_ma"]
    return curve.content(work, _fitted(results, current_ma), results, particulars)


def change(earlier: ComparisonResults, later: ComparisonResults) -> Change:
    return curve.change(earlier, earlier["points"], later, later["points"])


def _fitted(results: ComparisonResults, current_ma: float | None) -> fitted.Fitted:
    return fitted.Fitted(
        curve=Curve(**results["curve"]),
        range_c=results["range_c"],
        current_ma=current_ma,
        points=[_point(point) for point in results["points"]],
        components=COMPONENTS,
        budgets=[_budget(point) for point in results["points"]],
        results=results,
        nominal_ohm=results["nominal_ohm"],
    )


def _name(point: Point) -> str:
    return f"{formatting.plain(point['set_point_c'])} °C"


def _point(point: Point) -> fitted.Point:
    return fitted.Point(
        name=_name(point),
        t90_c=point["t90_c"],
        reading=point["reading"],
        error_mk=point["error_mk"],
        residual_mk=point["residual_mk"],
        expanded_mk=point["expanded_mk"],
        k=point["k"],
        is_outlier=point.get("is_outlier", False),
        tolerance_mk=point.get("tolerance_mk"),
        conforms=point.get("conforms"),
    )


def _budget(point: Point) -> fitted.Budget:
    return fitted.Budget(
        point["set_point_c"], point["components_mk"], point["expanded_mk"], point["k"]
    )


def _method(inputs: ComparisonSnapshot, points: Sequence[Point]) -> CurveMethod:
    visits = inputs["observations"]
    if any("t90_c" in row for visit in visits for row in visit["rows"]):
        reference = "The reference's readings were entered as temperatures."
    else:
        reference = "The reference was read before and after it, so that a steady drift cancels."
    if current_ma := visits[0]["current_ma"]:
        circuit = (
            f"The results hold at {current_ma:.4g} mA, and include its self-heating in that bath."
        )
    else:
        junctions = listed(f"{visit['junction_c']:g} °C" for visit in visits)
        circuit = f"The reference junctions were at {junctions}; every emf is for 0 °C."
    fitting = (
        "Its curve was fitted by weighted least squares, to every point listed. The error is "
        "the temperature by the nominal curve, less the true one."
    )
    if inputs["kind"] == SPRT:
        fitting += " An SPRT's nominal curve is the reference function, times its R(TPW)."
    asked = inputs["conformity"]
    return {
        "method_name": "Comparison with a reference thermometer",
        "method": [
            f"The thermometer was compared as received, at {len(visits)} temperatures. "
            f"{reference} {circuit}",
            fitting,
        ],
        "uncertainty_note": "U is the expanded uncertainty at each point, for about 95 %, with k "
        "from the effective degrees of freedom. Between two points, take the larger. Your own "
        "readout, hysteresis and any later change are not in it.",
        "conformity": _conformity(asked, points) if asked else None,
    }


def _conformity(asked: Conformity, points: Sequence[Point]) -> str:
    tolerance = asked["name"] or f"a tolerance of ± {formatting.plain(asked['constant_c'])} °C"
    if failed := [_name(point) for point in points if not point["conforms"]]:
        verdict = f"does not conform to {tolerance} at {listed(failed)}"
    else:
        verdict = f"conforms to {tolerance} at every point measured"
    return f"As found, it {verdict}. The decision rule is {DECISION_RULES[asked['rule']]}."
