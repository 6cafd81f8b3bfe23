"""The two reference functions (NIST SP 250-81 section 2.1) and their exact inverse."""

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval

from thermometry._arrays import Array, Values, as_array, like, require_within
from thermometry.its90.fixed_points import FIXED_POINTS, TPW_K, ZERO_CELSIUS_K

# SP 250-81 Table 3, which misprints A5 as -0.61893395.
# fmt: off
_A = (-2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
      0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
_B = (0.183324722, 0.240975303, 0.209108771, 0.190439972, 0.142648498, 0.077993465,
      0.012475611, -0.032267127, -0.075291522, -0.056470670, 0.076201285, 0.123893204,
      -0.029201193, -0.091173542, 0.001317696, 0.026025526)
_C = (2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444, 0.00511868, 0.00187982,
      -0.00204472, -0.00046122, 0.00045724)
_D = (439.932854, 472.418020, 37.684494, 7.472018, 2.920828, 0.005184, -0.963864, -0.188732,
      0.191203, 0.049025)
# fmt: on

LOWEST_K = FIXED_POINTS["eH2"].t90_k
HIGHEST_K = FIXED_POINTS["Ag"].t90_k
# A W or R printed for the very end of a range may round to just outside it.
ROUNDING_ALLOWANCE_K = 5e-5


def _lower_variable(t90_k: Array) -> Array:
    return (np.log(t90_k / TPW_K) + 1.5) / 1.5


def _upper_variable(t90_k: Array) -> Array:
    return (t90_k - 754.15) / 481


def _lower_function(t90_k: Array) -> Array:
    return as_array(np.exp(polyval(_lower_variable(t90_k), _A)))


def _upper_function(t90_k: Array) -> Array:
    return as_array(polyval(_upper_variable(t90_k), _C))


# Their rounded coefficients leave the two functions 5e-9 apart, and neither gives 1 at 273.16 K.
# Over these 30 mK the upper one is nudged by at most 5.4e-9 (1.3 µK), so that Wr is continuous,
# is the published upper function at 0 °C, and is exactly 1 at the water triple point.
_SEAM_K = as_array([273.14, ZERO_CELSIUS_K, TPW_K, 273.17])
_SEAM_NUDGE = as_array(
    [
        _lower_function(_SEAM_K)[0] - _upper_function(_SEAM_K)[0],
        0.0,
        1 - _upper_function(_SEAM_K)[2],
        0.0,
    ],
)


def unchecked_ratio(t90_k: Array | float) -> Array:
    """Wr with no range check: ranges of use reach slightly past the scale's ends."""
    t90 = as_array(t90_k)
    upper = _upper_function(t90) + np.interp(t90, _SEAM_K, _SEAM_NUDGE)
    return np.where(t90 < _SEAM_K[0], _lower_function(np.minimum(t90, TPW_K)), upper)


def unchecked_slope(t90_k: Array | float) -> Array:
    t90 = as_array(t90_k)
    cold = np.minimum(t90, TPW_K)
    lower = _lower_function(cold) * polyval(_lower_variable(cold), polyder(_A)) / (1.5 * cold)
    return np.where(t90 < _SEAM_K[0], lower, polyval(_upper_variable(t90), polyder(_C)) / 481)


def unchecked_temperature_k(wr: Array | float) -> Array:
    ratio = as_array(wr)
    t90_k = np.where(
        ratio < 1,
        TPW_K * polyval((np.minimum(ratio, 1) ** (1 / 6) - 0.65) / 0.35, _B),
        ZERO_CELSIUS_K + polyval((ratio - 2.64) / 1.64, _D),
    )
    # The published inverses are up to 0.13 mK off; two Newton steps reach rounding error.
    for _ in range(2):
        t90_k = t90_k - (unchecked_ratio(t90_k) - ratio) / unchecked_slope(t90_k)
    return t90_k


_RANGE_K = (LOWEST_K - ROUNDING_ALLOWANCE_K, HIGHEST_K + ROUNDING_ALLOWANCE_K)
_RANGE_WR = (float(unchecked_ratio(_RANGE_K[0])), float(unchecked_ratio(_RANGE_K[1])))
_RANGE_TEXT = f"the range of the ITS-90 reference functions, {LOWEST_K} K to {HIGHEST_K} K"


def _in_range(t90_k: Array | float) -> Array:
    t90 = as_array(t90_k)
    require_within(t90, *_RANGE_K, "K", _RANGE_TEXT)
    return t90


def reference_ratio(t90_k: Values) -> Values:
    """Wr(T90), from 13.8033 K to 1234.93 K."""
    return like(t90_k, unchecked_ratio(_in_range(t90_k)))


def reference_slope(t90_k: Values) -> Values:
    """dWr/dT90, per kelvin."""
    return like(t90_k, unchecked_slope(_in_range(t90_k)))


def reference_temperature_k(wr: Values) -> Values:
    """The exact inverse of `reference_ratio`."""
    ratio = as_array(wr)
    low, high = _RANGE_WR
    require_within(ratio, low, high, "", f"{_RANGE_TEXT} (Wr from {low:.6f} to {high:.6f})")
    return like(wr, unchecked_temperature_k(ratio))
