"""The water point's share of every other point's uncertainty (NIST SP 250-81 section 7.2)."""

import math
import re

from thermometry import scales
from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import TPW_K
from thermometry.uncertainty.budgets import Component, Tabulated

# Table 14's "Propagation of TPW", and the other ways that laboratories write it. A name with any
# other word is another component, and must not be skipped.
_PROPAGATION = {"propagation", "propagated"}
_WATER = {"tpw", "wtp", "water", "h2o"}
_FILLERS = {"of", "the", "from", "at", "triple", "point", "tp", "cell", "uncertainty"}


def sensitivity(t_k: Array | float, scale: str = scales.ITS_90) -> Array:
    """Millikelvins at `t_k` for each at the water point: Wr(T) Wr′(273.16 K)/Wr′(T)."""
    at_water = scales.reference_slope(scale, TPW_K) / scales.reference_ratio(scale, TPW_K)
    ratio = scales.reference_ratio(scale, as_array(t_k))
    return as_array(ratio * at_water / scales.reference_slope(scale, t_k))


def ppm_as_mk(size_ppm: float) -> float:
    """A relative error of R(273.16 K), as a temperature at the water point."""
    return 1e-3 * size_ppm / float(scales.reference_slope(scales.ITS_90, TPW_K))


def span_as_mk(span: float) -> float:
    """The relative span of a run's R(273.16 K), as the width of a rectangular distribution."""
    return ppm_as_mk(1e6 * span) / math.sqrt(12)


def is_share(component: Component) -> bool:
    """Whether this row of a cell's budget stands for the water cell, whose own budget it copies."""
    words = set(re.findall(r"\w+", component.name.lower())) - _FILLERS
    return bool(words & _PROPAGATION and words & _WATER and words <= _PROPAGATION | _WATER)


def without_share(table: Tabulated) -> Tabulated:
    parts = [(row, None if is_share(row) else size_mk) for row, size_mk in table.parts]
    return Tabulated(parts, table.coverage)
