"""The fixed points, the reference function below 0 °C, and t′ above it."""

from collections.abc import Mapping
from types import MappingProxyType

import numpy as np
from numpy.polynomial import Polynomial

from thermometry._arrays import Array, Values, as_array, like, require_within
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

# Table III.1. "20K", "Ne" and "O2" are boiling points here, unlike on the ITS-90.
FIXED_POINTS_K: Mapping[str, float] = MappingProxyType(
    {
        "eH2": 13.81,
        "17K": 17.042,
        "20K": 20.28,
        "Ne": 27.102,
        "O2TP": 54.361,
        "Ar": 83.798,
        "O2": 90.188,
        "TPW": 273.16,
        "Steam": 373.15,
        "Sn": 505.1181,
        "Zn": 692.73,
    }
)
# The constants of the reference thermometer (section III.1.d).
ALPHA = 3.9259668e-3
DELTA = 1.496334
# The functions are used a little past the scale's ends, 13.81 K and 903.89 K.
LOWEST_K = 12.0
HIGHEST_K = 904.15

# fmt: off
_TABLE_III_2 = (
    38.59276, 43.44837, 39.10887, 38.69352, 32.56883, 24.70158, 53.03828, 77.35767, -95.75103,
    -223.52892, 239.50285, 524.64944, -319.79981, -787.60686, 179.54782, 700.42832, 29.48666,
    -335.24378, -77.25660, 66.76292, 24.44911,
)
# fmt: on
_KELVINS = Polynomial(_TABLE_III_2, domain=[-6.56, 0])  # of ln W: equation III.3
_KELVINS_SLOPE = _KELVINS.deriv()
_GRID_LN_W = np.linspace(-7.0, 0.01, 1500)
_GRID_K = _KELVINS(_GRID_LN_W)
# t68 − t′, by equation III.8.
_CORRECTION = Polynomial.fromroots([0, 100, 419.58, 630.74]) * 0.045 / (1e4 * 419.58 * 630.74)


def cold_temperature_k(wr: Array) -> Array:
    """T68 below 0 °C, by the reference function."""
    return as_array(_KELVINS(np.log(wr)))


def cold_ratio(t68_k: Array) -> Array:
    """The inverse of `cold_temperature_k`, by Newton's method."""
    ln_w = np.interp(t68_k, _GRID_K, _GRID_LN_W)
    for _ in range(3):
        ln_w = ln_w - (_KELVINS(ln_w) - t68_k) / _KELVINS_SLOPE(ln_w)
    return as_array(np.exp(ln_w))


def primed_c(t68_k: Array) -> Array:
    """The t′ of a temperature above 0 °C, by iterating equation III.8."""
    t68_c = t68_k - ZERO_CELSIUS_K
    primed = t68_c
    for _ in range(5):
        primed = t68_c - _CORRECTION(primed)
    return primed


def a_and_b(alpha: float, delta: float) -> tuple[float, float]:
    return alpha * (1 + delta / 100), -1e-4 * alpha * delta


def warm_ratio(t68_k: Array, a: float, b: float) -> Array:
    """W above 0 °C, by equation III.9b."""
    primed = primed_c(t68_k)
    return 1 + a * primed + b * primed**2


def warm_temperature_k(w: Array, a: float, b: float) -> Array:
    primed = 2 * (w - 1) / (a + np.sqrt(a**2 + 4 * b * (w - 1)))
    return as_array(primed + _CORRECTION(primed) + ZERO_CELSIUS_K)


def unchecked_ratio(t68_k: Array | float) -> Array:
    t68 = as_array(t68_k)
    warm = warm_ratio(np.maximum(t68, ZERO_CELSIUS_K), *a_and_b(ALPHA, DELTA))
    return np.where(t68 < ZERO_CELSIUS_K, cold_ratio(np.minimum(t68, ZERO_CELSIUS_K)), warm)


def unchecked_slope(t68_k: Array | float) -> Array:
    return (unchecked_ratio(t68_k + 1e-3) - unchecked_ratio(t68_k - 1e-3)) / 2e-3


def require_within_scale(t68_k: Array) -> None:
    require_within(t68_k, LOWEST_K, HIGHEST_K, "K", f"the IPTS-68's {LOWEST_K} K to {HIGHEST_K} K")


def reference_ratio(t68_k: Values) -> Values:
    """W_CCT-68. Above 0 °C, it is W of the thermometer that the function was made to join."""
    require_within_scale(as_array(t68_k))
    return like(t68_k, unchecked_ratio(t68_k))


def reference_temperature_k(wr: Values) -> Values:
    w = as_array(wr)
    low, high = unchecked_ratio(as_array([LOWEST_K, HIGHEST_K]))
    require_within(w, low, high, "", f"the IPTS-68's ratios, {low:.8f} to {high:.8f}")
    warm_k = warm_temperature_k(w, *a_and_b(ALPHA, DELTA))
    return like(wr, np.where(w < 1, cold_temperature_k(np.minimum(w, 1)), warm_k))
