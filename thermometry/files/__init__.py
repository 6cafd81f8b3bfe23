"""Reads users' files. Every refusal is a ValueError that names the row and the cause."""

from thermometry.files.calibrations import read_calibration
from thermometry.files.fixed_point_results import read_readings

__all__ = ["read_calibration", "read_readings"]
