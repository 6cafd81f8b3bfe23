"""Fixed-point uncertainties propagated through a subrange (NIST SP 250-81 section 7).

The results have the coverage factor of the inputs.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from thermometry._arrays import Array, Values, as_array, like, require_within
from thermometry.its90.fixed_points import FIXED_POINTS, TPW_K, ZERO_CELSIUS_K, scale_point
from thermometry.its90.reference import (
    LOWEST_K,
    ROUNDING_ALLOWANCE_K,
    unchecked_ratio,
    unchecked_slope,
)
from thermometry.its90.subranges import SUBRANGES, Subrange, subrange_named
from thermometry.uncertainty.types import StoredSubrange


def combined_mk(components_mk: Iterable[float]) -> float:
    """The root sum of squares of independent components."""
    return math.hypot(*(_checked("a component", size_mk) for size_mk in components_mk))


def contributions_mk(
    subrange: str, uncertainties_mk: Mapping[str, float], t90_k: Values
) -> dict[str, Values]:
    """Each point's signed effect at `t90_k`, with the others taken as exact (section 7.2)."""
    chosen = subrange_named(subrange)
    t90 = _within(t90_k, *chosen.use_range_k, f"the range of use of {subrange}")
    w_al = float(unchecked_ratio(FIXED_POINTS["Al"].t90_k))
    at_points = unchecked_ratio(as_array([FIXED_POINTS[name].t90_k for name in chosen.points]))
    # Each weight is 1 at its own point and 0 at the others; together with TPW's they sum to 1.
    weights = chosen.terms(unchecked_ratio(t90), w_al) @ np.linalg.inv(
        chosen.terms(at_points, w_al)
    )
    by_point = {name: weights[..., index] for index, name in enumerate(chosen.points)}
    by_point["TPW"] = 1 - weights.sum(axis=-1)
    if {"Ga", "GaTP"} <= set(uncertainties_mk):
        raise ValueError("give the uncertainty of Ga or of GaTP, not both")
    result = {}
    for name, size_mk in uncertainties_mk.items():
        if scale_point(name) not in by_point:
            raise ValueError(f"{name} is not a point of {subrange}: use {', '.join(by_point)}")
        in_w = _checked(name, size_mk) * unchecked_slope(FIXED_POINTS[name].t90_k)
        result[name] = like(t90_k, by_point[scale_point(name)] * in_w / unchecked_slope(t90))
    return result


def propagated_mk(subrange: str, uncertainties_mk: Mapping[str, float], t90_k: Values) -> Values:
    """The root sum of squares of `contributions_mk`, for independent points."""
    t90 = as_array(t90_k)
    parts = contributions_mk(subrange, uncertainties_mk, t90).values()
    return like(t90_k, np.sqrt(sum((part**2 for part in parts), 0 * t90)))


def user_tpw_mk(uncertainty_mk: float, t90_k: Values) -> Values:
    """The effect of the user's own R(TPW), which divides every later reading (section 7.6)."""
    t90 = _within(t90_k, LOWEST_K, SUBRANGES["TPW-Ag"].use_range_k[1], "the range of SPRTs")
    in_w = unchecked_ratio(t90) * _checked("TPW", uncertainty_mk) * unchecked_slope(TPW_K)
    return like(t90_k, in_w / unchecked_slope(t90))


def search_grid_k(range_k: tuple[float, float]) -> Array:
    """The temperatures among which a largest uncertainty is looked for."""
    return np.geomspace(*range_k, 2001)


def defining_only(subrange: str, points_mk: Mapping[str, float]) -> dict[str, float]:
    """The entries for the subrange's defining points. The water point is left out, as in Table 16,
    because every other point's uncertainty holds it.
    """
    points = SUBRANGES[subrange].points
    return {name: size_mk for name, size_mk in points_mk.items() if scale_point(name) in points}


