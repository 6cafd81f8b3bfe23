"""The numbers of a report on the IPTS-68, or on a capsule from the cryostat."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import cast

from reports.layout import deviation, tables, unapproved
from reports.layout.checks import check_as_text, failed
from reports.layout.cryogenic import TEMPLATE, plots, table, uncertainty
from reports.layout.cryogenic.types import (
    ComparedPoint,
    CryogenicContent,
    CryogenicNumbers,
    Point,
    UncertaintyRow,
)
from reports.layout.types import CoefficientRow, TableWishes
from reports.layout.uncertainty import allowance_for_failures, of_r_tpw
from reports.layout.wording import current_text, with_minus_signs
from thermometry import cryostat, formatting, ipts68, its90, scales, spread, sprt
from thermometry.ipts68.analysis import LEAST_W_100
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.spread import SpreadResult
from thermometry.sprt.measurements import set_title
from thermometry.sprt.types import ScaleResult, ScaleSet

_FULL_NAMES = {
    scales.IPTS_68: "International Practical Temperature Scale of 1968, amended edition of 1975",
    scales.ITS_90: "International Temperature Scale of 1990",
}
_SYMBOLS = {"alpha": "α", "delta": "δ"}
_NAMES_68 = {
    "Zn": "zinc freezing point",
    "Sn": "tin freezing point",
    "Steam": "water boiling point",
    "TPW": "water triple point",
    "O2": "oxygen condensation point",
    "Ar": "argon triple point",
    "O2TP": "oxygen triple point",
    "Ne": "neon boiling point",
    "20K": "hydrogen boiling point",
    "17K": "hydrogen at 25/76 atm",
    "eH2": "hydrogen triple point",
}
_WARM = (
    "From 0 °C up, W = R/R(0 °C) = 1 + A t′ + B t′², where A = α (1 + δ/100) and B = −α δ/10⁴, and "
    "t68 = t′ + 0.045 (t′/100)(t′/100 − 1)(t′/419.58 − 1)(t′/630.74 − 1), in °C."
)
_COOL = (
    "Below 0 °C, W = Wr + a4 t + c4 t³ (t − 100), with t = t68 in °C. Wr is the CCT-68 function."
)
_COLD = (
    "Below 90.188 K, W − Wr is a3 + b3 T + c3 T²; below 54.361 K, a2 + b2 T + c2 T² + d2 T³; "
    "and below 20.28 K, a1 + b1 T + c1 T² + d1 T³, with T = T68 in K."
)
_ASSUMED = {
    "B": "B was not measured: a value usual for SPRTs is assumed, and δ follows from it.",
    "c4": "c4 was not measured: a value usual for SPRTs is assumed.",
}


def from_file(
    results: ScaleResult, uncertainties: spread.Spread | None, name: str, measured_on: date | None
) -> CryogenicContent:
    """The report of the `fit` command, which knows no laboratory, customer or signatory."""
    evaluated: SpreadResult | None = None
    if uncertainties:
        evaluated = {**results, **uncertainties}
    return {
        "template": TEMPLATE,
        **content(evaluated or results, evaluated, tables.usual_wishes()),
        **unapproved.circumstances(name, measured_on),
    }


def content(
    results: ScaleResult,
    evaluated: SpreadResult | None,
    wishes: TableWishes,
    comparison: Sequence[cryostat.Point] = (),
    is_fitted: bool = False,
) -> CryogenicNumbers:
    """`evaluated` is the same results with their uncertainty, if they have one.

    `is_fitted` says whether a curve was fitted through the points of the `comparison`.
    """
    scale = results["scale"]
    sets = results["calibrations"]
    working = scales.of_set(scale, sets[-1])
    checks = [check_as_text(sprt.Check(**check)) for check in results["checks"]]
    unrounded: dict[str, object] = {**results}
    if evaluated:
        unrounded["uncertainty"] = spread.as_json(evaluated)
    numbers: CryogenicNumbers = {
        "scale": scale,
        "year": scales.YEARS[scale],
        "method_name": f"Calibration on the {_FULL_NAMES[scale]} ({scale})",
        "range_of_use": _range(working),
        "set_titles": [set_title(fitted["current_ma"]) for fitted in sets],
        "currents_ma": [current_text(fitted["current_ma"]) for fitted in sets],
        "coefficients": _coefficients(scale, sets),
        "equations": _equations(working) + [_ASSUMED[name] for name in sets[-1]["assumed"]],
        "purity": _purity(results),
        "points": _points(results, evaluated["points_mk"] if evaluated else {}),
        "comparison": [_compared(point) for point in comparison],
        "components": list(cryostat.COMPONENTS.values()),
        "residual_plot": plots.residuals(comparison, scale) if is_fitted else False,
        "uncertainty_note": uncertainty.note(evaluated) if evaluated else uncertainty.NOT_STATED,
        "uncertainty_rows": uncertainty_rows(evaluated) if evaluated else [],
        "plots": plots.error_curves(results),
        "checks": checks,
        "failures": failed(checks),
        "warnings": results["warnings"],
        "table": table.content(working, sets[-1]["current_ma"], wishes),
        "fit": unrounded,
    }
    if evaluated and "r_tpw_mk" in evaluated:  # the first release did not store it
        _, symbol = scales.UNIT_OF_W[scale]
        numbers["r_tpw"] = of_r_tpw(symbol, _unit_ohm(scale, sets[-1]), evaluated["r_tpw_mk"])
        numbers["failure_allowance"] = allowance_for_failures(uncertainty.missed(evaluated))
    return numbers


def uncertainty_rows(results: SpreadResult) -> list[UncertaintyRow]:
    of_resistance = {
        t_k: formatting.uncertainty(size_mk)
        for t_k, size_mk in results.get("resistance_range_mk", [])
    }
    return [
        {
            "t_k": formatting.plain(t_k),
            "t_c": formatting.plain(round(t_k - ZERO_CELSIUS_K, 4)),
            "expanded_mk": formatting.uncertainty(size_mk),
            "resistance_mk": of_resistance[t_k] if of_resistance else "",
            "is_outside": t_k < 13.8,
        }
        for t_k, size_mk in results["range_mk"]
    ]


def _unit_ohm(scale: str, fitted: ScaleSet) -> float:
    """The resistance that W is a ratio to."""
    return fitted["r0_ohm"] if scale == scales.IPTS_68 else fitted["r_tpw_ohm"]


def _range(calibration: scales.Calibration) -> str:
    low_k, high_k = calibration.range_k
    if low_k > table.COLD_BELOW_K:
        low_c, high_c = calibration.range_c
        return with_minus_signs(f"{low_c:g} °C to {high_c:g} °C")
    if low_k < 13:
        return f"13.81 K to {high_k:g} K; extrapolated to {low_k:g} K, outside the scale"
    return f"{low_k:g} K to {high_k:g} K"


def _coefficients(scale: str, sets: Sequence[ScaleSet]) -> list[CoefficientRow]:
    _, symbol = scales.UNIT_OF_W[scale]
    calibrations = [scales.of_set(scale, fitted) for fitted in sets]
    resistances = [formatting.resistance(_unit_ohm(scale, fitted)) for fitted in sets]
    rows = [CoefficientRow(name=symbol, unit="Ω", texts=resistances)]
    for name in calibrations[0].coefficients:
        values = [calibration.coefficients[name] for calibration in calibrations]
        rows.append(_coefficient(_SYMBOLS.get(name, name), values))
    on_ipts_68 = [
        calibration for calibration in calibrations if isinstance(calibration, ipts68.Calibration)
    ]
    if on_ipts_68:  # A and B follow R(0 °C), α and δ
        rows.insert(3, _coefficient("A", [calibration.a for calibration in on_ipts_68]))
        rows.insert(4, _coefficient("B", [calibration.b for calibration in on_ipts_68]))
    changes = [
        formatting.fixed(fitted["tpw_change_mk"], 2)
        for fitted in sets
        if fitted["tpw_change_mk"] is not None
    ]
    if changes:
        title = f"Change of {symbol} during calibration"
        rows.append(CoefficientRow(name=title, unit="mK", texts=changes))
    return rows


def _coefficient(name: str, values: Sequence[float]) -> CoefficientRow:
    return {"name": name, "unit": "", "texts": [formatting.coefficient(value) for value in values]}


def _equations(calibration: scales.Calibration) -> list[str]:
    if isinstance(calibration, its90.Calibration):
        name = calibration.subranges[0]
        return [f"W = R/R(273.16 K). In {name}, W − Wr = {deviation.equation(name)}."]
    if "a1" in calibration.coefficients:
        return [_WARM, _COOL, _COLD]
    return [_WARM, _COOL]


def _purity(results: ScaleResult) -> str:
    scale = results["scale"]
    check = next(check for check in results["checks"] if check["name"] == "purity")
    if scale == scales.ITS_90:
        criterion = f"W(234.3156 K) ≤ {check['limit']}"
    else:
        criterion = f"W(100 °C) ≥ {LEAST_W_100:.5f}"
    if check["passed"]:
        return f"The thermometer meets the criterion for a standard of the {scale}: {criterion}."
    return (
        f"The thermometer fails the criterion of the {scale}, {criterion}. The temperatures that "
        "it gives only approximate the scale."
    )


def _points(results: ScaleResult, points_mk: Mapping[str, float]) -> list[Point]:
    """The fixed points, hottest first."""
    scale = results["scale"]
    sets = results["calibrations"]
    rows: list[Point] = []
    for name in sorted(sets[0]["ratios"], key=lambda point: -spread.defined_k(scale, point)):
        t_k = spread.defined_k(scale, name)
        size_mk = points_mk.get(name)
        rows.append(
            {
                "name": _description(scale, name),
                "how": "comparison" if name in results.get("compared", []) else "cell",
                "t_k": formatting.plain(t_k),
                "ratios": [formatting.ratio(_carried(scale, fitted, name, t_k)) for fitted in sets],
                "expanded_mk": formatting.uncertainty(size_mk) if size_mk else "",
            }
        )
    return rows


def _description(scale: str, point: str) -> str:
    return _NAMES_68[point] if scale == scales.IPTS_68 else its90.FIXED_POINTS[point].description


def _carried(scale: str, fitted: ScaleSet, point: str, t_k: float) -> float:
    """The W measured near a point, carried to `t_k` along the thermometer's own curve."""
    w = fitted["ratios"][point]
    measured_k = fitted["temperatures_k"][point]
    if measured_k == t_k:
        return float(w)
    # The range of use is left out, since the point may be past it.
    curve = scales.calibration(scale, scales.named_values(scale, fitted))
    return float(w + curve.ratio(t_k) - curve.ratio(measured_k))


def _compared(point: cryostat.Point) -> ComparedPoint:
    sizes_mk = cast(Mapping[str, float], point["components_mk"])
    return {
        "t_k": formatting.fixed(point["t_k"], 5),
        "resistance_ohm": formatting.fixed(point["resistance_ohm"], 7),
        "residual_mk": formatting.fixed(point["residual_mk"], 2) if "residual_mk" in point else "",
        "components_mk": [formatting.fixed(sizes_mk[name], 2) for name in cryostat.COMPONENTS],
        "expanded_mk": formatting.uncertainty(point["expanded_mk"]),
        "is_outside": point["is_outside"],
    }
