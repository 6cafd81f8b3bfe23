"""One subrange's deviation function, solved in both directions."""

from collections.abc import Mapping

import numpy as np

from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import FIXED_POINTS
from thermometry.its90.reference import ROUNDING_ALLOWANCE_K, unchecked_ratio
from thermometry.its90.subranges import Subrange

_WR_AL = unchecked_ratio(FIXED_POINTS["Al"].t90_k)
_GRID_BELOW = np.geomspace(1, 1e-4, 2000)
_GRID_ABOVE = np.linspace(1, 6, 500)


class Deviation:
    """W - Wr as a function of the thermometer's own W (NIST SP 250-81 section 2.1)."""

    def __init__(self, subrange: Subrange, coefficients: Mapping[str, float]) -> None:
        self.subrange = subrange
        self._values = as_array([coefficients[name] for name in subrange.coefficients])
        # The d term starts at the thermometer's own W(660.323 °C), which a, b and c alone fix.
        self.w_al = np.inf
        if "d" in subrange.coefficients:
            self.w_al = float(self._solve(_WR_AL, start=_WR_AL))
        low_wr, high_wr = unchecked_ratio(
            as_array(subrange.use_range_k) + [-ROUNDING_ALLOWANCE_K, ROUNDING_ALLOWANCE_K]
        )
        # The grid gives Newton's method its starting values.
        below = self._reach(_GRID_BELOW, low_wr)
        above = self._reach(_GRID_ABOVE, high_wr)
        self._grid_w = np.concatenate([below[:0:-1], above])
        self._grid_wr = self.reference_ratio(self._grid_w)

    def reference_ratio(self, w: Array | float) -> Array:
        ratio = as_array(w)
        return as_array(ratio - self.subrange.terms(ratio, self.w_al) @ self._values)

    def ratio(self, wr: Array | float) -> Array:
        return self._solve(as_array(wr), as_array(np.interp(wr, self._grid_wr, self._grid_w)))

    def ratio_near(self, wr: float, w: float) -> float:
        """The solution close to `w`, which may lie outside the range of use."""
        return float(self._solve(as_array(wr), as_array(w)))

    def _reach(self, grid: Array, wr_end: float) -> Array:
        """The part of `grid`, from W = 1 outward, that covers the range of use one to one."""
        outward = np.sign(grid[1] - grid[0])
        with np.errstate(over="ignore", invalid="ignore"):
            wr = self.reference_ratio(grid) * outward
        count = int(np.argmax(wr >= wr_end * outward)) + 1
        if count == 1 or not (np.diff(wr[:count]) > 0).all():
            raise self._not_a_thermometer()
        return grid[:count]

    def _solve(self, wr: Array, start: Array) -> Array:
        """The W that gives `wr`, by Newton's method."""
        w = start
        with np.errstate(all="ignore"):
            for _ in range(30):
                here = self.reference_ratio(w)
                slope = (self.reference_ratio(w * (1 + 1e-7)) - here) / (w * 1e-7)
                step = (here - wr) / slope
                w = w - step
                if ((np.abs(step) <= 1e-13) | np.isnan(wr)).all():
                    return w
        raise self._not_a_thermometer()

    def _not_a_thermometer(self) -> ValueError:
        return ValueError(
            f"the coefficients of {self.subrange.name} describe no platinum thermometer: "
            "W does not rise steadily with temperature over the range of use"
        )
