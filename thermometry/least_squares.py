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
    """The result of a least-squares fit.

    Without stated uncertainties, the covariance follows from the residuals, and the reduced
    chi-squared is their variance. With no degree of freedom, whatever needs one is NaN.
    """

    coefficients: Array
    covariance: Array
    residuals: Array  # measured, less fitted
    reduced_chi_squared: float
    degrees_of_freedom: int
    leverages: Array  # how much of each point's own error the curve follows


def columns(**named: ArrayLike | None) -> list[Array]:
    """The arguments as arrays, which must be finite, one-dimensional and as long as the first.

    One with "uncertainty" in its name must be above zero. It may be a single number for all the
    points, or None, which stands for 1.
    """
    (first_name, first), *others = named.items()
    arrays = {first_name: np.asarray(first, dtype=np.float64)}
    shape = arrays[first_name].shape
    for name, values in others:
        array = as_array(1.0 if values is None else values)
        if array.ndim == 0 and "uncertainty" in name:
            array = np.full(shape, array)
        arrays[name] = array
    for name, array in arrays.items():
        if array.ndim != 1 or array.shape != shape or not np.isfinite(array).all():
            raise ValueError(f"{name} must be a list of finite numbers, one for each point")
        if "uncertainty" in name and not (array > 0).all():
            raise ValueError(f"every {name} must be above zero")
    return list(arrays.values())


def solve(design: Array, observed: Array, uncertainty: Array, *, is_weighted: bool) -> Fit:
    """Fit by singular value decomposition. `is_weighted` says that `uncertainty` was stated."""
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
    residuals = observed - design @ coefficients
    degrees = count - unknowns
    reduced_chi_squared = (
        float(np.sum((residuals / uncertainty) ** 2)) / degrees if degrees else math.nan
    )
    covariance = back @ back.T * (1.0 if is_weighted else reduced_chi_squared)
    leverages = np.sum(left**2, axis=1)
    return Fit(coefficients, covariance, residuals, reduced_chi_squared, degrees, leverages)


def _too_few(unknowns: int) -> str:
    return f"these temperatures are too few, or too close together, for {unknowns} coefficients"


def inverted(rising: Callable[[Array], Array], values: Array, low: float, high: float) -> Array:
    """The arguments from `low` to `high` at which `rising` gives `values`, to the last bit.

    It uses bisection, which cannot stall at a joint or where the slope is small.
    """
    below = np.full(values.shape, low)
    above = np.full(values.shape, high)
    for _ in range(60):
        middle = (below + above) / 2
        is_short = rising(middle) < values
        below = np.where(is_short, middle, below)
        above = np.where(is_short, above, middle)
    return np.where(np.isnan(values), np.nan, (below + above) / 2)
