"""The numbers of a report on the IPTS-68, or on a capsule from the cryostat."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from common import charts
from reports.layout.cryogenic import table
from reports.layout.sprt import results as sprt_results
from reports.layout.sprt import uncertainty as sprt_uncertainty
from thermometry import cryostat, formatting, ipts68, its90, scales, spread, sprt
from thermometry.ipts68.analysis import LEAST_W_100
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.measurements import set_title

_Stored = Mapping[str, Any]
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


def from_file(results: _Stored, name: str, measured_on: date | None) -> dict[str, Any]:
    """The report of the `fit` command."""
    wishes = {"unit": "C", "quantity": "w", "step": 1.0}
    return content(results, wishes) | sprt_results.unapproved(name, measured_on)


def content(results: _Stored, wishes: _Stored) -> dict[str, Any]:
    scale, sets = results["scale"], results["calibrations"]
    found = [scales.of_set(scale, each) for each in sets]
    checks = [sprt_results.check_as_text(sprt.Check(**each)) for each in results["checks"]]
    unrounded = {"uncertainty": spread.as_json(results)} if "range_mk" in results else {}
    full_name = (
        "International Practical Temperature Scale of 1968, amended edition of 1975"
        if scale == scales.IPTS_68
        else "International Temperature Scale of 1990"
    )
    return {
        "template": "scale_report.html",
        "scale": scale,
        "year": scales.YEARS[scale],
        "method_name": f"Calibration on the {full_name} ({scale})",
        "range_of_use": _range(found[-1]),
        "set_titles": [set_title(each["current_ma"]) for each in sets],
        "currents_ma": [table.current_text(each) for each in sets],
        "coefficients": _coefficients(scale, sets, found),
        "equations": _equations(found[-1]) + [_ASSUMED[each] for each in sets[-1]["assumed"]],
        "purity": _purity(results),
        "points": _points(results),
        "comparison": [_compared(each) for each in results.get("comparison", [])],
        "components": list(cryostat.COMPONENTS.values()),
        "residual_plot": "fit" in results and _residual_plot(results),
        "uncertainty_note": _uncertainty_note(results),
        "uncertainty_rows": uncertainty_rows(results),
        "plots": _error_plots(results),
        "checks": checks,
        "failures": [each for each in checks if not each["passed"]],
        "warnings": results["warnings"],
        "table": table.content(found[-1], sets[-1], **wishes),
        "fit": dict(results) | unrounded,
        **_r_tpw_and_allowance(results),
    }


def uncertainty_rows(results: _Stored) -> list[dict[str, Any]]:
    of_r_mk = dict(results.get("resistance_range_mk", []))
    return [
        {
            "t_k": formatting.plain(t_k),
            "t_c": formatting.plain(round(t_k - ZERO_CELSIUS_K, 4)),
            "expanded_mk": formatting.uncertainty(size_mk),
            "resistance_mk": formatting.uncertainty(of_r_mk[t_k]) if of_r_mk else "",
            "is_outside": t_k < 13.8,
        }
        for t_k, size_mk in results.get("range_mk", [])
    ]


def _r_tpw_and_allowance(results: _Stored) -> dict[str, Any]:
    if "r_tpw_mk" not in results:  # none was given, or the first release made the analysis
        return {}
    key, symbol = scales.UNIT_OF_W[results["scale"]]
    resistance_ohm = results["calibrations"][-1][key]
    return {
        "r_tpw": sprt_uncertainty.of_r_tpw(symbol, resistance_ohm, results["r_tpw_mk"]),
        "failure_allowance": sprt_uncertainty.allowance_for_failures(_missed(results)),
    }


def _missed(results: _Stored) -> list[str]:
    places = {
        "redundant_ar": "below 0 °C",
        "redundant_steam": "above 0 °C",
        "second_standard": "at every compared point",
    }
    sizes_mk = {where: spread.missed_mk(results, check) for check, where in places.items()}
    return [f"{formatting.uncertainty(mk)} mK {where}" for where, mk in sizes_mk.items() if mk]


def _range(found: scales.Calibration) -> str:
    (low_k, high_k), (low_c, high_c) = found.range_k, found.range_c
    if low_k > 60:
        return f"{low_c:g} °C to {high_c:g} °C".replace("-", "−")
    if low_k < 13:
        return f"13.81 K to {high_k:g} K; extrapolated to {low_k:g} K, outside the scale"
    return f"{low_k:g} K to {high_k:g} K"


def _coefficients(
    scale: str, sets: list[_Stored], found: list[scales.Calibration]
) -> list[dict[str, Any]]:
    key, symbol = scales.UNIT_OF_W[scale]
    rows = [(symbol, "Ω", [formatting.resistance(each[key]) for each in sets])]
    rows += [
        (
            _SYMBOLS.get(name, name),
            "",
            [formatting.coefficient(each.coefficients[name]) for each in found],
        )
        for name in found[0].coefficients
    ]
    if old := [each for each in found if isinstance(each, ipts68.Calibration)]:
        rows[3:3] = [
            (n.upper(), "", [formatting.coefficient(getattr(each, n)) for each in old])
            for n in "ab"
        ]
    if sets[0]["tpw_change_mk"] is not None:
        changes = [formatting.fixed(each["tpw_change_mk"], 2) for each in sets]
        rows.append((f"Change of {symbol} during calibration", "mK", changes))
    return [{"name": name, "unit": unit, "texts": texts} for name, unit, texts in rows]


def _equations(found: scales.Calibration) -> list[str]:
    if isinstance(found, its90.Calibration):
        name = found.subranges[0]
        return [f"W = R/R(273.16 K). In {name}, W − Wr = {sprt_results.equation(name)}."]
    return [_WARM, _COOL, *[_COLD] * ("a1" in found.coefficients)]


def _purity(results: _Stored) -> str:
    scale, check = results["scale"], next(c for c in results["checks"] if c["name"] == "purity")
    criterion = f"W(100 °C) ≥ {LEAST_W_100:.5f}"
    if scale == scales.ITS_90:
        criterion = f"W(234.3156 K) ≤ {check['limit']}"
    if check["passed"]:
        return f"The thermometer meets the criterion for a standard of the {scale}: {criterion}."
    return (
        f"The thermometer fails the criterion of the {scale}, {criterion}. The temperatures that "
        "it gives only approximate the scale."
    )


def _points(results: _Stored) -> list[dict[str, Any]]:
    scale, sets, rows = results["scale"], results["calibrations"], []
    for name in sorted(sets[0]["ratios"], key=lambda each: -spread.defined_k(scale, each)):
        t_k, size_mk = spread.defined_k(scale, name), results.get("points_mk", {}).get(name)
        ratios = [_carried(scale, each, name, t_k) for each in sets]
        is_old = scale == scales.IPTS_68
        rows.append(
            {
                "name": _NAMES_68[name] if is_old else its90.FIXED_POINTS[name].description,
                "how": "comparison" if name in results.get("compared", []) else "cell",
                "t_k": formatting.plain(t_k),
                "ratios": [formatting.ratio(each) for each in ratios],
                "expanded_mk": formatting.uncertainty(size_mk) if size_mk else "",
            }
        )
    return rows


def _carried(scale: str, found: _Stored, point: str, t_k: float) -> float:
    """The W measured near a point, carried to `t_k` along the thermometer's own curve."""
    w, measured_k = found["ratios"][point], found["temperatures_k"][point]
    if measured_k == t_k:
        return float(w)
    curve = scales.of_set(scale, {**found, "range_c": None})  # it may be past the range of use
    return float(w + curve.ratio(t_k) - curve.ratio(measured_k))


