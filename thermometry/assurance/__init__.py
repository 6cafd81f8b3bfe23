"""Measurement assurance, by NIST SP 250-81 section 6 and NBS SP 250-22 section VII."""

from thermometry.assurance.bridges import complements, ratio_test_unit
from thermometry.assurance.calibrator import CALIBRATOR_COMBINATIONS, calibrator_fit
from thermometry.assurance.cells import assay_depression_mk, immersion_profile
from thermometry.assurance.charts import RUN_RULES, pooled_standard_deviation, run_rules
from thermometry.assurance.curves import freezing_curve, plateau
from thermometry.assurance.lines import straight_line
from thermometry.assurance.thermometers import contamination, zero_power_values_ohm

__all__ = [
    "CALIBRATOR_COMBINATIONS",
    "RUN_RULES",
    "assay_depression_mk",
    "calibrator_fit",
    "complements",
    "contamination",
    "freezing_curve",
    "immersion_profile",
    "plateau",
    "pooled_standard_deviation",
    "ratio_test_unit",
    "run_rules",
    "straight_line",
    "zero_power_values_ohm",
]
