"""What the changes of R(TPW) during a calibration add to its uncertainty (ILAC P14, 5.4).

A change either scales every resistance, as a change of the wire's size does, or adds to every
resistance, as strain does. Nothing shows which, or when it happened. So each effect lies between
zero and its full size, and is not corrected for: its standard uncertainty is that size over √3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from thermometry import scales
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.analysis import water_history_ohm
from thermometry.sprt.measurements import Measurement

_RECTANGULAR = math.sqrt(3)


@dataclass(frozen=True)
class Movement:
    """Changes of R(TPW) around one point, as fractions of it."""

    across: float  # from the water point before it to the one that divides it
    since: float  # from there to the end of the calibration, with its sign

    @classmethod
    def largest(cls, movements: Sequence["Movement"]) -> "Movement":
        return cls(max(m.across for m in movements), max((m.since for m in movements), key=abs))

    def across_mk(self, t_k: float, scale: str = scales.ITS_90) -> float:
        """W was divided by an R(TPW) that the thermometer may not yet have had."""
        in_w = self.across * max(scales.reference_ratio(scale, t_k), 1)
        return _standard_mk(in_w, t_k, scale)

    def since_mk(self, t_k: float, scale: str = scales.ITS_90) -> float:
        """Later strain draws every W towards 1. It has a sign, since it is one cause for all."""
        in_w = self.since * (1 - scales.reference_ratio(scale, t_k))
        return _standard_mk(in_w, t_k, scale)


def _standard_mk(in_w: float, t_k: float, scale: str) -> float:
    return 1000 * in_w / float(scales.reference_slope(scale, t_k)) / _RECTANGULAR


class WaterHistory:
    """Every R(273.16 K) of a run, at one current."""

    def __init__(
        self,
        measurements: Sequence[Measurement],
        tpw_before: Measurement | None,
        current_ma: float | None,
    ) -> None:
        self._points = [scale_point(each.point) for each in measurements]
        water = [each for each in measurements if each.point == "TPW"]
        if tpw_before and not tpw_before.common_set_ma(water[0]):
            tpw_before = None
        self._values_ohm = water_history_ohm(water, tpw_before, current_ma)
        self._first = 1 if tpw_before else 0

    @property
    def span(self) -> float:
        """From the lowest value to the highest, as a fraction."""
        return (max(self._values_ohm) - min(self._values_ohm)) / self._values_ohm[-1]

    def around(self, point: str) -> Movement:
        """The largest changes, for a point that was measured more than once."""
        places = [n for n, name in enumerate(self._points) if name == scale_point(point)]
        return Movement.largest([self.between(place, place) for place in places])

    def between(self, first_place: int, last_place: int) -> Movement:
        """For work done from just before one measurement of the run until just before another."""
        values_ohm = self._values_ohm
        start, end = (
            self._first + self._points[:place].count("TPW") for place in (first_place, last_place)
        )
        divisor_ohm = values_ohm[min(end, len(values_ohm) - 1)]
        if start > 0 and end < len(values_ohm):
            across_ohm = max(abs(value - divisor_ohm) for value in values_ohm[start - 1 : end])
        else:  # no water point on one side, so the run's largest step stands in
            across_ohm = max((abs(b - a) for a, b in pairwise(values_ohm)), default=0.0)
        return Movement(across_ohm / divisor_ohm, values_ohm[-1] / divisor_ohm - 1)
