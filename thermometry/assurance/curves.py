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
_LOWEST_FITTED_FRACTION = 0.2
_HIGHEST_FITTED_FRACTION = 0.95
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
        """The liquid fractions from `low` to `high`, and their temperatures."""
        chosen = (self.liquid_fraction >= low) & (self.liquid_fraction <= high)
        return self.liquid_fraction[chosen], self.temperature_mk[chosen]

    @property
    def raoult(self) -> FreezingCurve:
        return freezing_curve(*self.between(_LOWEST_FITTED_FRACTION, _HIGHEST_FITTED_FRACTION))

    @property
    def slope_depression_mk(self) -> float:
        """The fall from F = 1 to F = 0.5, by a straight line. By Raoult's law that is d too."""
        return straight_line(*self.between(0.5, _HIGHEST_FITTED_FRACTION)).slope / 2


def plateau(time_h: ArrayLike, temperature_mk: ArrayLike, *, melting: bool = False) -> Plateau:
    """Find the plateau in a record. The liquid fraction is taken to change evenly with time."""
    time, temperature = paired(time_h, temperature_mk)
    if len(time) < _LEAST_READINGS:
        raise ValueError(f"a curve needs at least {_LEAST_READINGS} readings")
    if (np.diff(time) <= 0).any():
        raise ValueError("the times must rise from each reading to the next")
    if melting:  # played backwards, a melt is a freeze
        time = -time[::-1]
        temperature = temperature[::-1]
    # Up to three wild readings in a row must not pass for an end of the plateau.
    smooth_mk = np.median(sliding_window_view(np.pad(temperature, 3, mode="edge"), 7), axis=1)
    first, end = _plateau_slice(time, smooth_mk - _flattest_mk(smooth_mk), melting)

    before = max(first - 1, 0)
    start_h = float(time[before] + time[first]) / 2
    end_h = float(time[end - 1] + time[end]) / 2
    gap_h = np.diff(time[before : end + 1]).max()
    if gap_h > _LONGEST_GAP * (end_h - start_h):
        raise ValueError(f"the record has a gap of {gap_h:.2g} h, over a tenth of the plateau")
    fraction = (end_h - time[first:end]) / (end_h - start_h)
    if melting:
        start_h, end_h = -end_h, -start_h
    is_wild = _are_wild(temperature[first:end], smooth_mk[first:end])
    return Plateau(
        start_h,
        end_h,
        is_whole=first > 0,
        liquid_fraction=fraction[~is_wild],
        temperature_mk=temperature[first:end][~is_wild],
        wild_count=int(is_wild[fraction > _LOWEST_FITTED_FRACTION].sum()),
    )


def _plateau_slice(time_h: Array, offset_mk: Array, melting: bool) -> tuple[int, int]:
    """The index of a freeze's first reading, and of the one after its last.

    `offset_mk` is from the plateau's level. `melting` says that the record is a reversed melt.
    """
    is_level = abs(offset_mk) <= _LEVEL_WITHIN_MK
    last_level = int(np.flatnonzero(is_level)[-1])
    far_before = np.flatnonzero(abs(offset_mk[:last_level]) > _LIQUID_ABOVE_MK)
    first = int(far_before[-1]) + 1 if len(far_before) else 0
    if is_level[:first].sum() > max(3, (last_level - first) / 20):
        raise ValueError("the plateau is interrupted; take out the rows of the disturbance")
    after_mk = offset_mk[last_level:]
    # A rise after it would be a recalescence: then this level is the furnace's, before the freeze.
    rise_mk = (after_mk - np.minimum.accumulate(after_mk)).max()
    if (
        after_mk.min() > -_SOLID_BELOW_MK
        or rise_mk > _SOLID_BELOW_MK / 2
        or last_level - first < _LEAST_READINGS
    ):
        edge = "start before the melt" if melting else "go on past the end of the freeze"
        raise ValueError(
            f"the record must show one plateau, in {_LEAST_READINGS} readings or more, and {edge}, "
            f"to {_SOLID_BELOW_MK:g} mK below it; otherwise the liquid fraction is not known"
        )
    # The last liquid goes where the fall is steepest.
    reach = 1 + int(np.argmax(after_mk <= max(after_mk.min(), -3 * _SOLID_BELOW_MK)))
    rates_mk_per_h = np.diff(after_mk[:reach]) / np.diff(time_h[last_level : last_level + reach])
    end = last_level + 1 + int(np.argmin(rates_mk_per_h))
    if melting and first == 0:
        raise ValueError("the record must go on past the end of the melt")
    return first, end


def _are_wild(temperature_mk: Array, smooth_mk: Array) -> NDArray[np.bool_]:
    """Which readings are far from their neighbours' median, judged by the usual step from one
    reading to the next.
    """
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
