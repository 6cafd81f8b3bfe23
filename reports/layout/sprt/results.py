"""The numbers of an SPRT's report, each already rounded and written out."""

from collections.abc import Mapping, Sequence
from datetime import UTC, date, datetime
from typing import Any

from reports.layout import plots
from reports.layout.sprt import readout, uncertainty
from reports.layout.sprt import table as sprt_table
from thermometry import formatting, its90, sprt, units
from thermometry.its90.fixed_points import ZERO_CELSIUS_K, scale_point
from thermometry.sprt import checks
from thermometry.uncertainty import evaluation, figures
from thermometry.uncertainty.propagation import SubrangeUncertainty

_Stored = Mapping[str, Any]
_HANDOVER = (
    "Where the two subranges overlap, use a5 and b5 up to the gallium point, 29.7646 °C, as the "
    "tables of this report do."
)


def from_file(
    result: sprt.Result, evaluated: _Stored | None, name: str, measured_on: date | None
) -> dict[str, Any]:
    """The report of the `fit` command, which knows no laboratory, customer or signatory."""
    return {
        "template": "sprt_report.html",
        "warnings": result.warnings,
        **unapproved(name, measured_on),
        **content(result, evaluated, {"unit": "C", "quantity": "w", "step": 1.0}),
    }


def unapproved(file_name: str, measured_on: date | None) -> dict[str, Any]:
    note = "" if measured_on else "The dates are of this calculation, not of measurement."
    days = [str(measured_on or datetime.now(UTC).astimezone().date())] * 2
    return {
        "mark": "NOT APPROVED",
        "source_file": file_name,
        "measured_days": days,
        "dates_note": note,
    }


def content(result: sprt.Result, evaluated: _Stored | None, table: _Stored) -> dict[str, Any]:
    """`evaluated` is the stored uncertainty. Without it, the plots are for 1 mK at each point."""
    working = result.calibrations[-1]
    calibration = working.calibration
    currents_ma = [each.current_ma for each in result.calibrations]
    budget = evaluated.get("budget", {"method": "tabulated"}) if evaluated else {"method": "given"}
    budgets = evaluation.stated(evaluated) if evaluated else []
    points = _points(result, evaluation.at_points(evaluated) if evaluated else {})
    unrounded = {"uncertainty": figures.as_json(evaluated)} if evaluated else {}
    rows = unrounded["uncertainty"]["rows"] if unrounded else []
    uncertainty_rows = [uncertainty.row_as_text(row) for row in rows]
    plotted = budgets or [
        SubrangeUncertainty(name, dict.fromkeys(its90.SUBRANGES[name].points, 1.0))
        for name in result.subranges
    ]
    combined = "Combined" if budgets else "Root sum of squares"
    covariances = {"covariances": budget["covariances"]} if "covariances" in budget else {}
    return {
        "scale": "ITS-90",
        "method_name": "Calibration at the fixed points of the International Temperature Scale "
        "of 1990 (ITS-90)",
        "equations": [f"In {name}, W − Wr = {equation(name)}" for name in result.subranges],
        "fit": result.as_json() | covariances | unrounded,
        "currents_ma": ["" if each is None else formatting.plain(each) for each in currents_ma],
        "subranges": [_subrange(name) for name in result.subranges],
        "range_of_use": _range_text(calibration.range_c)
        + _also_in(calibration.range_k, table["unit"]),
        "handover": _HANDOVER * (len(result.subranges) == 2 and result.subranges[0] == "Hg-Ga"),
        **uncertainty.statement(budget, [*points, *uncertainty_rows]),
        "r_tpw": _r_tpw(budget, working.r_tpw_ohm),
        "parts": uncertainty.parts(budget),
        "points": points,
        "set_titles": [each.title for each in result.calibrations],
        "coefficients": _coefficients(result.calibrations),
        "purity": _purity(result),
        "checks": [check_as_text(check) for check in result.checks],
        "failures": [check_as_text(check) for check in result.checks if not check.passed],
        "maxima": [_maximum(each) for each in budgets],
        "uncertainty_rows": uncertainty_rows,
        "plots": [
            (_subrange(each.subrange), plots.propagation(each, combined)) for each in plotted
        ],
        "user_tpw_plot": plots.user_tpw(calibration.range_k, uncertainty.USER_TPW_MK),
        "user_tpw_mk": formatting.plain(uncertainty.USER_TPW_MK),
        "readout": readout.content(result, table["unit"]),
        "table": sprt_table.content(working, **table),
    }


def _r_tpw(budget: _Stored, r_tpw_ohm: float) -> dict[str, str] | None:
    if "r_tpw" not in budget:  # none was given, or the first release made the analysis
        return None
    known = budget["r_tpw"] or {"expanded_mk": None, "k": 2.0}
    return uncertainty.of_r_tpw("R(273.16 K)", r_tpw_ohm, known["expanded_mk"], known["k"])


def check_as_text(check: sprt.Check) -> dict[str, Any]:
    names = ("title", "note", "value_text", "limit_text", "summary", "passed")
    return {name: getattr(check, name) for name in names}


