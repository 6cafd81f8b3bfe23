"""The table on either scale. Below 90 K it has a row every 0.1 K."""

import math
from collections.abc import Mapping
from typing import Any

from reports.layout.sprt import table as sprt_table
from thermometry import formatting, scales, units
from thermometry.sprt import tables

_FINE_K, _FINE_UP_TO_K, _SCALE_FROM_K = 0.1, 90.0, 13.81
_VALUES = {"w": ("W", "dW"), "r": ("R/Ω", "dR"), "r_change": ("ΔR/Ω", "dR")}


def current_text(found: Mapping[str, Any]) -> str:
    return "" if found["current_ma"] is None else formatting.plain(found["current_ma"])


def content(
    calibration: scales.Calibration, found: Mapping[str, Any], unit: str, quantity: str, step: float
) -> dict[str, Any]:
    is_cold, start = calibration.range_k[0] < 60, None
    if is_cold:
        start = math.floor(units.from_kelvin(_FINE_UP_TO_K, unit) / step + 1 + 1e-9) * step
    table = tables.table(calibration, unit, quantity, step, start)
    parts, rows = [_part(calibration, table, step)], table.as_text()
    columns, csv_rows = list(table.columns), [list(each) for each in rows]
    if is_cold:
        first_k = math.ceil(calibration.range_k[0] / _FINE_K - 1e-9) * _FINE_K
        fine = tables.table(calibration, "K", quantity, _FINE_K, first_k, _FINE_UP_TO_K)
        parts.insert(0, _part(calibration, fine, _FINE_K))
        ends = (units.from_kelvin(each, unit) for each in (first_k, _FINE_UP_TO_K))
        fine_step = units.difference_in(1000 * _FINE_K, unit)
        in_unit = tables.table(calibration, unit, quantity, fine_step, *ends).as_text()
        marks = [_is_outside(calibration, row[0]) for row in fine.rows] + [False] * len(rows)
        columns.append("outside_the_scale")
        csv_rows = [[*r, str(int(m))] for r, m in zip(in_unit + rows, marks, strict=True)]
    return {
        "quantity": quantity,
        "symbol": tables.symbol(quantity, calibration.scale),
        "step": parts[-1]["step"],
        "current_ma": current_text(found),
        "columns": columns,
        "rows": csv_rows,
        "parts": parts,
    }


def _is_outside(calibration: scales.Calibration, t_k: float) -> bool:
    return calibration.scale == scales.IPTS_68 and t_k < _SCALE_FROM_K


def _part(calibration: scales.Calibration, table: tables.Table, step: float) -> dict[str, Any]:
    unit, (value, differential) = table.unit, _VALUES[table.quantity]
    letter, rows = "T" if unit == "K" else "t", table.as_text()
    marks = [_is_outside(calibration, units.to_kelvin(row[0], unit)) for row in table.rows]
    heading = (f"{letter}{scales.YEARS[table.scale]}/{tables.UNITS[unit]}", value)
    slope, decimals = f"d{letter}/{differential}", int(step < 1)
    shown = [
        (
            formatting.fixed(float(row[0]), decimals),
            row[1],
            row[2] + ("*" if is_outside else " " * any(marks)),
        )
        for row, is_outside in zip(rows, marks, strict=True)
    ]
    return {
        "unit": unit,
        "symbol": tables.symbol(table.quantity, table.scale),
        "step": f"{formatting.plain(step)} {tables.UNITS[unit]}",
        "slope": slope,
        "slope_unit": tables.UNITS[unit] + ("" if table.quantity == "w" else "/Ω"),
        "interpolation_mk": formatting.uncertainty(sprt_table.interpolation_mk(calibration, table)),
        "has_marks": any(marks),
        "rows": rows,
        "pages": sprt_table.pages((*heading, slope), shown, step),
    }