def _compared(point: _Stored) -> dict[str, Any]:
    sizes_mk = [point["components_mk"][name] for name in cryostat.COMPONENTS]
    return {
        "t_k": formatting.fixed(point["t_k"], 5),
        "resistance_ohm": formatting.fixed(point["resistance_ohm"], 7),
        "residual_mk": formatting.fixed(point["residual_mk"], 2) if "residual_mk" in point else "",
        "components_mk": [formatting.fixed(each, 2) for each in sizes_mk],
        "expanded_mk": formatting.uncertainty(point["expanded_mk"]),
        "is_outside": point["is_outside"],
    }


def _residual_plot(results: _Stored) -> str:
    series = [
        {
            "label": label,
            "style": style,
            "points": [[e["t_k"], e[key]] for e in results["comparison"] if e[key] is not None],
        }
        for label, style, key in (
            ("Residual", "dots", "residual_mk"),
            ("Second standard", "crosses", "second_mk"),
        )
    ]
    return charts.scatter_chart(series, f"T{scales.YEARS[results['scale']]} / K", "Difference / mK")


def _uncertainty_note(results: _Stored) -> str:
    if "range_mk" not in results:
        return "No uncertainty is stated, since none was given for the fixed points."
    text = (
        "U is the expanded uncertainty of a temperature, with k = 2, for about 95 %. Each point's "
        "is carried over the range by the error curves, and they are combined as a root sum of "
        "squares."
    )
    if len(results.get("compared", [])) > 1:
        text += " The compared points are added outright where that gives more."
    if results["calibrations"][-1]["assumed"]:
        text += " The assumed constants are allowed for."
    if least_mk := results.get("least_mk"):
        text += f" None is below the laboratory's best capability, {least_mk:g} mK."
    if "shared_mk" in results:
        text += f" The water cell is common to all points. {sprt_uncertainty.INSTABILITY}"
    if "shared_mk" in results and (missed := _missed(results)):
        text += f" A check failed its limit. {sprt_uncertainty.allowance_for_failures(missed)}"
    left_out = "Your readout"
    if size_mk := results.get("non_uniqueness_mk"):
        text += f" It holds {formatting.uncertainty(size_mk)} mK for the scale's non-uniqueness."
    else:
        left_out = "The scale's own non-uniqueness, your readout"
    return (
        f"{text} {left_out}, your own water point and any later change of the thermometer are not "
        "in it."
    )


def _error_plots(results: _Stored) -> list[dict[str, str]]:
    (low_k, high_k), year = spread.range_k(results), scales.YEARS[results["scale"]]
    spans = [(max(low_k, cryostat.OXYGEN_K) if low_k < 60 else low_k, high_k, ZERO_CELSIUS_K)]
    plots = []
    for start_k, stop_k, zero_k in [(max(low_k, 13.81), cryostat.OXYGEN_K, 0.0)] * (
        low_k < 60
    ) + spans:
        t_k = np.linspace(start_k, stop_k, 160)
        lines = [
            charts.Line("Your R(0 °C)" if name == "R0" else name, each.tolist(), name == "R0")
            for name, each in spread.error_curves(results, t_k).items()
            if np.abs(each).max() > 0.02
        ]
        axis = f"t{year} / °C" if zero_k else f"T{year} / K"
        plots.append(
            {"image": charts.line_chart((t_k - zero_k).tolist(), lines, axis, "mK per mK")}
        )
    return plots
