"""Speeds up a costly function of many numbers, by a table of cubics that is checked against it."""

from collections.abc import Callable, Sequence

import numpy as np

from thermometry._arrays import Array

WORTH_IT_FROM = 30_000  # values
_CELLS = 2048
_BLOCK = 16_384  # values, so that the work stays in the processor's cache
# Each cubic passes through four places in its cell, given as fractions of the cell's width.
_NODES = np.linspace(0, 1, 4)
# It is checked at the two places where its error is largest.
_CHECKS = np.array([0.13, 0.87])


class Tabulated:
    """The function `exact` from `low` to `high`, as one cubic in each of many equal cells.

    A cell is left to `exact` itself if its cubic is off by more than `within`, or if it touches one
    of `joints`, the intervals where the function is not smooth.
    """

    def __init__(
        self,
        exact: Callable[[Array], Array],
        low: float,
        high: float,
        joints: Sequence[tuple[float, float]],
        within: float = 5e-10,
    ) -> None:
        self._exact = exact
        self._low = low
        self._cells_per_unit = _CELLS / (high - low)
        starts = np.arange(_CELLS)[:, None]
        places = low + (starts + np.concatenate([_NODES, _CHECKS])) / self._cells_per_unit
        values = exact(np.minimum(places, high).ravel()).reshape(places.shape)
        rises = values - values[:, :1]
        cubics = rises[:, :4] @ np.linalg.inv(np.vander(_NODES)).T
        is_good = (np.abs(cubics @ np.vander(_CHECKS, 4).T - rises[:, 4:]) <= within).all(axis=1)
        for start, end in joints:
            is_good &= (places[:, 3] < start) | (places[:, 0] > end)
        # A constant term of NaN marks a cell that is left to the exact function.
        cubics[:, 3] = np.where(is_good, values[:, 0], np.nan)
        # One more cell, for `high` itself.
        self._powers = np.ascontiguousarray(np.vstack([cubics, np.full(4, np.nan)]).T)

    def __call__(self, given: Array) -> Array:
        flat = given.ravel()
        results = np.empty(given.size)
        # Every step works in place in these buffers, so that the loop allocates nothing.
        scratch = np.empty((2, _BLOCK))
        cells = np.empty(_BLOCK, np.intp)
        with np.errstate(invalid="ignore"):  # NaN has no cell, and stays NaN
            for start in range(0, flat.size, _BLOCK):
                out = results[start : start + _BLOCK]
                place, term = scratch[:, : out.size]
                cell = cells[: out.size]
                # Find each value's cell, and its place within that cell.
                np.subtract(flat[start : start + _BLOCK], self._low, out=place)
                place *= self._cells_per_unit
                np.floor(place, out=term)
                place -= term
                cell[:] = term
                # Evaluate that cell's cubic by Horner's rule.
                self._powers[0].take(cell, out=out, mode="clip")
                for power in self._powers[1:]:
                    out *= place
                    out += power.take(cell, out=term, mode="clip")
        untabulated = np.flatnonzero(np.isnan(results))
        results[untabulated] = self._exact(flat[untabulated])
        return results.reshape(given.shape)
