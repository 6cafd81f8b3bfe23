"""Weighted linear least squares, and inverting a rising function."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thermometry._arrays import Array, as_array

__all__ = ["Fit"]


@dataclass(frozen=True)
class Fit:
    """Without stated uncertainties, the covariance follows from the residuals, and the reduced
    chi-squared is their variance. With no degree of freedom, what needs one is NaN.
    """

    coefficients: Array
    covariance: Array
    residuals: Array  # measured, less fitted
    reduced_chi_squared: float
    degrees_of_freedom: int
    leverages: Array  # how much of each point's own error the curve follows


def columns(**named: ArrayLike | None) -> list[Array]:
    """Finite lists of one length, the first's. A later one may be a single number, or None."""
    (first_name, first), *others = named.items()
    found = {first_name: as_array(first)}  # type: ignore[arg-type]
    shape = found[first_name].shape
    for name, values in others:
        given = as_array(1.0 if values is None else values)
        found[name] = np.full(shape, given) if given.ndim == 0 and "uncertainty" in name else given
    for name, each in found.items():
        if each.ndim != 1 or each.shape != shape or not np.isfinite(each).all():
            raise ValueError(f"{name} must be a list of finite numbers, one for each point")
        if "uncertainty" in name and not (each > 0).all():
            raise ValueError(f"every {name} must be above zero")
    return list(found.values())


def solve(design: Array, observed: Array, uncertainty: Array, *, is_weighted: bool) -> Fit:
    count, unknowns = design.shape
    weighted = design / uncertainty[:, None]
    # Powers of a temperature differ by many decades, so each column is brought to unit length.
    lengths = np.linalg.norm(weighted, axis=0)
    if count < unknowns or not lengths.all():
        raise ValueError(_too_few(unknowns))
    left, singular, right = np.linalg.svd(weighted / lengths, full_matrices=False)
    if singular[-1] < 1e-9 * singular[0]:
        raise ValueError(_too_few(unknowns))
    back = right.T / singular / lengths[:, None]
    coefficients = back @ (left.T @ (observed / uncertainty))
    residuals, degrees = observed - design @ coefficients, count - unknowns
    reduced = float(np.sum((residuals / uncertainty) ** 2)) / degrees if degrees else math.nan
    covariance = back @ back.T * (1.0 if is_weighted else reduced)
    return Fit(coefficients, covariance, residuals, reduced, degrees, np.sum(left**2, axis=1))


def _too_few(unknowns: int) -> str:
    return f"these temperatures are too few, or too close together, for {unknowns} coefficients"


def inverted(rising: Callable[[Array], Array], values: Array, low: float, high: float) -> Array:
    """By bisection, to the last bit. It cannot stall at a joint or where the slope is small."""
    below, above = np.full(values.shape, low), np.full(values.shape, high)
    for _ in range(60):
        middle = (below + above) / 2
        is_short = rising(middle) < values
        below, above = np.where(is_short, middle, below), np.where(is_short, above, middle)
    return np.where(np.isnan(values), np.nan, (below + above) / 2)
