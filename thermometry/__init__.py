"""The mathematics of thermometry. It needs no Django and no database, and keeps no state."""

from thermometry import (
    assurance,
    comparisons,
    cvd,
    ipts68,
    its90,
    thermocouples,
    uncertainty,
    units,
)

__all__ = [
    "assurance",
    "comparisons",
    "cvd",
    "ipts68",
    "its90",
    "thermocouples",
    "uncertainty",
    "units",
]
