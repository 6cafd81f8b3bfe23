"""A straight line by least squares."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thermometry._arrays import Array, as_array


@dataclass(frozen=True)
class Line:
    slope: float
    mean_x: float
    mean_y: float
    deviation: float  # of the residuals; NaN with only two points
    count: int
    spread: float  # the sum of (x - mean_x)²

    def at(self, x: float) -> float:
        return self.mean_y + self.slope * (x - self.mean_x)

    @property
    def slope_uncertainty(self) -> float:
        return self.deviation / math.sqrt(self.spread)

    def prediction_deviation(self, x: float) -> float:
        """How far one more point at `x` is expected to lie from the line."""
        leverage = 1 / self.count + (x - self.mean_x) ** 2 / self.spread
        return self.deviation * math.sqrt(1 + leverage)


def paired(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
    """Two lists as arrays, which must be finite and of one length."""
    first = as_array(x)
    second = as_array(y)
    if first.ndim != 1 or first.shape != second.shape:
        raise ValueError("the two lists must be of one length")
    if not (np.isfinite(first).all() and np.isfinite(second).all()):
        raise ValueError("every value must be a finite number")
    return first, second


def straight_line(x: ArrayLike, y: ArrayLike) -> Line:
    xs, ys = paired(x, y)
    if len(set(xs.tolist())) < 2:
        raise ValueError("a line needs values at two different places, at least")
    dx = xs - xs.mean()
    dy = ys - ys.mean()
    spread = float(dx @ dx)
    count = len(dx)
    slope = float(dx @ dy) / spread
    squares = float(((dy - slope * dx) ** 2).sum())
    deviation = math.sqrt(squares / (count - 2)) if count > 2 else math.nan
    return Line(slope, float(xs.mean()), float(ys.mean()), deviation, count, spread)
