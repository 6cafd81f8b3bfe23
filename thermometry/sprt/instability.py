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
from thermometry.sprt.analysis import water_history_ohm, water_points
from thermometry.sprt.measurements import Measurement

_RECTANGULAR = math.sqrt(3)


@dataclass(frozen=True)
class Movement:
    """Changes of R(TPW) around one point, as fractions of it."""

    across: float  # from the water point before it to the one that divides it
    since: float  # from there to the end of the calibration, with its sign

    @classmethod
    def largest(cls, movements: Sequence["Movement"]) -> "Movement":
        across = max(movement.across for movement in movements)
        since = max((movement.since for movement in movements), key=abs)
        return cls(across, since)

    def across_mk(self, t_k: float, scale: str = scales.ITS_90) -> float:
        """The uncertainty from dividing by an R(TPW) that the thermometer may not yet have had."""
        in_w = self.across * max(scales.reference_ratio(scale, t_k), 1)
        return _standard_mk(in_w, t_k, scale)

    def since_mk(self, t_k: float, scale: str = scales.ITS_90) -> float:
        """The uncertainty from later strain, which draws every W towards 1. It has a sign, because
        one cause moves all the points.
        """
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
        self._points = [scale_point(measurement.point) for measurement in measurements]
        water = water_points(measurements)
        if tpw_before and not tpw_before.common_set_ma(water[0]):
            tpw_before = None
        self._values_ohm = water_history_ohm(water, tpw_before, current_ma)
        self._count_before_run = 1 if tpw_before else 0

    @property
    def span(self) -> float:
        """The highest value less the lowest, as a fraction of the last."""
        return (max(self._values_ohm) - min(self._values_ohm)) / self._values_ohm[-1]

    def around(self, point: str) -> Movement:
        """The changes around a point; the largest, if it was measured more than once."""
        places = [place for place, name in enumerate(self._points) if name == scale_point(point)]
        return Movement.largest([self.between(place, place) for place in places])

    def between(self, first_place: int, last_place: int) -> Movement:
        """The changes around work that began just before the run's measurement at `first_place`,
        and ended just before the one at `last_place`.
        """
        values_ohm = self._values_ohm
        start = self._count_before(first_place)
        end = self._count_before(last_place)
        divisor_ohm = values_ohm[min(end, len(values_ohm) - 1)]
        if start > 0 and end < len(values_ohm):
            across_ohm = max(abs(value - divisor_ohm) for value in values_ohm[start - 1 : end])
        else:  # no water point on one side, so the run's largest step stands in
            steps_ohm = (abs(after - before) for before, after in pairwise(values_ohm))
            across_ohm = max(steps_ohm, default=0.0)
        return Movement(across_ohm / divisor_ohm, values_ohm[-1] / divisor_ohm - 1)

    def _count_before(self, place: int) -> int:
        """How many of the values were measured before the run's measurement at `place`."""
        return self._count_before_run + self._points[:place].count("TPW")
