"""Choosing and fitting a thermometer's curve, so that at least one point is spare as a check."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from thermometry import cvd, its90, least_squares, thermocouples
from thermometry._arrays import Array, as_array
from thermometry.by_comparison.curves import PRT, SPRT, Curve
from thermometry.by_comparison.types import FittedCurve
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.reference import unchecked_ratio
from thermometry.its90.regression import design
from thermometry.its90.subranges import combine

LEAST_POINTS = 3
LARGEST_GAIN = 1.5
_UPPER_SUBRANGES = ("TPW-Ga", "TPW-In", "TPW-Sn", "TPW-Zn", "TPW-Al")


def subranges_for(low_c: float, high_c: float) -> list[str]:
    """The narrowest subranges of the ITS-90 that cover these temperatures."""
    if -39 <= low_c < 0 and high_c <= 30:
        return ["Hg-Ga"]
    names = []
    if low_c < 0:
        names.append("Ar-TPW")
    if high_c > 1:
        names.append(_upper_subrange(high_c))
    return names


def _upper_subrange(high_c: float) -> str:
    for name in _UPPER_SUBRANGES:
        if high_c <= its90.SUBRANGES[name].use_range_c[1]:
            return name
    return _UPPER_SUBRANGES[-1]


def fit(
    nominal: Curve,
    range_c: tuple[float, float],
    t90_c: Sequence[float],
    readings: Sequence[float],
    uncertainties_c: Sequence[float],
) -> tuple[Curve, least_squares.Fit]:
    """The residuals are in °C. `range_c` is that of the set points, and chooses the equation."""
    if len(t90_c) < LEAST_POINTS:
        raise ValueError(f"a comparison needs at least {LEAST_POINTS} set points")
    temperatures_c = as_array(t90_c)
    sizes_c = as_array(uncertainties_c)
    if nominal.kind == SPRT:
        return _fit_sprt(range_c, temperatures_c, readings, sizes_c)
    slopes = np.array([nominal.slope(point_c) for point_c in t90_c])
    sizes = sizes_c * slopes
    degree = _degree(nominal, range_c, len(t90_c))
    if nominal.kind == PRT:
        prt = cvd.fit(temperatures_c, readings, sizes, "abc"[:degree])
        fitted = prt.fit
        assert fitted is not None, "it was fitted"
        coefficients = {"r0_ohm": prt.r0_ohm, "a": prt.a, "b": prt.b, "c": prt.c}
    else:
        fitted = thermocouples.fit(nominal.kind, temperatures_c, readings, sizes, degree).fit
        assert fitted is not None, "it was fitted"
        coefficients = deviation_coefficients(fitted)
    return Curve(nominal.kind, coefficients), replace(fitted, residuals=fitted.residuals / slopes)


def _fit_sprt(
    range_c: tuple[float, float], t90_c: Array, resistances_ohm: Sequence[float], sizes_c: Array
) -> tuple[Curve, least_squares.Fit]:
    names = subranges_for(*range_c)
    t90_k = t90_c + ZERO_CELSIUS_K
    sprt, fitted = its90.fit_least_squares(names, t90_k, resistances_ohm, None, sizes_c)
    if not fitted.degrees_of_freedom:
        raise ValueError(f"{' with '.join(names)} needs at least {len(t90_c) + 1} set points")
    return Curve(SPRT, {**sprt.coefficients, "r_tpw_ohm": sprt.r_tpw_ohm}), fitted


def deviation_coefficients(fitted: least_squares.Fit) -> dict[str, float]:
    """The coefficients of a thermocouple's fitted deviation, as `Curve` names them."""
    return {f"d{power}": value for power, value in enumerate(fitted.coefficients.tolist())}


def described(curve: Curve, fitted: least_squares.Fit) -> FittedCurve:
    """A curve and its fit, as plain values."""
    return {
        "curve": {"kind": curve.kind, "coefficients": dict(curve.coefficients)},
        "fit": {
            "reduced_chi_squared": fitted.reduced_chi_squared,
            "degrees_of_freedom": fitted.degrees_of_freedom,
            "covariance": fitted.covariance.tolist(),
        },
    }


def _degree(nominal: Curve, range_c: tuple[float, float], count: int) -> int:
    """How many coefficients a PRT or a thermocouple gets besides the constant."""
    needs_third = range_c[0] < -20 if nominal.kind == PRT else count > 5
    return min(count - 2, 3 if needs_third else 2)


def _design(nominal: Curve, range_c: tuple[float, float], count: int, t90_c: Array) -> Array:
    """The design matrix of a fit to `count` points, in degrees for a unit of each coefficient."""
    if nominal.kind == SPRT:
        t90_k = t90_c + ZERO_CELSIUS_K
        return design(combine(subranges_for(*range_c)), t90_k, unchecked_ratio(t90_k), np.inf, 1.0)
    degree = _degree(nominal, range_c, count)
    terms = cvd.design(t90_c, degree) if nominal.kind == PRT else np.vander(t90_c, degree + 1)
    slopes = as_array([nominal.slope(point_c) for point_c in t90_c.tolist()])
    return as_array(terms / slopes[:, None])


def gain(
    nominal: Curve, range_c: tuple[float, float], t90_c: Sequence[float], sizes: Sequence[float]
) -> tuple[float, float]:
    """The greatest ratio of the fitted curve's uncertainty to that of its larger neighbouring
    point, and the temperature at which that is. `t90_c` must rise, and `sizes` are its points'
    uncertainties.
    """
    points_c = as_array(t90_c)
    of_points = as_array(sizes)
    between_c = np.linspace(points_c[:-1], points_c[1:], 9)
    weighted = _design(nominal, range_c, len(points_c), points_c) / of_points[:, None]
    column_lengths = np.linalg.norm(weighted, axis=0) + 1e-300
    between = _design(nominal, range_c, len(points_c), between_c.ravel()) / column_lengths
    inverse = np.linalg.pinv(weighted / column_lengths, rcond=1e-14)
    of_curve = np.linalg.norm(between @ inverse, axis=1).reshape(between_c.shape)
    gains = (of_curve / np.maximum(of_points[:-1], of_points[1:])).ravel()
    return float(gains.max()), float(between_c.flat[gains.argmax()])
