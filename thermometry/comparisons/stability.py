"""What a travelling thermometer's R(TPW) says of its stability (APMP-K3 sections 6.2 and 8.1)."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import stdev

from thermometry import its90
from thermometry.sprt.measurements import equivalent_mk

# A smaller change of R(TPW) over the comparison is mostly noise, and gives no sensitivity.
LEAST_CHANGE_MK = 1.0


def from_first_mk(r_tpw_ohm: Sequence[float]) -> list[float]:
    """Each R(TPW) less the first, as a temperature."""
    return [equivalent_mk(value_ohm - r_tpw_ohm[0], r_tpw_ohm[0]) for value_ohm in r_tpw_ohm]


def steps(r_tpw_ohm: Sequence[float], limit_mk: float) -> dict[int, float]:
    """Each change of more than the limit, in mK, by the index of the later value."""
    changes_mk = (later - earlier for earlier, later in pairwise(from_first_mk(r_tpw_ohm)))
    return {
        index: change_mk
        for index, change_mk in enumerate(changes_mk, 1)
        if abs(change_mk) > limit_mk
    }


def sensitivity(point: str, w_change_mk: float, r_tpw_change_mk: float) -> float:
    """How much W changes at a point for each unit of change in R(TPW).

    It comes from the pilot's first and last calibrations, or else is section 8.1's 0.5 (W − 1).
    """
    if abs(r_tpw_change_mk) >= LEAST_CHANGE_MK:
        return w_change_mk / r_tpw_change_mk
    return -0.5 * (its90.reference_ratio(its90.FIXED_POINTS[point].t90_k) - 1)


def loop_uncertainty_mk(r_tpw_ohm: Sequence[float], sensitivity: float) -> float:
    """A loop's expanded uncertainty at k = 2, from the standard deviation of its R(TPW)."""
    if len(r_tpw_ohm) < 2:
        raise ValueError("a loop's uncertainty needs two or more values of R(TPW)")
    return 2 * abs(sensitivity) * stdev(from_first_mk(r_tpw_ohm))