def _signed(text: str) -> str:
    return text.replace("-", "−")


def _range_text(range_c: Sequence[float]) -> str:
    return " to ".join(f"{_signed(formatting.plain(round(each, 4)))}\u00a0°C" for each in range_c)


def _also_in(range_k: Sequence[float], unit: str) -> str:
    ends = (formatting.plain(round(units.from_kelvin(each, unit), 4)) for each in range_k)
    text = " to ".join(f"{_signed(each)}\u00a0{units.SYMBOLS[unit]}" for each in ends)
    return "" if unit == "C" else f" ({text})"


def _subrange(name: str) -> dict[str, str]:
    ends_c = [each - ZERO_CELSIUS_K for each in its90.SUBRANGES[name].defined_range_k]
    return {"name": name, "range": _range_text(ends_c), "equation": equation(name)}


def equation(name: str) -> str:
    subrange = its90.SUBRANGES[name]

    def power(base: str, exponent: int) -> str:
        return base + "  ²³⁴⁵⁶⁷"[exponent].strip() if exponent else ""

    terms = [
        f"{coefficient} {power('(W − 1)', m)}{power('(ln W)', n)}"
        for coefficient, (m, n) in zip(subrange.coefficients, subrange.exponents, strict=False)
    ]
    if "d" in subrange.coefficients:
        terms.append("d (W − W(660.323 °C))², the last term only above 660.323 °C")
    return " + ".join(terms)


def _points(result: sprt.Result, stated: _Stored) -> list[dict[str, Any]]:
    defining = {"TPW"} | {p for name in result.subranges for p in its90.SUBRANGES[name].points}
    first = result.calibrations[0]
    rows = []
    for name in sorted(["TPW", *first.ratios], key=lambda each: its90.FIXED_POINTS[each].t90_k):
        point = its90.FIXED_POINTS[name]
        # A comparison may stand in for a point, kelvins away from it.
        t90_k = first.temperatures_k.get(name, point.t90_k)
        t90_k = round(t90_k, 4) if abs(t90_k - point.t90_k) > 0.1 else point.t90_k
        covered = stated.get(name, {"k": 2.0, "degrees_of_freedom": None, "is_raised": False})
        rows.append(
            {
                **uncertainty.coverage(covered["k"], covered["degrees_of_freedom"]),
                "is_raised": covered["is_raised"],
                "name": point.description.capitalize(),
                "t90_k": formatting.plain(t90_k),
                "t90_c": formatting.plain(round(t90_k - ZERO_CELSIUS_K, 4)),
                "ratios": [
                    "1" if name == "TPW" else formatting.ratio(each.ratio_at(name, t90_k))
                    for each in result.calibrations
                ],
                "use": "calibration" if scale_point(name) in defining else "check",
                "expanded_mk": formatting.uncertainty(covered["expanded_mk"])
                if name in stated
                else "",
            }
        )
    return rows


def _coefficients(sets: Sequence[sprt.CoefficientSet]) -> list[dict[str, Any]]:
    rows = [("R(273.16 K)", "Ω", [formatting.resistance(each.r_tpw_ohm) for each in sets])]
    rows += [
        (name, "", [formatting.coefficient(each.coefficients[name]) for each in sets])
        for name in sets[0].coefficients
    ]
    if w_al := [formatting.ratio(each.w_al) for each in sets if each.w_al]:
        rows.append(("W(660.323 °C)", "", w_al))
    changes_mk = [each.tpw_change_mk for each in sets if each.tpw_change_mk is not None]
    if changes_mk:
        label = "Change of R(273.16 K) during calibration"
        rows.append((label, "mK", [formatting.fixed(each, 2) for each in changes_mk]))
    return [{"name": name, "unit": unit, "texts": texts} for name, unit, texts in rows]


def _purity(result: sprt.Result) -> str:
    criterion = f"W(302.9146 K) ≥ {checks.LEAST_W_GA} or W(234.3156 K) ≤ {checks.GREATEST_W_HG}"
    if any(check.name == "purity_ag" for check in result.checks):
        criterion += f", and W(1234.93 K) ≥ {checks.LEAST_W_AG}"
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


def _maximum(budget: SubrangeUncertainty) -> dict[str, str]:
    in_use = formatting.uncertainty(budget.maximum_in_use_mk())
    of_resistance_mk = budget.maximum_of_resistance_mk()
    use_range = _range_text(its90.SUBRANGES[budget.subrange].use_range_c)
    k, in_use_k = (uncertainty.coverage(each)["k"] for each in budget.coverage_at_maxima())
    return _subrange(budget.subrange) | {
        "k": k,
        "in_use_k": in_use_k,
        "expanded_mk": formatting.uncertainty(budget.maximum_mk()),
        "use_range": use_range,
        "in_use_mk": in_use,
        "resistance_mk": formatting.uncertainty(of_resistance_mk) if of_resistance_mk else "",
    }
