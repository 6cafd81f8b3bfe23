"""The International Temperature Scale of 1990 for platinum resistance thermometers."""

from thermometry.its90.calibration import Calibration
from thermometry.its90.corrections import (
    external_self_heating_mk,
    gas_pressure_correction_mk,
    hydrostatic_correction_mk,
    resistance_at_273_16_ohm,
    zero_power_resistance_ohm,
)
from thermometry.its90.fitting import fit
from thermometry.its90.fixed_points import FIXED_POINTS, FixedPoint
from thermometry.its90.reference import reference_ratio, reference_slope, reference_temperature_k
from thermometry.its90.regression import fit_least_squares
from thermometry.its90.subranges import SUBRANGES, Subrange

__all__ = [
    "FIXED_POINTS",
    "SUBRANGES",
    "Calibration",
    "FixedPoint",
    "Subrange",
    "external_self_heating_mk",
    "fit",
    "fit_least_squares",
    "gas_pressure_correction_mk",
    "hydrostatic_correction_mk",
    "reference_ratio",
    "reference_slope",
    "reference_temperature_k",
    "resistance_at_273_16_ohm",
    "zero_power_resistance_ohm",
]