@dataclass(frozen=True)
class SubrangeUncertainty:
    """Fixed points, non-uniqueness and extrapolation together (sections 7.3 to 7.5)."""

    subrange: str
    fixed_points_mk: Mapping[str, float]
    non_uniqueness_1_mk: float = 0.0
    non_uniqueness_3_mk: float = 0.0
    extrapolation_mk: float = 0.0

    def __post_init__(self) -> None:
        given = {scale_point(name) for name in self.fixed_points_mk}
        needed = subrange_named(self.subrange).points
        if missing := [point for point in needed if point not in given]:
            raise ValueError(f"{self.subrange} needs the uncertainty of {', '.join(missing)}")
        _checked("extrapolation", self.extrapolation_mk)

    def as_json(self) -> StoredSubrange:
        return {
            "subrange": self.subrange,
            "fixed_points_mk": dict(self.fixed_points_mk),
            "non_uniqueness_1_mk": self.non_uniqueness_1_mk,
            "non_uniqueness_3_mk": self.non_uniqueness_3_mk,
            "extrapolation_mk": self.extrapolation_mk,
        }

    def total_mk(self, t90_k: Values) -> Values:
        """The uncertainty at a temperature.

        Table 15 gives only the largest non-uniqueness, so it is counted everywhere. Outside the
        defined range, extrapolation is one more component, and the result is never below Table
        17's: the largest value inside, plus extrapolation.
        """
        t90 = as_array(t90_k)
        total = self._interpolated_mk(t90)
        if self.extrapolation_mk:
            floor_mk = self._largest_interpolated_mk + self.extrapolation_mk
            beyond_mk = np.maximum(np.hypot(total, self.extrapolation_mk), floor_mk)
            total = np.where(self.is_extrapolated(t90), beyond_mk, total)
        return like(t90_k, total)

    def of_resistance_mk(self, t90_k: Array) -> Array | None:
        """The uncertainty of a temperature found with the report's own R(273.16 K); None if that
        is not known.
        """
        return None

    def is_extrapolated(self, t90_k: Array) -> Array:
        """Whether each temperature is past the subrange's furthest point from the water point."""
        chosen = SUBRANGES[self.subrange]
        low_k, high_k = chosen.defined_range_k
        past_k = low_k - t90_k if chosen.is_lower else t90_k - high_k
        return np.asarray(past_k > ROUNDING_ALLOWANCE_K)

    def maximum_mk(self) -> float:
        """The largest value over the defined range, as in Table 16."""
        return self._largest_interpolated_mk

    def maximum_in_use_mk(self) -> float:
        """The largest value over the range of use, as in Table 17."""
        at_ends = self.total_mk(as_array(SUBRANGES[self.subrange].use_range_k))
        return max(self.maximum_mk(), float(at_ends.max()))

    def maximum_of_resistance_mk(self) -> float | None:
        """The largest of `of_resistance_mk` over the range of use."""
        sizes_mk = self.of_resistance_mk(search_grid_k(SUBRANGES[self.subrange].use_range_k))
        return None if sizes_mk is None else float(sizes_mk.max())

    def coverage_at_maxima(self) -> tuple[float, float]:
        """The coverage factors of `maximum_mk` and of `maximum_in_use_mk`."""
        chosen = SUBRANGES[self.subrange]
        defined_k = search_grid_k(chosen.defined_range_k)
        in_use_k = np.concatenate([defined_k, chosen.use_range_k])
        places_k = as_array(
            [grid_k[self.total_mk(grid_k).argmax()] for grid_k in (defined_k, in_use_k)]
        )
        between, in_use = self.coverage(places_k)[0].tolist()
        return between, in_use

    def from_points_mk(self, t90_k: Array) -> Array:
        return as_array(propagated_mk(self.subrange, self.fixed_points_mk, t90_k))

    def coverage(self, t90_k: Array) -> tuple[Array, Array]:
        """The coverage factor that reports take the inputs to have, and the degrees of freedom."""
        return np.full_like(t90_k, 2), np.full_like(t90_k, np.inf)

    @cached_property
    def _largest_interpolated_mk(self) -> float:
        grid_k = search_grid_k(SUBRANGES[self.subrange].defined_range_k)
        return float(self._interpolated_mk(grid_k).max())

    @property
    def _non_uniqueness_mk(self) -> float:
        return combined_mk([self.non_uniqueness_1_mk, self.non_uniqueness_3_mk])

    def _interpolated_mk(self, t90_k: Array) -> Array:
        return as_array(np.hypot(self.from_points_mk(t90_k), self._non_uniqueness_mk))


def round_temperatures_k(subranges: Sequence[Subrange], most: int) -> list[float]:
    """The ends of the range of use, and round Celsius temperatures between them."""
    low_c = subranges[0].use_range_c[0]
    high_c = subranges[-1].use_range_c[1]
    steps_c = (2, 5, 10, 20, 25, 50, 100, 200)
    step_c = next(step_c for step_c in steps_c if (high_c - low_c) / step_c <= most)
    round_c = range(math.ceil(low_c / step_c) * step_c, math.floor(high_c) + 1, step_c)
    return [round(t90_c + ZERO_CELSIUS_K, 6) for t90_c in sorted({low_c, *round_c, high_c})]


def _within(t90_k: Array | float, low_k: float, high_k: float, what: str) -> Array:
    t90 = as_array(t90_k)
    accepted_k = (low_k - ROUNDING_ALLOWANCE_K, high_k + ROUNDING_ALLOWANCE_K)
    require_within(t90, *accepted_k, "K", f"{what}, {low_k} K to {high_k} K")
    return t90


def _checked(name: str, uncertainty_mk: float) -> float:
    if not (math.isfinite(uncertainty_mk) and uncertainty_mk >= 0):
        raise ValueError(f"the uncertainty of {name} must be zero or more, not {uncertainty_mk}")
    return uncertainty_mk
