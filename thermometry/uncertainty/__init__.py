"""The uncertainty of a calibration, across its range."""

from thermometry.uncertainty.propagation import (
    SubrangeUncertainty,
    combined_mk,
    contributions_mk,
    propagated_mk,
    user_tpw_mk,
)

__all__ = [
    "SubrangeUncertainty",
    "combined_mk",
    "contributions_mk",
    "propagated_mk",
    "user_tpw_mk",
]
