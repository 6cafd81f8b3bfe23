"""A fitted curve with its points, as the words and digits of a report."""

from collections.abc import Iterable
from typing import TypedDict

from reports.layout.curve import plots, table
from reports.layout.curve.fitted import Budget, Fitted, Point, Profile, decimals_of
from reports.layout.curve.types import CurveNumbers, PointRow, ProfileFigure, UncertaintyRow
from reports.layout.types import TableWishes, ValueRow
from reports.layout.wording import with_minus_signs
from thermometry import formatting, its90
from thermometry.by_comparison.curves import PRT, SPRT, Curve

_POWERS = ("", " t", " t²", " t³")
# The coefficients that are resistances, with their printed names.
_RESISTANCES = {"r0_ohm": "R0 / Ω", "r_tpw_ohm": "R(273.16 K) / Ω"}


class _Tolerance(TypedDict, total=False):
    tolerance_c: str


def content(fitted: Fitted, wishes: TableWishes) -> CurveNumbers:
    curve = fitted.curve
    low_c, high_c = fitted.range_c
    range_of_use = f"{formatting.plain(low_c)} °C to {formatting.plain(high_c)} °C"
    fit = fitted.results["fit"]
    chi_squared = formatting.fixed(fit["reduced_chi_squared"], 2)
    fit_note = (
        f"The fit's reduced chi-squared is {chi_squared}, with ν = {fit['degrees_of_freedom']}."
    )
    return {
        "range_of_use": with_minus_signs(range_of_use),
        "unit": curve.unit,
        "coefficients": _coefficients(curve, high_c),
        "equations": _equations(curve, high_c),
        "points": [_point(curve, point) for point in fitted.points],
        "fit_note": fit_note,
        "components": list(fitted.components.values()),
        "uncertainty_rows": [_uncertainty(budget, fitted.components) for budget in fitted.budgets],
        "plot": plots.deviation(fitted),
        "profiles": [_profile(profile) for profile in fitted.profiles],
        "table": table.content(fitted, wishes),
        "fit": {
            "format_version": 1,
            "scale": "ITS-90",
            "current_ma": fitted.current_ma,
            **fitted.results,
        },
    }


def _row(name: str, text: str, unit: str) -> ValueRow:
    return {"name": name, "text": text, "unit": unit}


def _without_resistances(curve: Curve) -> dict[str, float]:
    return {name: value for name, value in curve.coefficients.items() if name not in _RESISTANCES}


def _coefficients(curve: Curve, high_c: float) -> list[ValueRow]:
    if not curve.is_resistance:
        return _thermocouple_coefficients(curve, high_c)
    rows = [
        _row(title, formatting.resistance(curve.coefficients[name]), "Ω")
        for name, title in _RESISTANCES.items()
        if name in curve.coefficients
    ]
    for name, value in _without_resistances(curve).items():
        title = name.upper() if curve.kind == PRT else name
        rows.append(_row(title, formatting.coefficient(value), ""))
    return rows


def _thermocouple_coefficients(curve: Curve, high_c: float) -> list[ValueRow]:
    rows = [
        _row(name, formatting.coefficient(value), "mV")
        for name, value in curve.coefficients.items()
    ]
    for power, value in enumerate(_whole_polynomial_mv(curve, high_c)):
        # The whole function's terms cancel so much that they need a digit more.
        rows.append(_row(f"a{power}", f"{value:.9E}", "mV"))
    return rows


def _is_pure_metal(curve: Curve) -> bool:
    """Au/Pt and Pt/Pd are named by their metals, and the other thermocouples by a letter."""
    return "/" in curve.kind


def _whole_polynomial_mv(curve: Curve, high_c: float) -> tuple[float, ...]:
    """The emf's own coefficients, where one polynomial from 0 °C covers the range."""
    first = curve.thermocouple.pieces[0]
    if _is_pure_metal(curve) and high_c <= first.high_c:
        return first.coefficients_mv
    return ()


def _equations(curve: Curve, high_c: float) -> list[str]:
    if curve.kind == PRT:
        return ["R = R0 (1 + A t + B t² + C (t − 100) t³), with t in °C, and C only below 0 °C."]
    if curve.kind == SPRT:
        subranges = its90.Calibration(1, _without_resistances(curve)).subranges
        return [
            f"The coefficients are those of the ITS-90's deviation functions for "
            f"{' and '.join(subranges)}, with W = R/R(273.16 K)."
        ]
    terms = " + ".join(
        f"{name}{power}" for name, power in zip(curve.coefficients, _POWERS, strict=False)
    )
    source = "ASTM E1751" if _is_pure_metal(curve) else "NIST Monograph 175"
    equations = [
        f"E = Er(t) + {terms}, with E in mV and t in °C. Er is the reference function for "
        f"{curve.thermocouple.name} of {source}."
    ]
    if _whole_polynomial_mv(curve, high_c):
        equations.append("Written out, E = a0 + a1 t + a2 t² + … is the same function.")
    return equations


def _point(curve: Curve, point: Point) -> PointRow:
    expanded_c = formatting.uncertainty(point.expanded_mk / 1000)
    decimals = decimals_of(expanded_c)
    tolerance: _Tolerance = {}
    if point.tolerance_mk is not None:
        tolerance["tolerance_c"] = formatting.fixed(point.tolerance_mk / 1000, decimals)
    return {
        "error_c": formatting.fixed(point.error_mk / 1000, decimals),
        "residual_c": formatting.fixed(point.residual_mk / 1000, decimals),
        **tolerance,
        "name": point.name,
        "t90_c": formatting.fixed(point.t90_c, decimals),
        "reading": formatting.fixed(point.reading, point.reading_decimals(curve)),
        "expanded_c": expanded_c,
        "k": formatting.plain(point.k),
        "is_outlier": point.is_outlier,
        "conforms": point.conforms,
    }


def _uncertainty(budget: Budget, components: Iterable[str]) -> UncertaintyRow:
    return {
        "t90_c": formatting.plain(round(budget.t90_c, 3)),
        "components_mk": [_component(budget.components_mk[name]) for name in components],
        "expanded_mk": formatting.uncertainty(budget.expanded_mk),
        "k": formatting.plain(budget.k),
        "shorter_mk": [formatting.uncertainty(size_mk) for size_mk in budget.shorter_mk],
    }


def _component(size_mk: float) -> str:
    return formatting.uncertainty(size_mk) if size_mk >= 0.005 else "0"


def _profile(profile: Profile) -> ProfileFigure:
    return {
        "name": profile.point,
        "size": formatting.uncertainty(profile.inhomogeneity_microv),
        "plot": plots.immersion(profile),
    }
