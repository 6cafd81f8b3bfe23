"""The numbers of an SPRT's report, each already rounded and written out."""

from collections.abc import Mapping, Sequence
from datetime import date

from reports.layout import deviation, tables, unapproved
from reports.layout.checks import check_as_text, failed
from reports.layout.sprt import TEMPLATE, plots, readout, table, uncertainty
from reports.layout.sprt.types import Maximum, Point, SprtContent, SprtNumbers, Subrange
from reports.layout.types import CoefficientRow, RTpwUncertainty, TableWishes
from reports.layout.uncertainty import coverage, of_r_tpw
from reports.layout.wording import current_text, with_minus_signs
from thermometry import formatting, its90, sprt, units
from thermometry.its90.fixed_points import ZERO_CELSIUS_K, scale_point
from thermometry.sprt.checks import GREATEST_W_HG, LEAST_W_AG, LEAST_W_GA
from thermometry.uncertainty import evaluation, figures
from thermometry.uncertainty.propagation import SubrangeUncertainty
from thermometry.uncertainty.types import Evaluated, EvaluatedBudget, PointUncertainty

_HANDOVER = (
    "Where the two subranges overlap, use a5 and b5 up to the gallium point, 29.7646 °C, as the "
    "tables of this report do."
)


def from_file(
    result: sprt.Result, evaluated: Evaluated | None, name: str, measured_on: date | None
) -> SprtContent:
    """The report of the `fit` command, which knows no laboratory, customer or signatory."""
    return {
        "template": TEMPLATE,
        **unapproved.circumstances(name, measured_on),
        **content(result, evaluated, tables.usual_wishes()),
        "warnings": list(result.warnings),
    }


def content(result: sprt.Result, evaluated: Evaluated | None, wishes: TableWishes) -> SprtNumbers:
    """`evaluated` is the stored uncertainty. Without it, the plots are for 1 mK at each point."""
    working = result.calibrations[-1]
    unrounded: dict[str, object] = {**result.as_json()}
    budget = None
    by_subrange: list[SubrangeUncertainty] = []
    by_point: dict[str, PointUncertainty] = {}
    uncertainty_rows = []
    method = "given"
    if evaluated:
        budget = evaluated.get("budget")
        method = budget["method"] if budget else "tabulated"
        by_subrange = evaluation.stated(evaluated)
        by_point = evaluation.at_points(evaluated)
        if budget and "covariances" in budget:
            unrounded["covariances"] = budget["covariances"]
        tabulated = figures.as_json(evaluated)
        unrounded["uncertainty"] = tabulated
        uncertainty_rows = [uncertainty.row_as_text(row) for row in tabulated["rows"]]
    points = _points(result, by_point)
    checks = [check_as_text(check) for check in result.checks]
    do_subranges_overlap = len(result.subranges) == 2 and result.subranges[0] == "Hg-Ga"
    return {
        "scale": "ITS-90",
        "method_name": "Calibration at the fixed points of the International Temperature Scale "
        "of 1990 (ITS-90)",
        "equations": [
            f"In {name}, W − Wr = {deviation.equation(name)}" for name in result.subranges
        ],
        "fit": unrounded,
        "currents_ma": [current_text(fitted.current_ma) for fitted in result.calibrations],
        "subranges": [_subrange(name) for name in result.subranges],
        "range_of_use": _range_of_use(working.calibration, wishes["unit"]),
        "handover": _HANDOVER if do_subranges_overlap else "",
        **uncertainty.statement(method, budget, [*points, *uncertainty_rows]),
        "r_tpw": _r_tpw(budget, working.r_tpw_ohm),
        "parts": uncertainty.parts(budget) if budget else [],
        "points": points,
        "set_titles": [fitted.title for fitted in result.calibrations],
        "coefficients": _coefficients(result.calibrations),
        "purity": _purity(result),
        "checks": checks,
        "failures": failed(checks),
        "maxima": [_maximum(stated) for stated in by_subrange],
        "uncertainty_rows": uncertainty_rows,
        "plots": _plots(result.subranges, by_subrange),
        "user_tpw_plot": plots.user_tpw(working.calibration.range_k, uncertainty.USER_TPW_MK),
        "user_tpw_mk": formatting.plain(uncertainty.USER_TPW_MK),
        "readout": readout.content(result, wishes["unit"]),
        "table": table.content(working, wishes),
    }


def _plots(
    subranges: Sequence[str], by_subrange: Sequence[SubrangeUncertainty]
) -> list[tuple[Subrange, str]]:
    label = "Combined"
    if not by_subrange:
        label = "Root sum of squares"
        by_subrange = [
            SubrangeUncertainty(name, dict.fromkeys(its90.SUBRANGES[name].points, 1.0))
            for name in subranges
        ]
    return [
        (_subrange(stated.subrange), plots.propagation(stated, label)) for stated in by_subrange
    ]


def _r_tpw(budget: EvaluatedBudget | None, r_tpw_ohm: float) -> RTpwUncertainty | None:
    if not budget or "r_tpw" not in budget:  # none was given, or the first release made it
        return None
    if known := budget["r_tpw"]:
        return of_r_tpw("R(273.16 K)", r_tpw_ohm, known["expanded_mk"], known["k"])
    return of_r_tpw("R(273.16 K)", r_tpw_ohm, None)


