"""A costly function of many numbers, through a table of cubics that is checked against it."""

from collections.abc import Callable, Sequence

import numpy as np

from thermometry._arrays import Array

WORTH_IT_FROM = 30_000  # values
_CELLS = 2048
_BLOCK = 16_384  # values, so that the work stays in the processor's cache
# Each cubic is checked at the two places where its error is largest.
_NODES, _CHECKS = np.linspace(0, 1, 4), np.array([0.13, 0.87])


class Tabulated:
    """From `low` to `high`. Cells that fail the check, or touch one of `joints` (intervals where
    the function is not smooth), are left to the function itself.
    """

    def __init__(
        self,
        exact: Callable[[Array], Array],
        low: float,
        high: float,
        joints: Sequence[tuple[float, float]],
        within: float = 5e-10,
    ) -> None:
        self._exact, self._low, self._cells_per_unit = exact, low, _CELLS / (high - low)
        starts = np.arange(_CELLS)[:, None]
        places = low + (starts + np.concatenate([_NODES, _CHECKS])) / self._cells_per_unit
        values = exact(np.minimum(places, high).ravel()).reshape(places.shape)
        rises = values - values[:, :1]
        cubics = rises[:, :4] @ np.linalg.inv(np.vander(_NODES)).T
        is_good = (np.abs(cubics @ np.vander(_CHECKS, 4).T - rises[:, 4:]) <= within).all(axis=1)
        for start, end in joints:
            is_good &= (places[:, 3] < start) | (places[:, 0] > end)
        cubics[:, 3] = np.where(is_good, values[:, 0], np.nan)
        # One more cell, for `high` itself.
        self._powers = np.ascontiguousarray(np.vstack([cubics, np.full(4, np.nan)]).T)

    def __call__(self, given: Array) -> Array:
        flat, found = given.ravel(), np.empty(given.size)
        scratch, cells = np.empty((2, _BLOCK)), np.empty(_BLOCK, np.intp)
        with np.errstate(invalid="ignore"):  # NaN has no cell, and stays NaN
            for start in range(0, flat.size, _BLOCK):
                out = found[start : start + _BLOCK]
                (place, term), cell = scratch[:, : out.size], cells[: out.size]
                np.subtract(flat[start : start + _BLOCK], self._low, out=place)
                place *= self._cells_per_unit
                np.floor(place, out=term)
                place -= term
                cell[:] = term
                self._powers[0].take(cell, out=out, mode="clip")
                for power in self._powers[1:]:
                    out *= place
                    out += power.take(cell, out=term, mode="clip")
        left = np.flatnonzero(np.isnan(found))
        found[left] = self._exact(flat[left])
        return found.reshape(given.shape)
