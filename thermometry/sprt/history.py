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
    """At one current, the lowest, if the two share any."""
    pairs = [(a, b) for a in earlier.calibrations for b in later.calibrations]
    return next((pair for pair in pairs if pair[0].current_ma == pair[1].current_ma), pairs[0])


def changes(earlier: CoefficientSet, later: CoefficientSet) -> list[Change]:
    """Of R(TPW), and of the measured W at each point that both have."""
    moved_mk = equivalent_mk(later.r_tpw_ohm - earlier.r_tpw_ohm, earlier.r_tpw_ohm)
    found = [Change("TPW", earlier.r_tpw_ohm, later.r_tpw_ohm, moved_mk)]
    names_then = {scale_point(name): name for name in earlier.ratios}
    for name in later.ratios:
        if (point := scale_point(name)) in names_then:
            t90_k = FIXED_POINTS[point].t90_k
            then, now = earlier.ratio_at(names_then[point], t90_k), later.ratio_at(name, t90_k)
            found.append(
                Change(point, then, now, 1000 * (now - then) / float(unchecked_slope(t90_k)))
            )
    return found
