"""The curve that suits a thermometer and its points, with a point to spare as a check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermometry import cvd, its90, least_squares, thermocouples
from thermometry._arrays import Array, as_array
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.reference import unchecked_ratio
from thermometry.its90.regression import design
from thermometry.its90.subranges import combine

LEAST_POINTS = 3
LARGEST_GAIN = 1.5
_UPPER = ("TPW-Ga", "TPW-In", "TPW-Sn", "TPW-Zn", "TPW-Al")


def subranges_for(low_c: float, high_c: float) -> list[str]:
    if -39 <= low_c < 0 and high_c <= 30:
        return ["Hg-Ga"]
    upper = [name for name in _UPPER if high_c <= its90.SUBRANGES[name].use_range_c[1]][:1]
    return ["Ar-TPW"] * (low_c < 0) + (upper or ["TPW-Al"]) * (high_c > 1)


def fit(
    nominal: Curve,
    range_c: tuple[float, float],
    t90_c: Sequence[float],
    readings: Sequence[float],
    uncertainties_c: Sequence[float],
) -> tuple[Curve, least_squares.Fit]:
    """The residuals are in °C. `range_c` is that of the set points, and chooses the equation."""
    count, t90, sizes_c = len(t90_c), as_array(t90_c), as_array(uncertainties_c)
    if count < LEAST_POINTS:
        raise ValueError(f"a comparison needs at least {LEAST_POINTS} set points")
    if nominal.kind == SPRT:
        names = subranges_for(*range_c)
        sprt, found = its90.fit_least_squares(names, t90 + ZERO_CELSIUS_K, readings, None, sizes_c)
        if not found.degrees_of_freedom:
            raise ValueError(f"{' with '.join(names)} needs at least {count + 1} set points")
        return Curve(SPRT, {**sprt.coefficients, "r_tpw_ohm": sprt.r_tpw_ohm}), found
    slopes = np.array([nominal.slope(each) for each in t90_c])
    if nominal.kind == PRT:
        letters = "abc"[: _degree(nominal, range_c, count)]
        prt = cvd.fit(t90, readings, sizes_c * slopes, letters)
        named, fitted = {"r0_ohm": prt.r0_ohm, "a": prt.a, "b": prt.b, "c": prt.c}, prt.fit
    else:
        degree = _degree(nominal, range_c, count)
        fitted = thermocouples.fit(nominal.kind, t90, readings, sizes_c * slopes, degree).fit
        values = fitted.coefficients.tolist() if fitted else []
        named = {f"d{power}": each for power, each in enumerate(values)}
    assert fitted is not None, "both were fitted"
    return Curve(nominal.kind, named), replace(fitted, residuals=fitted.residuals / slopes)


def _degree(nominal: Curve, range_c: tuple[float, float], count: int) -> int:
    has_third = range_c[0] < -20 if nominal.kind == PRT else count > 5
    return min(count - 2, 2 + has_third)


def _design(nominal: Curve, range_c: tuple[float, float], count: int, t90_c: Array) -> Array:
    """Degrees for each unit of each coefficient."""
    if nominal.kind == SPRT:
        t90_k = t90_c + ZERO_CELSIUS_K
        return design(combine(subranges_for(*range_c)), t90_k, unchecked_ratio(t90_k), np.inf, 1.0)
    degree = _degree(nominal, range_c, count)
    terms = cvd.design(t90_c, degree) if nominal.kind == PRT else np.vander(t90_c, degree + 1)
    return as_array(terms / as_array([nominal.slope(each) for each in t90_c.tolist()])[:, None])


def gain(
    nominal: Curve, range_c: tuple[float, float], t90_c: Sequence[float], sizes: Sequence[float]
) -> tuple[float, float]:
    """The fitted curve's uncertainty over that of the larger neighbouring point, where that is
    greatest; and that temperature. `t90_c` rises.
    """
    t90, own = as_array(t90_c), as_array(sizes)
    between_c = np.linspace(t90[:-1], t90[1:], 9)
    rows = _design(nominal, range_c, len(t90), t90) / own[:, None]
    lengths = np.linalg.norm(rows, axis=0) + 1e-300
    wanted = _design(nominal, range_c, len(t90), between_c.ravel()) / lengths
    curve = np.linalg.norm(wanted @ np.linalg.pinv(rows / lengths, rcond=1e-14), axis=1)
    gains = (curve.reshape(between_c.shape) / np.maximum(own[:-1], own[1:])).ravel()
    return float(gains.max()), float(between_c.flat[gains.argmax()])
