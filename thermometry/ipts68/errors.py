"""How an error at one point, or in an assumed constant, spreads over the range (section VI.3)."""

from collections.abc import Iterable
from functools import lru_cache

from thermometry._arrays import Values, as_array, like
from thermometry.ipts68 import reference
from thermometry.ipts68.calibration import ASSUMED_B, ASSUMED_C4, Calibration
from thermometry.ipts68.fitting import assumed_constants, defining_points, fit

_STEP_K = 1e-3
_LIMITS = {"B": 2.5e-10, "c4": 1e-14}  # how far an SPRT may be from each (section V.5)


@lru_cache(maxsize=64)
def _calibrated(points: tuple[str, ...], hot: str = "", **assumed: float) -> Calibration:
    """The reference thermometer, calibrated with the `hot` point a step too hot."""
    ratios = {}
    for point in points:
        t68_k = reference.FIXED_POINTS_K[point]
        if point == hot:
            t68_k += _STEP_K
        ratios[point] = reference.reference_ratio(t68_k)
    return fit(ratios, 1, None, **assumed)


def _error_k(points: list[str], t68_k: Values, hot: str = "", **assumed: float) -> Values:
    right = _calibrated(tuple(points))
    wrong = _calibrated(tuple(points), hot, **assumed)
    excess = right.ratio(t68_k) - wrong.ratio(t68_k)
    return like(t68_k, excess / reference.unchecked_slope(as_array(t68_k)))


def error_curves(points: Iterable[str], t68_k: Values) -> dict[str, Values]:
    """By defining point, the error of a measured temperature for each unit by which that point
    was too hot. At the point itself it is −1. "R0" is for the user's own R(0 °C).
    """
    defining = defining_points(points)
    curves = {name: _error_k(defining, t68_k, name) / _STEP_K for name in defining}
    slope_at_zero = reference.unchecked_slope(as_array(273.15))
    slope = reference.unchecked_slope(as_array(t68_k))
    curves["R0"] = like(t68_k, -reference.unchecked_ratio(t68_k) * slope_at_zero / slope)
    return curves


def assumption_errors_mk(points: Iterable[str], t68_k: Values) -> dict[str, Values]:
    """The largest likely error from each of "B" and "c4" that these points leave assumed."""
    defining = defining_points(points)
    moved = {
        "B": {"assumed_b": ASSUMED_B + _LIMITS["B"]},
        "c4": {"assumed_c4": ASSUMED_C4 + _LIMITS["c4"]},
    }
    return {
        name: 1000 * abs(_error_k(defining, t68_k, "", **moved[name]))
        for name in assumed_constants(defining)
    }
