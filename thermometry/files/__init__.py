"""Reads users' files. Every refusal is a ValueError that names the row and the cause."""

from thermometry.files.calibrations import read_calibration
from thermometry.files.fixed_point_results import read_readings
from thermometry.files.table import Table, read_table

__all__ = ["Table", "read_calibration", "read_readings", "read_table"]
