"""How far a thermometer has moved between two calibrations."""

from dataclasses import dataclass

from thermometry.its90.fixed_points import FIXED_POINTS, scale_point
from thermometry.its90.reference import unchecked_slope
from thermometry.sprt.analysis import CoefficientSet, Result
from thermometry.sprt.measurements import equivalent_mk


@dataclass(frozen=True)
class Change:
    point: str  # at TPW the values are resistances in Ω, and elsewhere ratios
    earlier: float
    later: float
    change_mk: float


def comparable_sets(earlier: Result, later: Result) -> tuple[CoefficientSet, CoefficientSet]:
    """The two sets at the lowest current that both have, or else the first set of each."""
    for earlier_set in earlier.calibrations:
        for later_set in later.calibrations:
            if earlier_set.current_ma == later_set.current_ma:
                return earlier_set, later_set
    return earlier.calibrations[0], later.calibrations[0]


def changes(earlier: CoefficientSet, later: CoefficientSet) -> list[Change]:
    """The change of R(TPW), and then that of the measured W at each point that both have."""
    water_mk = equivalent_mk(later.r_tpw_ohm - earlier.r_tpw_ohm, earlier.r_tpw_ohm)
    by_point = [Change("TPW", earlier.r_tpw_ohm, later.r_tpw_ohm, water_mk)]
    earlier_names = {scale_point(name): name for name in earlier.ratios}
    for name in later.ratios:
        point = scale_point(name)
        if point in earlier_names:
            t90_k = FIXED_POINTS[point].t90_k
            earlier_w = earlier.ratio_at(earlier_names[point], t90_k)
            later_w = later.ratio_at(name, t90_k)
            change_mk = 1000 * (later_w - earlier_w) / float(unchecked_slope(t90_k))
            by_point.append(Change(point, earlier_w, later_w, change_mk))
    return by_point
