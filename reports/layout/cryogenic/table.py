"""The table on either scale. Below 90 K it has a row every 0.1 K."""

import math

from reports.layout import tables
from reports.layout.cryogenic.types import CryogenicTable, TablePart
from reports.layout.types import TableWishes
from reports.layout.wording import current_text
from thermometry import formatting, scales, units
from thermometry.sprt.tables import Table, symbol, table

COLD_BELOW_K = 60  # only a calibration in the cryostat reaches below this
SCALE_FROM_K = 13.81  # where the IPTS-68 begins
_FINE_STEP_K = 0.1
_FINE_UP_TO_K = 90.0
_VALUE_HEADINGS = {"w": "W", "r": "R/Ω", "r_change": "ΔR/Ω"}


def content(
    calibration: scales.Calibration, current_ma: float | None, wishes: TableWishes
) -> CryogenicTable:
    unit = wishes["unit"]
    quantity = wishes["quantity"]
    step = wishes["step"]
    is_cold = calibration.range_k[0] < COLD_BELOW_K
    start = None
    if is_cold:  # at the first multiple of the step above the fine part
        start = math.floor(units.from_kelvin(_FINE_UP_TO_K, unit) / step + 1 + 1e-9) * step
    coarse = table(calibration, unit, quantity, step, start)
    parts = [_part(calibration, coarse, step)]
    columns = list(coarse.columns)
    rows = [list(row) for row in coarse.as_text()]
    if is_cold:
        first_k = math.ceil(calibration.range_k[0] / _FINE_STEP_K - 1e-9) * _FINE_STEP_K
        fine = table(calibration, "K", quantity, _FINE_STEP_K, first_k, _FINE_UP_TO_K)
        parts.insert(0, _part(calibration, fine, _FINE_STEP_K))
        columns.append("outside_the_scale")
        rows = _fine_rows(calibration, fine, first_k, unit) + [[*row, "0"] for row in rows]
    return {
        "quantity": quantity,
        "symbol": symbol(quantity, calibration.scale),
        "step": parts[-1]["step"],
        "current_ma": current_text(current_ma),
        "columns": columns,
        "rows": rows,
        "parts": parts,
    }


def _fine_rows(
    calibration: scales.Calibration, fine: Table, first_k: float, unit: str
) -> list[list[str]]:
    """The fine part for the CSV file, which has one unit of temperature throughout."""
    step = units.difference_in(1000 * _FINE_STEP_K, unit)
    start = units.from_kelvin(first_k, unit)
    stop = units.from_kelvin(_FINE_UP_TO_K, unit)
    in_unit = table(calibration, unit, fine.quantity, step, start, stop)
    return [
        [*texts, "1" if _is_outside(calibration, t_k) else "0"]
        for texts, (t_k, _, _) in zip(in_unit.as_text(), fine.rows, strict=True)
    ]


def _is_outside(calibration: scales.Calibration, t_k: float) -> bool:
    return calibration.scale == scales.IPTS_68 and t_k < SCALE_FROM_K


def _part(calibration: scales.Calibration, part: Table, step: float) -> TablePart:
    unit = part.unit
    rows = part.as_text()
    outside = [_is_outside(calibration, units.to_kelvin(row[0], unit)) for row in part.rows]
    has_marks = any(outside)
    no_mark = " " if has_marks else ""
    decimals = 1 if step < 1 else 0
    printed_rows = []
    for (temperature, value, slope), is_outside in zip(rows, outside, strict=True):
        mark = "*" if is_outside else no_mark
        printed_rows.append((formatting.fixed(float(temperature), decimals), value, slope + mark))
    letter = "T" if unit == "K" else "t"
    heading = (
        f"{letter}{scales.YEARS[part.scale]}/{units.SYMBOLS[unit]}",
        _VALUE_HEADINGS[part.quantity],
        tables.slope_symbol(part),
    )
    return {
        "unit": unit,
        "symbol": symbol(part.quantity, part.scale),
        "step": tables.step_text(step, unit),
        "slope": tables.slope_symbol(part),
        "slope_unit": tables.slope_unit(part),
        "interpolation_mk": formatting.uncertainty(tables.interpolation_mk(calibration, part)),
        "has_marks": has_marks,
        "rows": rows,
        "pages": tables.pages(heading, printed_rows, step),
    }
