"""From an SPRT's readings at the fixed points to its coefficients and checks."""

from thermometry.sprt.analysis import CoefficientSet, Result, analyse
from thermometry.sprt.checks import Check, Limits
from thermometry.sprt.measurements import Measurement, Reading, group_readings
from thermometry.sprt.tables import ratio_table

__all__ = [
    "Check",
    "CoefficientSet",
    "Limits",
    "Measurement",
    "Reading",
    "Result",
    "analyse",
    "group_readings",
    "ratio_table",
]
