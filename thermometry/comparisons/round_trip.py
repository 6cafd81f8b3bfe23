"""One SPRT calibrated here, elsewhere, and here again (NBS SP 250-22 sections II.3 and VI.4)."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from thermometry import its90
from thermometry._arrays import Array
from thermometry.comparisons.equivalence import Difference, mk_per_w
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty.propagation import contributions_mk

_Calibration = Mapping[str, tuple[float, float]]  # by point: W, and its U in mK
# The subranges, widest first.
_LOWER = ("Ar-TPW", "Hg-Ga")
_UPPER = ("TPW-Ag", "TPW-Al", "TPW-Zn", "TPW-Sn", "TPW-In", "TPW-Ga")


def at_points(
    before: _Calibration, theirs: _Calibration, after: _Calibration
) -> dict[str, Difference]:
    """At each point that all three have, their result less the mean of ours.

    Our two results are taken as fully correlated, and the thermometer as anywhere between them.
    """
    differences = {}
    for point, (their_w, their_mk) in theirs.items():
        if point not in before or point not in after:
            continue
        before_w, before_mk = before[point]
        after_w, after_mk = after[point]
        drift_mk = abs(after_w - before_w) * mk_per_w(point) / math.sqrt(3)
        size_mk = math.hypot(their_mk, (before_mk + after_mk) / 2, drift_mk)
        difference_mk = (their_w - (before_w + after_w) / 2) * mk_per_w(point)
        differences[point] = Difference(difference_mk, size_mk)
    return differences


def across_the_range(by_point: Mapping[str, Difference]) -> list[tuple[float, Difference]]:
    """Each t90 in °C with the difference there, over the widest subranges that the points define.

    The deviation functions are linear in the points' errors, so this is the difference of the two
    calibrations.
    """
    by_t90_c: dict[float, Difference] = {}
    for names in (_UPPER, _LOWER):
        if subrange := _first_defined(names, set(by_point)):
            by_t90_c |= _across(subrange, by_point)
    return [(t90_c, by_t90_c[t90_c]) for t90_c in sorted(by_t90_c)]


def _first_defined(names: Sequence[str], points: set[str]) -> its90.Subrange | None:
    for name in names:
        if set(its90.SUBRANGES[name].points) <= points:
            return its90.SUBRANGES[name]
    return None


def _across(
    subrange: its90.Subrange, by_point: Mapping[str, Difference]
) -> dict[float, Difference]:
    grid_k = _grid_k(*subrange.defined_range_k)
    weights = contributions_mk(subrange.name, dict.fromkeys(subrange.points, 1.0), grid_k)
    differences_mk = np.zeros_like(grid_k)
    squares = np.zeros_like(grid_k)
    for point, weight in weights.items():
        differences_mk += weight * by_point[point].difference_mk
        squares += (weight * by_point[point].expanded_uncertainty_mk) ** 2
    rows = zip(grid_k.tolist(), differences_mk.tolist(), np.sqrt(squares).tolist(), strict=True)
    return {
        round(t90_k - ZERO_CELSIUS_K, 4): Difference(difference_mk, size_mk)
        for t90_k, difference_mk, size_mk in rows
    }


def _grid_k(low_k: float, high_k: float) -> Array:
    """Every 10 °C, and the ends. The water point is left out, since both the difference and its
    uncertainty vanish there.
    """
    every_k = ZERO_CELSIUS_K + np.arange(-180, 961, 10.0)
    t90_k = np.union1d(every_k[(every_k > low_k) & (every_k < high_k)], [low_k, high_k])
    return t90_k[np.abs(t90_k - ZERO_CELSIUS_K) > 1]
