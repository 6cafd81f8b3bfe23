"""The uncertainty that a report states, from either kind of budget."""

import math
from collections.abc import Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from thermometry._arrays import Array, Values, as_array, like
from thermometry.its90.fixed_points import FIXED_POINTS, TPW_K, scale_point
from thermometry.its90.reference import unchecked_slope
from thermometry.its90.subranges import SUBRANGES
from thermometry.uncertainty import water
from thermometry.uncertainty.coverage import Coverage, effective_degrees
from thermometry.uncertainty.elementary import R_TPW
from thermometry.uncertainty.linear import Linear
from thermometry.uncertainty.misses import Miss
from thermometry.uncertainty.propagation import (
    SubrangeUncertainty,
    contributions_mk,
    defining_only,
    propagated_mk,
    search_grid_k,
)
from thermometry.uncertainty.types import FinitePart, StoredCovariance


def mk_per_unit(output: str, linear: Linear) -> float:
    """The millikelvins for each unit of an output, which is W at a point or R(TPW)."""
    if output == R_TPW:
        return 1000 / linear.values[R_TPW] / float(unchecked_slope(TPW_K))
    return 1000 / float(unchecked_slope(FIXED_POINTS[output].t90_k))


def weights(subrange: str, points: Sequence[str], t90_k: Array) -> Array:
    """A row for each temperature: how far it moves when each point moves by one."""
    one_each = defining_only(subrange, dict.fromkeys(points, 1.0))
    by_point = contributions_mk(subrange, one_each, t90_k)
    return np.stack([by_point.get(point, 0 * t90_k) for point in points], axis=-1)


@dataclass(frozen=True)
class PointCovariance:
    """Standard uncertainties at the points, as temperatures."""

    points: list[str]
    covariance_mk2: list[list[float]]
    finite_parts: list[FinitePart]  # the parts that have finite degrees of freedom

    @classmethod
    def exact(cls, points: Sequence[str]) -> "PointCovariance":
        return cls(list(points), [[0.0] * len(points) for _ in points], [])

    @classmethod
    def of_model(cls, linear: Linear, points: Sequence[str]) -> "PointCovariance":
        outputs = [*points, R_TPW]
        scale = as_array([mk_per_unit(name, linear) for name in outputs])
        finite = [
            [group.degrees_of_freedom, (part.T * scale).tolist()]
            for group, part in linear.parts(outputs)
            if math.isfinite(group.degrees_of_freedom)
        ]
        covariance = linear.covariance(outputs) * np.outer(scale, scale)
        return cls([*points, "TPW"], covariance.tolist(), finite)

    def as_json(self) -> StoredCovariance:
        return {
            "points": list(self.points),
            "covariance_mk2": deepcopy(self.covariance_mk2),
            "finite_parts": deepcopy(self.finite_parts),
        }

    def plus(
        self, effects_mk: Mapping[str, float], degrees_of_freedom: float = math.inf
    ) -> "PointCovariance":
        """The covariance with one more independent quantity, which moves these points together."""
        effects = [effects_mk.get(point, 0.0) for point in self.points]
        covariance = as_array(self.covariance_mk2) + np.outer(effects, effects)
        finite = [[degrees_of_freedom, [effects]]] if math.isfinite(degrees_of_freedom) else []
        return PointCovariance(self.points, covariance.tolist(), [*self.finite_parts, *finite])

    def combined(self, weighted: Array, more_mk: float = 0.0) -> tuple[Array, Array]:
        """The standard uncertainty of each weighted sum, and its degrees of freedom."""
        variance = ((weighted @ as_array(self.covariance_mk2)) * weighted).sum(axis=-1)
        variance = np.maximum(variance, 0) + more_mk**2
        parts = (
            (((weighted @ as_array(effects).T) ** 2).sum(axis=-1), freedom)
            for freedom, effects in self.finite_parts
        )
        return np.sqrt(variance), effective_degrees(variance, parts)


@dataclass(frozen=True)
class Expanded:
    size_mk: Array
    k: Array
    degrees_of_freedom: Array


def expand(
    sets: Sequence[PointCovariance], rules: Sequence[Coverage], weighted: Array, more_mk: float = 0
) -> Expanded:
    """The expanded uncertainty of each weighted sum of the points. It is the largest over the
    sets, one for each current, and over the budgets' rules of coverage.
    """
    candidates = []
    for covariance in sets:
        size_mk, freedom = covariance.combined(weighted, more_mk)
        k = np.max([rule.k(freedom) for rule in rules], axis=0)
        candidates.append([k * size_mk, k, freedom])
    stacked = np.array(candidates)
    largest = np.argmax(stacked[:, :1], axis=0)[np.newaxis]
    return Expanded(*np.take_along_axis(stacked, largest, axis=0)[0])


def least_stated_mk(capability_mk: float, k: Any) -> Any:
    """The least uncertainty that may be stated at `k`, for a capability declared at k = 2.

    The capability is rounded up to two digits, because a report could otherwise print less.
    """
    two_digits = Context(prec=2, rounding=ROUND_CEILING).plus(Decimal(repr(capability_mk)))
    return float(two_digits) * np.maximum(k / 2, 1)


