"""The table that ends an SPRT's report."""

from reports.layout import tables
from reports.layout.sprt.types import SprtTable
from reports.layout.types import TableWishes
from reports.layout.wording import current_text
from thermometry import formatting, sprt
from thermometry.sprt.tables import QUANTITIES

_VALUE_HEADINGS = {"w": "W", "r": "R/Ω", "r_change": "(R−RTPW)/Ω"}


def content(working: sprt.CoefficientSet, wishes: TableWishes) -> SprtTable:
    unit = wishes["unit"]
    quantity = wishes["quantity"]
    step = wishes["step"]
    table = sprt.table(working.calibration, unit, quantity, step)
    rows = table.as_text()
    slope = tables.slope_symbol(table)
    heading = (tables.TEMPERATURE_HEADINGS[unit], _VALUE_HEADINGS[quantity], slope)
    interpolation_mk = tables.interpolation_mk(working.calibration, table)
    return {
        "unit": unit,
        "quantity": quantity,
        "symbol": QUANTITIES[quantity],
        "step": tables.step_text(step, unit),
        "set": working.title.lower().replace(" ma", " mA"),
        "current_ma": current_text(working.current_ma),
        "slope": slope,
        "slope_unit": tables.slope_unit(table),
        "interpolation_mk": formatting.uncertainty(interpolation_mk),
        "columns": table.columns,
        "rows": rows,
        "pages": tables.pages(heading, rows, step),
    }
