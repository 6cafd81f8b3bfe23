"""From an SPRT's readings at the fixed points to its coefficients and checks."""

from thermometry.sprt.analysis import CoefficientSet, Result, analyse
from thermometry.sprt.checks import Check, Limits
from thermometry.sprt.measurements import Measurement, Reading, group_readings
from thermometry.sprt.tables import Table, ratio_table, table

__all__ = [
    "Check",
    "CoefficientSet",
    "Limits",
    "Measurement",
    "Reading",
    "Result",
    "Table",
    "analyse",
    "group_readings",
    "ratio_table",
    "table",
]