def declared_between_mk(capability_mk: Mapping[float, float], t_k: Array) -> Array:
    """The capability at `t_k`: along straight lines between the temperatures that have one, and
    level beyond them.
    """
    declared = sorted((at_k, size_mk) for at_k, size_mk in capability_mk.items() if size_mk)
    if not declared:
        return np.zeros_like(t_k)
    sizes_mk = [float(least_stated_mk(size_mk, 2)) for _, size_mk in declared]
    return as_array(np.interp(t_k, [at_k for at_k, _ in declared], sizes_mk))


@dataclass(frozen=True)
class StatedUncertainty(SubrangeUncertainty):
    """A subrange's uncertainty, with correlations and degrees of freedom. It is never below the
    best capability, or the water point's own uncertainty.
    """

    sets: Sequence[PointCovariance] = ()
    rules: Sequence[Coverage] = ()
    capability_mk: Mapping[str, float] = field(default_factory=dict)  # by point or subrange
    water_mk: float = 0.0
    miss: Miss | None = None
    r_tpw_mk: float | None = None  # of R(273.16 K), in ohms; None if that is not known

    def total_mk(self, t90_k: Values) -> Values:
        """A miss is not corrected for, so it is added outright (JCGM 100 section F.2.4.5)."""
        t90 = as_array(t90_k)
        return like(t90_k, super().total_mk(t90) + self._missed_mk(t90))

    def maximum_mk(self) -> float:
        grid_k = search_grid_k(SUBRANGES[self.subrange].defined_range_k)
        return float(self.total_mk(grid_k).max())

    def of_resistance_mk(self, t90_k: Array) -> Array | None:
        if self.r_tpw_mk is None:
            return None
        from_ohm_mk = self.r_tpw_mk * water.sensitivity(t90_k)
        return as_array(np.hypot(super().total_mk(t90_k), from_ohm_mk) + self._missed_mk(t90_k))

    def from_points_mk(self, t90_k: Array) -> Array:
        expanded = expand(self.sets, self.rules, self._weights(t90_k))
        floors_mk = (
            self._propagated_capability_mk(t90_k, expanded.k),
            self._floor_mk(t90_k, expanded.k),
        )
        return as_array(np.max([expanded.size_mk, *floors_mk], axis=0))

    def coverage(self, t90_k: Array) -> tuple[Array, Array]:
        expanded = self._expanded(t90_k)
        return expanded.k, expanded.degrees_of_freedom

    def is_raised(self, t90_k: Array) -> Array:
        """Whether the uncertainty at each temperature was raised to the best capability."""
        without_mk = np.maximum(self._expanded(t90_k).size_mk, self.water_mk)
        return np.asarray(self._interpolated_mk(t90_k) > without_mk * (1 + 1e-9))

    def _missed_mk(self, t90_k: Array) -> Array:
        """The miss itself, or more where a defining point that is blamed for it has more effect."""
        if not self.miss:
            return np.zeros_like(t90_k)
        effects_mk = contributions_mk(self.subrange, self.miss.blamed_mk, t90_k).values()
        itself_mk = np.full(t90_k.shape, self.miss.size_mk)
        return as_array(np.max([itself_mk, *map(np.abs, effects_mk)], axis=0))

    def _weights(self, t90_k: Array) -> Array:
        return weights(self.subrange, self.sets[0].points, t90_k)

    def _expanded(self, t90_k: Array) -> Expanded:
        return expand(self.sets, self.rules, self._weights(t90_k), self._non_uniqueness_mk / 2)

    def _propagated_capability_mk(self, t90_k: Array, k: Array) -> Array:
        least_mk = {
            point: float(least_stated_mk(self.capability_mk.get(scale_point(point), 0.0), 2))
            for point in self.fixed_points_mk
        }
        if not any(least_mk.values()):
            return np.zeros_like(t90_k)
        return as_array(propagated_mk(self.subrange, least_mk, t90_k) * np.maximum(k / 2, 1))

    def _floor_mk(self, t90_k: Array, k: Array) -> Array:
        """The least that is stated. It is needed because a propagated uncertainty vanishes at the
        water point, and sags between the other points.
        """
        low_k, high_k = SUBRANGES[self.subrange].defined_range_k
        at_points_mk = {
            FIXED_POINTS[name].t90_k: size_mk
            for name, size_mk in self.capability_mk.items()
            if name in FIXED_POINTS and low_k <= FIXED_POINTS[name].t90_k <= high_k
        }
        between_mk = declared_between_mk(at_points_mk, t90_k) * np.maximum(k / 2, 1)
        at_water_mk = least_stated_mk(self.capability_mk.get("TPW", 0.0), k)
        return as_array(np.maximum(np.maximum(between_mk, at_water_mk), self.water_mk))

    def _interpolated_mk(self, t90_k: Array) -> Array:
        expanded = self._expanded(t90_k)
        through_points = np.hypot(
            self._propagated_capability_mk(t90_k, expanded.k),
            self._non_uniqueness_mk * expanded.k / 2,
        )
        declared = least_stated_mk(self.capability_mk.get(self.subrange, 0.0), expanded.k)
        candidates = [expanded.size_mk, through_points, declared, self._floor_mk(t90_k, expanded.k)]
        return as_array(np.max(candidates, axis=0))