def _range_text(ends: Sequence[float], symbol: str = "°C") -> str:
    texts = (with_minus_signs(formatting.plain(round(end, 4))) for end in ends)
    return " to ".join(f"{text}\u00a0{symbol}" for text in texts)


def _range_of_use(calibration: its90.Calibration, unit: str) -> str:
    """It is given in °C, and in the table's unit too if that is another."""
    text = _range_text(calibration.range_c)
    if unit == "C":
        return text
    ends = [units.from_kelvin(end_k, unit) for end_k in calibration.range_k]
    return f"{text} ({_range_text(ends, units.SYMBOLS[unit])})"


def _subrange(name: str) -> Subrange:
    ends_c = [end_k - ZERO_CELSIUS_K for end_k in its90.SUBRANGES[name].defined_range_k]
    return {"name": name, "range": _range_text(ends_c), "equation": deviation.equation(name)}


def _points(result: sprt.Result, by_point: Mapping[str, PointUncertainty]) -> list[Point]:
    names = ["TPW", *result.calibrations[0].ratios]
    names.sort(key=lambda name: its90.FIXED_POINTS[name].t90_k)
    return [_point(result, name, by_point.get(name)) for name in names]


def _point(result: sprt.Result, name: str, stated: PointUncertainty | None) -> Point:
    point = its90.FIXED_POINTS[name]
    measured_k = result.calibrations[0].temperatures_k.get(name, point.t90_k)
    # A comparison may stand in for a point, kelvins away from it.
    t90_k = round(measured_k, 4) if abs(measured_k - point.t90_k) > 0.1 else point.t90_k
    ratios = [
        "1" if name == "TPW" else formatting.ratio(fitted.ratio_at(name, t90_k))
        for fitted in result.calibrations
    ]
    defining = {"TPW"}
    for subrange in result.subranges:
        defining.update(its90.SUBRANGES[subrange].points)
    covered = coverage(stated["k"], stated["degrees_of_freedom"]) if stated else coverage()
    return {
        **covered,
        "is_raised": stated["is_raised"] if stated else False,
        "name": point.description.capitalize(),
        "t90_k": formatting.plain(t90_k),
        "t90_c": formatting.plain(round(t90_k - ZERO_CELSIUS_K, 4)),
        "ratios": ratios,
        "use": "calibration" if scale_point(name) in defining else "check",
        "expanded_mk": formatting.uncertainty(stated["expanded_mk"]) if stated else "",
    }


def _coefficients(sets: Sequence[sprt.CoefficientSet]) -> list[CoefficientRow]:
    resistances = [formatting.resistance(fitted.r_tpw_ohm) for fitted in sets]
    rows = [CoefficientRow(name="R(273.16 K)", unit="Ω", texts=resistances)]
    for name in sets[0].coefficients:
        texts = [formatting.coefficient(fitted.coefficients[name]) for fitted in sets]
        rows.append(CoefficientRow(name=name, unit="", texts=texts))
    if ratios := [formatting.ratio(fitted.w_al) for fitted in sets if fitted.w_al]:
        rows.append(CoefficientRow(name="W(660.323 °C)", unit="", texts=ratios))
    changes = [
        formatting.fixed(fitted.tpw_change_mk, 2)
        for fitted in sets
        if fitted.tpw_change_mk is not None
    ]
    if changes:
        title = "Change of R(273.16 K) during calibration"
        rows.append(CoefficientRow(name=title, unit="mK", texts=changes))
    return rows


def _purity(result: sprt.Result) -> str:
    criterion = f"W(302.9146 K) ≥ {LEAST_W_GA} or W(234.3156 K) ≤ {GREATEST_W_HG}"
    if any(check.name == "purity_ag" for check in result.checks):
        criterion += f", and W(1234.93 K) ≥ {LEAST_W_AG}"
    if result.meets_purity is None:
        return f"The purity criterion of the ITS-90, {criterion}, was not assessed."
    if result.meets_purity:
        return (
            f"The thermometer meets the purity criterion for a defining instrument of the ITS-90: "
            f"{criterion}."
        )
    return (
        f"The thermometer fails the purity criterion of the ITS-90, {criterion}. "
        "The temperatures that it gives only approximate the scale."
    )


def _maximum(stated: SubrangeUncertainty) -> Maximum:
    k, in_use_k = stated.coverage_at_maxima()
    of_resistance_mk = stated.maximum_of_resistance_mk()
    return {
        **_subrange(stated.subrange),
        "k": coverage(k)["k"],
        "in_use_k": coverage(in_use_k)["k"],
        "expanded_mk": formatting.uncertainty(stated.maximum_mk()),
        "use_range": _range_text(its90.SUBRANGES[stated.subrange].use_range_c),
        "in_use_mk": formatting.uncertainty(stated.maximum_in_use_mk()),
        "resistance_mk": formatting.uncertainty(of_resistance_mk) if of_resistance_mk else "",
    }
