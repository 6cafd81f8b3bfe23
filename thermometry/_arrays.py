"""Lets one function serve numbers and arrays, and checks the values that it is given."""

import math
from collections.abc import Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]
Values = TypeVar("Values", float, Array)


class RangeError(ValueError):
    """A value outside its valid range. `index` is its place in the flattened input."""

    def __init__(self, message: str, index: int = 0) -> None:
        super().__init__(message)
        self.index = index


def as_array(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=np.float64)


def like(given: ArrayLike, result: ArrayLike) -> Any:
    """The result as a float where a number was given, else as an array."""
    return float(as_array(result)) if np.ndim(given) == 0 else result


def require_positive(name: str, value: float) -> None:
    if not (math.isfinite(value) and value > 0):
        raise ValueError(f"{name} must be a positive number, not {value}")


def require_finite_coefficients(coefficients: Mapping[str, float]) -> None:
    for name, value in coefficients.items():
        if not math.isfinite(value):
            raise ValueError(f"coefficient {name} must be a finite number, not {value}")


def require_within(values: Array, low: float, high: float, unit: str, range_text: str) -> None:
    """Raise RangeError for the first value outside low..high. NaN passes."""
    outside = (values < low) | (values > high)
    if outside.any():
        index = int(np.argmax(outside))
        value = f"{values.flat[index]:.10g} {unit}".strip()
        raise RangeError(f"{value} is outside {range_text}", index)
