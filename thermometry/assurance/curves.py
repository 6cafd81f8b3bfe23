"""Freezing and melting curves (SP 250-81 sections 6.1.1 and 6.5.1)."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from thermometry._arrays import Array
from thermometry.assurance.lines import paired, straight_line

_LEVEL_WITHIN_MK = 5.0
_LIQUID_ABOVE_MK = 20.0
# Once the last liquid is gone, a cell falls towards its furnace, which is some 0.5 K colder.
_SOLID_BELOW_MK = 100.0
_LONGEST_GAP = 0.1  # of the plateau
# The start of a freeze is still recovering from the supercool, and its end feels the furnace.
_FITTED = (0.2, 0.95)
_LEAST_READINGS = 20
_LEAST_WILD_MK = 0.1


@dataclass(frozen=True)
class FreezingCurve:
    depression_mk: float  # d in T = T0 - d/F
    pure_mk: float  # T0
    depression_uncertainty_mk: float  # standard, from the scatter; NaN with only two points


def freezing_curve(liquid_fraction: ArrayLike, temperature_mk: ArrayLike) -> FreezingCurve:
    """Raoult's law, fitted to all the points given (BIPM Guide to the ITS-90, 2.1, equation 4)."""
    fraction, temperature = paired(liquid_fraction, temperature_mk)
    if not ((fraction > 0) & (fraction <= 1)).all():
        raise ValueError("a liquid fraction must be above 0 and at most 1")
    line = straight_line(1 / fraction, temperature)
    return FreezingCurve(-line.slope, line.at(0), line.slope_uncertainty)


@dataclass(frozen=True)
class Plateau:
    start_h: float
    end_h: float
    is_whole: bool  # the record also shows the all-liquid end of it
    liquid_fraction: Array
    temperature_mk: Array
    wild_count: int = 0  # of readings that are left out

    @property
    def duration_h(self) -> float:
        return self.end_h - self.start_h

    def between(self, low: float, high: float) -> tuple[Array, Array]:
        chosen = (self.liquid_fraction >= low) & (self.liquid_fraction <= high)
        return self.liquid_fraction[chosen], self.temperature_mk[chosen]

    @property
    def raoult(self) -> FreezingCurve:
        return freezing_curve(*self.between(*_FITTED))

    @property
    def slope_depression_mk(self) -> float:
        """The fall from F = 1 to F = 0.5, by a straight line. By Raoult's law that is d too."""
        return straight_line(*self.between(0.5, _FITTED[1])).slope / 2


def plateau(time_h: ArrayLike, temperature_mk: ArrayLike, *, melting: bool = False) -> Plateau:
    """Find the plateau in a record. The liquid fraction is taken to change evenly with time."""
    time, temperature = paired(time_h, temperature_mk)
    if len(time) < _LEAST_READINGS:
        raise ValueError(f"a curve needs at least {_LEAST_READINGS} readings")
    if (np.diff(time) <= 0).any():
        raise ValueError("the times must rise from each reading to the next")
    if melting:  # played backwards, a melt is a freeze
        time, temperature = -time[::-1], temperature[::-1]
    # Up to three wild readings in a row must not pass for an end of the plateau.
    smooth = np.median(sliding_window_view(np.pad(temperature, 3, mode="edge"), 7), axis=1)
    offset = smooth - _flattest_mk(smooth)
    last = int(np.flatnonzero(abs(offset) <= _LEVEL_WITHIN_MK)[-1])
    earlier = np.flatnonzero(abs(offset[:last]) > _LIQUID_ABOVE_MK)
    first = int(earlier[-1]) + 1 if len(earlier) else 0
    if (abs(offset[:first]) <= _LEVEL_WITHIN_MK).sum() > max(3, (last - first) / 20):
        raise ValueError("the plateau is interrupted; take out the rows of the disturbance")
    after = offset[last:]
    # A rise after it would be a recalescence: then this level is the furnace's, before the freeze.
    rise_mk = (after - np.minimum.accumulate(after)).max()
    if (
        after.min() > -_SOLID_BELOW_MK
        or rise_mk > _SOLID_BELOW_MK / 2
        or last - first < _LEAST_READINGS
    ):
        edge = "start before the melt" if melting else "go on past the end of the freeze"
        raise ValueError(
            f"the record must show one plateau, in {_LEAST_READINGS} readings or more, and {edge}, "
            f"to {_SOLID_BELOW_MK:g} mK below it; otherwise the liquid fraction is not known"
        )
    # The last liquid goes where the fall is steepest.
    reach = 1 + int(np.argmax(after <= max(after.min(), -3 * _SOLID_BELOW_MK)))
    end = last + 1 + int(np.argmin(np.diff(after[:reach]) / np.diff(time[last : last + reach])))
    if melting and not first:
        raise ValueError("the record must go on past the end of the melt")
    start_h = float(time[max(first - 1, 0)] + time[first]) / 2
    end_h = float(time[end - 1] + time[end]) / 2
    if (gap_h := np.diff(time[max(first - 1, 0) : end + 1]).max()) > _LONGEST_GAP * (
        end_h - start_h
    ):
        raise ValueError(f"the record has a gap of {gap_h:.2g} h, over a tenth of the plateau")
    fraction = (end_h - time[first:end]) / (end_h - start_h)
    start_h, end_h = (-end_h, -start_h) if melting else (start_h, end_h)
    is_kept = ~_are_wild(temperature[first:end], smooth[first:end])
    kept = (fraction[is_kept], temperature[first:end][is_kept])
    return Plateau(start_h, end_h, bool(first), *kept, int((~is_kept[fraction > _FITTED[0]]).sum()))


def _are_wild(temperature_mk: Array, smooth_mk: Array) -> NDArray[np.bool_]:
    """Far from their neighbours' median, against the usual step from one reading to the next."""
    usual_mk = float(np.median(abs(np.diff(temperature_mk))))
    return np.asarray(abs(temperature_mk - smooth_mk) > max(8 * usual_mk, _LEAST_WILD_MK))


def _flattest_mk(temperature_mk: Array) -> float:
    """The level of the plateau. A long wait in the furnace, before or after, is as crowded a
    level, so one with a fall after it is preferred.
    """
    floor_mk = temperature_mk[-1] + _SOLID_BELOW_MK
    candidates = temperature_mk[temperature_mk > floor_mk]
    if len(candidates) < _LEAST_READINGS:
        candidates = temperature_mk
    ordered = np.sort(candidates)
    ends = np.searchsorted(ordered, ordered + _LEVEL_WITHIN_MK, side="right")
    start = int(np.argmax(ends - np.arange(len(ordered))))
    return float(np.median(ordered[start : ends[start]]))
