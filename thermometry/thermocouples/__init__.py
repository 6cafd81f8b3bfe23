"""Thermocouples on the ITS-90, by NIST Monograph 175 and NIST SP 260-134."""

from thermometry.thermocouples.functions import (
    TYPES,
    Thermocouple,
    fit,
    from_coefficients,
    reference,
    with_deviation,
)
from thermometry.thermocouples.immersion import at_shorter_immersion, inhomogeneity

__all__ = [
    "TYPES",
    "Thermocouple",
    "at_shorter_immersion",
    "fit",
    "from_coefficients",
    "inhomogeneity",
    "reference",
    "with_deviation",
]
