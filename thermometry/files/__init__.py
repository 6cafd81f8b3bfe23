"""Reads users' files. Every refusal is a ValueError that names the row and the cause."""

from thermometry.files.budgets import read_budget
from thermometry.files.calibrations import read_calibration
from thermometry.files.elementary_inputs import read_elementary_inputs
from thermometry.files.fixed_point_results import read_readings

__all__ = ["read_budget", "read_calibration", "read_elementary_inputs", "read_readings"]
