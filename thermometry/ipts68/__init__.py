"""The International Practical Temperature Scale of 1968, amended edition of 1975, for platinum
resistance thermometers. Equations and tables are those of NBS SP 250-22.
"""

from thermometry.ipts68.calibration import Calibration
from thermometry.ipts68.conversion import Converted, convert, from_its90_k, to_its90_k
from thermometry.ipts68.errors import assumption_errors_mk, error_curves
from thermometry.ipts68.fitting import fit, fit_comparison
from thermometry.ipts68.reference import FIXED_POINTS_K, reference_ratio, reference_temperature_k

__all__ = [
    "FIXED_POINTS_K",
    "Calibration",
    "Converted",
    "assumption_errors_mk",
    "convert",
    "error_curves",
    "fit",
    "fit_comparison",
    "from_its90_k",
    "reference_ratio",
    "reference_temperature_k",
    "to_its90_k",
]
