"""A fitted curve with its points, as the words and digits of a report."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from common import charts
from reports.layout.sprt import table as sprt_table
from thermometry import formatting, its90, units
from thermometry.by_comparison import analysis
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.thermocouples import budget

_Stored = Mapping[str, Any]
_POWERS = ("", " t", " t²", " t³")
_NAMES = {"r0_ohm": "R0 / Ω", "r_tpw_ohm": "R(273.16 K) / Ω"}
_TEMPERATURES = {"C": ("t90_c", "t/°C"), "K": ("t90_k", "T/K"), "F": ("t90_f", "t/°F")}


def content(results: _Stored, wishes: _Stored, current_ma: float | None) -> dict[str, Any]:
    curve, (low_c, high_c) = Curve(**results["curve"]), results["range_c"]
    points, stated = results["points"], results.get("uncertainty") or results["points"]
    fit = results["fit"]
    return {
        "range_of_use": f"{formatting.plain(low_c)} °C to {formatting.plain(high_c)} °C".replace(
            "-", "−"
        ),
        "unit": curve.unit,
        "coefficients": _coefficients(curve, high_c),
        "equations": _equations(curve, high_c),
        "points": [_point(curve, each) for each in points],
        "fit_note": f"The fit's reduced chi-squared is "
        f"{formatting.fixed(fit['reduced_chi_squared'], 2)}, with ν = {fit['degrees_of_freedom']}.",
        "components": _components(stated),
        "uncertainty_rows": [_uncertainty(each) for each in stated],
        "plot": _deviation_plot(curve, results),
        "profiles": [_profile(each) for each in reversed(points) if "profile" in each],
        "table": _table(curve, results, wishes, current_ma),
        "fit": {"format_version": 1, "scale": "ITS-90", "current_ma": current_ma, **results},
    }


def _coefficients(curve: Curve, high_c: float) -> list[dict[str, str]]:
    named = dict(curve.coefficients)
    rows = [
        {"name": _NAMES[name], "text": formatting.resistance(named.pop(name)), "unit": "Ω"}
        for name in _NAMES
        if name in named
    ]
    if curve.is_resistance:
        upper = str.upper if curve.kind == PRT else str
        return rows + [
            {"name": upper(n), "text": formatting.coefficient(v), "unit": ""}
            for n, v in named.items()
        ]
    rows = [{"name": n, "text": formatting.coefficient(v), "unit": "mV"} for n, v in named.items()]
    # The whole function's terms cancel so much that they need a digit more.
    whole = _whole(curve, high_c)
    return rows + [{"name": f"a{n}", "text": f"{v:.9E}", "unit": "mV"} for n, v in enumerate(whole)]


def _whole(curve: Curve, high_c: float) -> tuple[float, ...]:
    """Only where one polynomial from 0 °C covers the range."""
    first = curve.thermocouple.pieces[0]
    return first.coefficients_mv if "/" in curve.kind and high_c <= first.high_c else ()


def _equations(curve: Curve, high_c: float) -> list[str]:
    if curve.kind == PRT:
        return ["R = R0 (1 + A t + B t² + C (t − 100) t³), with t in °C, and C only below 0 °C."]
    if curve.kind == SPRT:
        names = its90.Calibration(
            1, {n: v for n, v in curve.coefficients.items() if n not in _NAMES}
        ).subranges
        return [
            f"The coefficients are those of the ITS-90's deviation functions for "
            f"{' and '.join(names)}, with W = R/R(273.16 K)."
        ]
    terms = " + ".join(
        f"{name}{power}" for name, power in zip(curve.coefficients, _POWERS, strict=False)
    )
    source = "ASTM E1751" if "/" in curve.kind else "NIST Monograph 175"
    whole = ["Written out, E = a0 + a1 t + a2 t² + … is the same function."]
    return [
        f"E = Er(t) + {terms}, with E in mV and t in °C. Er is the reference function for "
        f"{curve.thermocouple.name} of {source}.",
        *whole * bool(_whole(curve, high_c)),
    ]


def _decimals(curve: Curve, point: _Stored) -> int:
    """Of a reading: as fine as the second digit of its uncertainty."""
    size = formatting.uncertainty(point["expanded_mk"] / 1000 * curve.slope(point["t90_c"]))
    return len(size.partition(".")[2])


def _point(curve: Curve, point: _Stored) -> dict[str, Any]:
    expanded_c = formatting.uncertainty(point["expanded_mk"] / 1000)
    decimals = len(expanded_c.partition(".")[2])
    texts = {
        f"{name}_c": formatting.fixed(point[f"{name}_mk"] / 1000, decimals)
        for name in ("error", "residual", "tolerance")
        if f"{name}_mk" in point
    }
    return texts | {
        "name": point.get("name") or f"{formatting.plain(point['set_point_c'])} °C",
        "t90_c": formatting.fixed(point["t90_c"], decimals),
        "reading": formatting.fixed(point["reading"], _decimals(curve, point)),
        "expanded_c": expanded_c,
        "k": formatting.plain(point["k"]),
        "is_outlier": point.get("is_outlier", False),
        "conforms": point.get("conforms"),
    }


def _named(row: _Stored) -> dict[str, str]:
    return analysis.COMPONENTS if "fit" in row["components_mk"] else budget.COMPONENTS


def _components(stated: list[_Stored]) -> list[str]:
    return list(_named(stated[0]).values())


def _uncertainty(row: _Stored) -> dict[str, Any]:
    sizes = [row["components_mk"][name] for name in _named(row)]
    return {
        "t90_c": formatting.plain(round(row.get("set_point_c", row["t90_c"]), 3)),
        "components_mk": [formatting.uncertainty(each) if each >= 0.005 else "0" for each in sizes],
        "expanded_mk": formatting.uncertainty(row["expanded_mk"]),
        "k": formatting.plain(row["k"]),
        "shorter_mk": [formatting.uncertainty(each) for each in row.get("shorter_mk", [])],
    }


def _deviation_plot(curve: Curve, results: _Stored) -> str:
    """In µV for a thermocouple, as its deviation function is; otherwise in mK."""
    points, named = results["points"], curve.coefficients
    first = points[0]
    nominal_ohm = named.get("r_tpw_ohm") or results.get("nominal_ohm")
    nominal = Curve.nominal(curve.kind, nominal_ohm)

    def shown(t90_c: float, reading: float) -> list[float]:
        difference = 1000 * (reading - nominal.reading(t90_c))
        return [t90_c, difference / nominal.slope(t90_c) if curve.is_resistance else difference]

    grid_c = np.linspace(
        min(results["range_c"][0], first["t90_c"]), results["range_c"][1], 61
    ).tolist()
    bars = [
        end
        for each in points
        for half in [each["expanded_mk"] / 1000 * curve.slope(each["t90_c"])]
        for end in (
            *(shown(each["t90_c"], each["reading"] + side * half) for side in (-1, 1)),
            None,
        )
    ]
    series: list[dict[str, Any]] = [
        {"label": "± U", "style": "dashes", "points": bars},
        {
            "label": "Fitted",
            "style": "line",
            "points": [shown(t, curve.reading(t)) for t in grid_c],
        },
        {
            "label": "Measured",
            "style": "dots",
            "points": [shown(p["t90_c"], p["reading"]) for p in points],
        },
    ]
    return charts.scatter_chart(
        series, "t90 / °C", f"From nominal / {'mK' if curve.is_resistance else 'µV'}"
    )


def _profile(point: _Stored) -> dict[str, str]:
    def series(label: str, style: str, ways: tuple[str, ...]) -> dict[str, Any]:
        rows = [[cm, microv] for cm, way, microv in point["profile"] if way in ways and cm > 8]
        return {"label": label, "style": style, "points": rows}

    both = [series("In", "dots", ("in", "full")), series("Out", "crosses", ("out",))]
    return {
        "name": point["name"],
        "size": formatting.uncertainty(point["inhomogeneity_microv"]),
        "plot": charts.scatter_chart(both, "Immersion / cm", "From full immersion / µV"),
    }


def _table(
    curve: Curve, results: _Stored, wishes: _Stored, current_ma: float | None
) -> dict[str, Any]:
    unit, step = wishes["unit"], wishes["step"]
    low, high = (
        units.from_kelvin(each + ZERO_CELSIUS_K, unit) / step for each in results["range_c"]
    )
    decimals = max(_decimals(curve, each) for each in results["points"])
    per_degree, rows = units.difference_in(1000.0, unit), []
    for number in range(math.ceil(low - 1e-6), math.floor(high + 1e-6) + 1):
        t90_c = units.to_kelvin(number * step, unit) - ZERO_CELSIUS_K
        slope = curve.slope(t90_c) / per_degree * (1 if curve.is_resistance else 1000)
        reading = formatting.fixed(curve.reading(t90_c), decimals)
        rows.append(
            [
                formatting.fixed(number * step, 0 if step >= 1 else 1),
                reading,
                formatting.significant(slope, 4),
            ]
        )
    column, heading = _TEMPERATURES[unit]
    value, small = ("R/Ω", "Ω") if curve.is_resistance else ("E/mV", "µV")
    slope_unit = f"{small}/{units.SYMBOLS[unit]}"
    return {
        "unit": unit,
        "symbol": value,
        "step": f"{formatting.plain(step)} {units.SYMBOLS[unit]}",
        "slope_unit": slope_unit,
        "current_ma": "" if current_ma is None else formatting.plain(current_ma),
        "columns": [
            column,
            *(
                ("resistance_ohm", "slope_ohm")
                if curve.is_resistance
                else ("emf_mv", "slope_microv")
            ),
        ],
        "rows": rows,
        "pages": sprt_table.pages((heading, value, slope_unit), rows, step) if rows else [],
    }
