"""The uncertainty that a report states, from either kind of budget."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_CEILING, Context, Decimal
from typing import Any

import numpy as np

from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import FIXED_POINTS, TPW_K, scale_point
from thermometry.its90.reference import unchecked_slope
from thermometry.uncertainty.budgets import Tabulated
from thermometry.uncertainty.coverage import Coverage, effective_degrees
from thermometry.uncertainty.elementary import R_TPW
from thermometry.uncertainty.linear import Linear
from thermometry.uncertainty.propagation import (
    SubrangeUncertainty,
    contributions_mk,
    defining_only,
    propagated_mk,
)


def mk_per_unit(output: str, linear: Linear) -> float:
    """Of W at a point, or of R(TPW)."""
    if output == R_TPW:
        return 1000 / linear.values[R_TPW] / float(unchecked_slope(TPW_K))
    return 1000 / float(unchecked_slope(FIXED_POINTS[output].t90_k))


def weights(subrange: str, points: Sequence[str], t90_k: Array) -> Array:
    """A row for each temperature: how far it moves when each point moves by one."""
    found = contributions_mk(subrange, defining_only(subrange, dict.fromkeys(points, 1.0)), t90_k)
    return np.stack([found.get(point, 0 * t90_k) for point in points], axis=-1)


@dataclass(frozen=True)
class PointCovariance:
    """Standard uncertainties at the points, as temperatures."""

    points: list[str]
    covariance_mk2: list[list[float]]
    # Of each part that has finite degrees of freedom: those, and its effects at the points.
    finite_parts: list[Any]

    @classmethod
    def of_tables(cls, tables: Mapping[str, Tabulated]) -> "PointCovariance":
        sizes_mk = np.diag([each.standard_mk for each in tables.values()])
        parts = zip((each.degrees_of_freedom for each in tables.values()), sizes_mk, strict=True)
        finite = [[each, [row.tolist()]] for each, row in parts if math.isfinite(each)]
        return cls(list(tables), (sizes_mk**2).tolist(), finite)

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

    def combined(self, weighted: Array, more_mk: float = 0.0) -> tuple[Array, Array]:
        """The standard uncertainty of each weighted sum, and its degrees of freedom."""
        variance = ((weighted @ as_array(self.covariance_mk2)) * weighted).sum(axis=-1)
        variance = np.maximum(variance, 0) + more_mk**2
        parts = (
            (((weighted @ as_array(effects).T) ** 2).sum(axis=-1), each)
            for each, effects in self.finite_parts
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
    """The largest over the sets, one for each current, and over the budgets' rules of coverage."""
    candidates = []
    for each in sets:
        size_mk, freedom = each.combined(weighted, more_mk)
        k = np.max([rule.k(freedom) for rule in rules], axis=0)
        candidates.append([k * size_mk, k, freedom])
    stacked = np.array(candidates)
    largest = np.argmax(stacked[:, :1], axis=0)[np.newaxis]
    return Expanded(*np.take_along_axis(stacked, largest, axis=0)[0])


def least_stated_mk(capability_mk: float, k: Any) -> Any:
    """A capability is declared at k = 2. It is rounded up, or two digits could print less."""
    two_digits = Context(prec=2, rounding=ROUND_CEILING).plus(Decimal(repr(capability_mk)))
    return float(two_digits) * np.maximum(k / 2, 1)


@dataclass(frozen=True)
class StatedUncertainty(SubrangeUncertainty):
    """With correlations, degrees of freedom, and never below the best capability."""

    sets: Sequence[PointCovariance] = ()
    rules: Sequence[Coverage] = ()
    capability_mk: Mapping[str, float] = field(default_factory=dict)  # by point or subrange

    def from_points_mk(self, t90_k: Array) -> Array:
        found = expand(self.sets, self.rules, self._weights(t90_k))
        return as_array(np.maximum(found.size_mk, self._least_from_points_mk(t90_k, found.k)))

    def coverage(self, t90_k: Array) -> tuple[Array, Array]:
        found = self._expanded(t90_k)
        return found.k, found.degrees_of_freedom

    def is_raised(self, t90_k: Array) -> Array:
        return np.asarray(self._interpolated_mk(t90_k) > self._expanded(t90_k).size_mk * (1 + 1e-9))

    def _weights(self, t90_k: Array) -> Array:
        return weights(self.subrange, self.sets[0].points, t90_k)

    def _expanded(self, t90_k: Array) -> Expanded:
        return expand(self.sets, self.rules, self._weights(t90_k), self._non_uniqueness_mk / 2)

    def _least_from_points_mk(self, t90_k: Array, k: Array) -> Array:
        least = {
            point: float(least_stated_mk(self.capability_mk.get(scale_point(point), 0.0), 2))
            for point in self.fixed_points_mk
        }
        return as_array(propagated_mk(self.subrange, least, t90_k) * np.maximum(k / 2, 1))

    def _interpolated_mk(self, t90_k: Array) -> Array:
        found = self._expanded(t90_k)
        through_points = np.hypot(
            self._least_from_points_mk(t90_k, found.k), self._non_uniqueness_mk * found.k / 2
        )
        declared = least_stated_mk(self.capability_mk.get(self.subrange, 0.0), found.k)
        return as_array(np.max([found.size_mk, through_points, declared], axis=0))
