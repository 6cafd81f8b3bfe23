"""Temperatures between the IPTS-68 and the ITS-90, and a calibration carried forward."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import ArrayLike

from thermometry import its90
from thermometry._arrays import Array, Values, as_array, like, require_within
from thermometry.ipts68 import fitting
from thermometry.ipts68.calibration import Calibration
from thermometry.ipts68.errors import assumption_errors_mk
from thermometry.ipts68.fitting import COLD_POINTS
from thermometry.ipts68.reference import FIXED_POINTS_K
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine, defining_points
from thermometry.uncertainty.propagation import contributions_mk

# T90 − T68 in kelvins, by the CCT's polynomials; above 630.6 °C, as revised by Rusby et al. (1994).
# fmt: off
_COLD = Polynomial((-0.005903, 0.008174, -0.061924, -0.193388, 1.490793, 1.252347, -9.835868,
                    1.411912, 25.277595, -19.183815, -18.437089, 27.000895, -8.716324))
_MIDDLE = Polynomial((0, -0.148759, -0.267408, 1.080760, 1.269056, -4.089591, -1.871251, 7.438081,
                      -3.536296))
_HOT = Polynomial((78.687209, -0.47135991, 1.0954715e-3, -1.2357884e-6, 6.7736583e-10,
                   -1.4458081e-13))
# fmt: on
_JOINS_K = (73.15, 903.75)
_RANGE_K = (13.8, 1337.331)  # it ends at gold, which the last polynomial misses by 0.1 mK
_POLYNOMIALS_WITHIN_MK = 2.0  # of the published table, below 630 °C
# Below each temperature, how far two SPRTs may differ on the IPTS-68 (section VI.3). Above 0 °C
# that section found no difference, at a sensitivity of 0.5 mK.
_REPRODUCIBLE_MK = ((20.28, 3.0), (54.361, 1.0), (90.188, 2.0), (273.15, 5.0), (math.inf, 0.5))
# The ITS-90's name of each point that both scales define, and the IPTS-68's.
_SHARED = {"eH2": "eH2", "O2": "O2TP", "Ar": "Ar", "Sn": "Sn", "Zn": "Zn"}
# The ITS-90's subranges, widest first, with the T68 that an old calibration must reach for each.
# Argon is 6.4 K below oxygen, which the deviation function is trusted to bridge.
_LOWER_ENDS_K = {"eH2-TPW": 13.81, "Ar-TPW": 90.2, "Hg-Ga": 234.3}
_UPPER_ENDS_K = {"TPW-Zn": 692.7, "TPW-Sn": 505.1, "TPW-In": 429.8, "TPW-Ga": 302.9}


def _difference_k(t90_k: Array, piece: ArrayLike) -> Array:
    """T90 − T68. `piece` is the index of each value's polynomial, coldest first."""
    t90_c = t90_k - ZERO_CELSIUS_K
    by_piece = (_COLD(t90_k / 40 - 1), _MIDDLE(t90_c / 630), _HOT(t90_c))
    return as_array(np.choose(np.asarray(piece, dtype=int), by_piece))


def from_its90_k(t90_k: Values) -> Values:
    t90 = as_array(t90_k)
    require_within(t90, *_RANGE_K, "K", "the conversion's {} K to {} K".format(*_RANGE_K))
    return like(t90_k, np.subtract(t90, _difference_k(t90, np.digitize(t90, _JOINS_K))))


def to_its90_k(t68_k: Values) -> Values:
    """The exact inverse, except within 1 mK of the two joins, where the polynomials disagree."""
    t68 = as_array(t68_k)
    low_k, high_k = from_its90_k(as_array(_RANGE_K))
    require_within(t68, low_k, high_k, "K", f"the conversion's {low_k:.4f} K to {high_k:.4f} K")
    piece = np.digitize(t68, from_its90_k(as_array(_JOINS_K)))
    t90 = t68
    for _ in range(6):
        t90 = np.add(t68, _difference_k(t90, piece))
    return like(t68_k, np.clip(t90, *_RANGE_K))


@dataclass(frozen=True)
class Converted:
    """ITS-90 coefficients that were calculated from an IPTS-68 calibration, and not measured."""

    calibration: its90.Calibration
    points_mk: dict[str, float]  # the conversion's expanded uncertainty at each ITS-90 point

    def expanded_uncertainty_mk(self, t90_k: Values) -> Values:
        """The uncertainty of the conversion alone, at k = 2, without the old calibration's own."""
        t90 = np.atleast_1d(as_array(t90_k))
        total_mk = np.zeros(np.size(t90_k))
        self.calibration.ratio(t90)  # refuses what is out of range
        subranges = combine(self.calibration.subranges)
        is_lower = (t90 <= subranges[0].defined_range_k[1]) | (len(subranges) == 1)
        for subrange, is_inside in zip(subranges, (is_lower, ~is_lower), strict=False):
            sizes_mk = {name: self.points_mk[name] for name in subrange.points}
            parts_mk = contributions_mk(subrange.name, sizes_mk, t90[is_inside]).values()
            total_mk[is_inside] = np.sqrt(sum(part_mk**2 for part_mk in parts_mk))
        return like(t90_k, total_mk.reshape(np.shape(t90_k)))


def likely_points(old: Calibration) -> list[str]:
    """The points at which section II.6.c calibrates a thermometer of this range."""
    low_c, high_c = old.range_c
    points = []
    if high_c > 419:
        points.append("Zn")
    points.append("Sn" if high_c > 231 else "Steam")
    if low_c < -100:
        points.append("O2")
    if "a1" in old.coefficients:
        points.extend(COLD_POINTS)
    return points


def convert(old: Calibration, points: Iterable[str] | None = None) -> Converted:
    """Carry a calibration forward to the ITS-90.

    `points` are those at which `old` was measured; by default its own, or the usual ones.
    """
    measured = fitting.defining_points(points or old.points or likely_points(old))
    # The same constants over their widest range, since a fixed point may lie just outside `old`'s.
    wide = Calibration.from_named(old.r0_ohm, old.coefficients)
    subranges = _covered_subranges(*old.range_k)
    water_ohm = wide.resistance_ohm(FIXED_POINTS_K["TPW"])
    ratios = {}
    points_mk = {}
    for name in sorted(defining_points(combine(subranges))):
        old_name = _SHARED.get(name)
        t90_k = its90.FIXED_POINTS[name].t90_k
        t68_k = FIXED_POINTS_K[old_name] if old_name else from_its90_k(t90_k)
        ratios[name] = wide.resistance_ohm(t68_k) / water_ohm
        limits_mk = list(assumption_errors_mk(measured, t68_k).values())
        if not old_name:
            limits_mk.append(_POLYNOMIALS_WITHIN_MK)
        if old_name not in measured:
            limits_mk.append(next(size for top_k, size in _REPRODUCIBLE_MK if t68_k < top_k))
        points_mk[name] = 2 * math.hypot(*limits_mk) / math.sqrt(3)
    return Converted(its90.fit(subranges, ratios, water_ohm), points_mk)


def _covered_subranges(low_k: float, high_k: float) -> list[str]:
    """The widest lower and upper subranges of the ITS-90 that a range of T68 covers."""
    lower = [name for name, end_k in _LOWER_ENDS_K.items() if low_k <= end_k]
    upper = [name for name, end_k in _UPPER_ENDS_K.items() if high_k >= end_k]
    names = lower[:1] + upper[:1]
    if not names or high_k < 303:
        raise ValueError("its range covers no subrange of the ITS-90: it must reach 30 °C")
    return names
