"""One SPRT calibrated here, elsewhere, and here again (NBS SP 250-22 sections II.3 and VI.4)."""

import math
from collections.abc import Mapping

import numpy as np

from thermometry import its90
from thermometry._arrays import Array
from thermometry.comparisons.equivalence import Difference, mk_per_w
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty.propagation import contributions_mk

_Calibration = Mapping[str, tuple[float, float]]  # by point: W, and its U in mK
_LOWER = ("Ar-TPW", "Hg-Ga")
_UPPER = ("TPW-Ag", "TPW-Al", "TPW-Zn", "TPW-Sn", "TPW-In", "TPW-Ga")


def at_points(
    before: _Calibration, theirs: _Calibration, after: _Calibration
) -> dict[str, Difference]:
    """Theirs less the mean of ours. Our two are taken as fully correlated, and the thermometer as
    anywhere between them.
    """
    found = {}
    for point in (each for each in theirs if each in before and each in after):
        (first, first_mk), (own, own_mk), (last, last_mk) = (
            e[point] for e in (before, theirs, after)
        )
        drift_mk = abs(last - first) * mk_per_w(point) / math.sqrt(3)
        size_mk = math.hypot(own_mk, (first_mk + last_mk) / 2, drift_mk)
        found[point] = Difference((own - (first + last) / 2) * mk_per_w(point), size_mk)
    return found


def across_the_range(found: Mapping[str, Difference]) -> list[tuple[float, Difference]]:
    """By °C, in the widest subranges that the points define. The deviation functions are linear in
    the points' errors, so this is the difference of the two calibrations.
    """
    rows: dict[float, Difference] = {}
    for names in (_UPPER, _LOWER):
        usable = (its90.SUBRANGES[n] for n in names if set(its90.SUBRANGES[n].points) <= set(found))
        if subrange := next(usable, None):
            t90_k = _grid_k(*subrange.defined_range_k)
            weights = contributions_mk(subrange.name, dict.fromkeys(subrange.points, 1.0), t90_k)
            apart = sum(each * found[p].difference_mk for p, each in weights.items())
            squares = sum(
                (each * found[p].expanded_uncertainty_mk) ** 2 for p, each in weights.items()
            )
            for t_k, *both in zip(t90_k.tolist(), np.array(apart), np.sqrt(squares), strict=True):
                rows[round(t_k - ZERO_CELSIUS_K, 4)] = Difference(*map(float, both))
    return sorted(rows.items(), key=lambda each: each[0])


def _grid_k(low_k: float, high_k: float) -> Array:
    """It leaves out the water point, where both differences and uncertainties vanish."""
    every_k = ZERO_CELSIUS_K + np.arange(-180, 961, 10.0)
    t90_k = np.union1d(every_k[(every_k > low_k) & (every_k < high_k)], [low_k, high_k])
    return t90_k[np.abs(t90_k - ZERO_CELSIUS_K) > 1]
