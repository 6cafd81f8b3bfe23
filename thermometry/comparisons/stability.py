"""What a travelling thermometer's R(TPW) says of its stability (APMP-K3 sections 6.2 and 8.1)."""

from collections.abc import Sequence
from itertools import pairwise
from statistics import stdev

from thermometry import its90
from thermometry.sprt.measurements import equivalent_mk

# A smaller change of R(TPW) over the comparison is mostly noise, and gives no sensitivity.
LEAST_CHANGE_MK = 1.0


def from_first_mk(r_tpw_ohm: Sequence[float]) -> list[float]:
    return [equivalent_mk(each - r_tpw_ohm[0], r_tpw_ohm[0]) for each in r_tpw_ohm]


def steps(r_tpw_ohm: Sequence[float], limit_mk: float) -> dict[int, float]:
    """By the index of the later value, each change of more than the limit."""
    changes = (later - earlier for earlier, later in pairwise(from_first_mk(r_tpw_ohm)))
    return {index: each for index, each in enumerate(changes, 1) if abs(each) > limit_mk}


def sensitivity(point: str, w_change_mk: float, r_tpw_change_mk: float) -> float:
    """From the pilot's first and last calibrations; or else section 8.1's 0.5 (W − 1)."""
    if abs(r_tpw_change_mk) >= LEAST_CHANGE_MK:
        return w_change_mk / r_tpw_change_mk
    return -0.5 * (its90.reference_ratio(its90.FIXED_POINTS[point].t90_k) - 1)


def loop_uncertainty_mk(r_tpw_ohm: Sequence[float], sensitivity: float) -> float:
    """Expanded, at k = 2, from the standard deviation of the loop's R(TPW)."""
    if len(r_tpw_ohm) < 2:
        raise ValueError("a loop's uncertainty needs two or more values of R(TPW)")
    return 2 * abs(sensitivity) * stdev(from_first_mk(r_tpw_ohm))
