"""The table of a fitted curve's readings and slopes."""

import math

from reports.layout import tables
from reports.layout.curve.fitted import Fitted
from reports.layout.curve.types import CurveTable
from reports.layout.types import TableWishes
from reports.layout.wording import current_text
from thermometry import formatting, units
from thermometry.its90.fixed_points import ZERO_CELSIUS_K


def content(fitted: Fitted, wishes: TableWishes) -> CurveTable:
    unit = wishes["unit"]
    step = wishes["step"]
    if fitted.curve.is_resistance:
        symbol = "R/Ω"
        slope_unit = f"Ω/{units.SYMBOLS[unit]}"
        value_columns = ["resistance_ohm", "slope_ohm"]
    else:
        symbol = "E/mV"
        slope_unit = f"µV/{units.SYMBOLS[unit]}"
        value_columns = ["emf_mv", "slope_microv"]
    rows = _rows(fitted, unit, step)
    heading = (tables.TEMPERATURE_HEADINGS[unit], symbol, slope_unit)
    return {
        "unit": unit,
        "symbol": symbol,
        "step": tables.step_text(step, unit),
        "slope_unit": slope_unit,
        "current_ma": current_text(fitted.current_ma),
        "columns": [f"t90_{unit.lower()}", *value_columns],
        "rows": rows,
        "pages": tables.pages(heading, rows, step) if rows else [],
    }


def _rows(fitted: Fitted, unit: str, step: float) -> list[list[str]]:
    """One row at each whole multiple of the step in the range of use."""
    curve = fitted.curve
    low_steps, high_steps = (
        units.from_kelvin(end_c + ZERO_CELSIUS_K, unit) / step for end_c in fitted.range_c
    )
    reading_decimals = max(point.reading_decimals(curve) for point in fitted.points)
    degrees_per_kelvin = units.difference_in(1000.0, unit)
    rows = []
    for number in range(math.ceil(low_steps - 1e-6), math.floor(high_steps + 1e-6) + 1):
        temperature = number * step
        t90_c = units.to_kelvin(temperature, unit) - ZERO_CELSIUS_K
        slope = curve.slope(t90_c) / degrees_per_kelvin
        if not curve.is_resistance:
            slope *= 1000  # from mV to µV
        rows.append(
            [
                formatting.fixed(temperature, 0 if step >= 1 else 1),
                formatting.fixed(curve.reading(t90_c), reading_decimals),
                formatting.significant(slope, 4),
            ]
        )
    return rows
