"""What a check point that fails its limit says about a subrange (NIST SP 250-81 section 6.6.3).

The check point itself may be wrong. So may a defining point, of whose error a check point shows
only a part: indium shows a seventh of zinc's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from thermometry._arrays import as_array
from thermometry.its90.fixed_points import FIXED_POINTS
from thermometry.its90.subranges import SUBRANGES
from thermometry.sprt.checks import Check
from thermometry.uncertainty.propagation import contributions_mk
from thermometry.uncertainty.types import StoredMiss

_CHECK_POINTS = {"redundant_ga": "Ga", "redundant_in": "In", "hg_extrapolation": "Hg"}


@dataclass(frozen=True)
class Miss:
    size_mk: float  # the largest; 0 if every check point passed
    # The errors of defining points that would explain the checks. The first are counted, since
    # the checks point to them. The others are only as likely as one bad check point.
    blamed_mk: dict[str, float]
    suspected_mk: dict[str, float]

    def as_json(self) -> StoredMiss:
        return {
            "size_mk": self.size_mk,
            "blamed_mk": dict(self.blamed_mk),
            "suspected_mk": dict(self.suspected_mk),
        }


def within(subrange: str, checks: Sequence[Check]) -> Miss:
    """What the check points inside this subrange say about it."""
    chosen = SUBRANGES[subrange]
    low_k, high_k = chosen.defined_range_k
    inside = {}
    for check in checks:
        point = _CHECK_POINTS.get(check.name)
        if point and low_k <= FIXED_POINTS[point].t90_k <= high_k:
            inside[point] = check
    failed_mk = {point: abs(check.value) for point, check in inside.items() if not check.passed}
    if not failed_mk:
        return Miss(0.0, blamed_mk={}, suspected_mk={})
    size_mk = max(failed_mk.values())
    # Mercury and gallium are checked against the upper subrange, and may define the lower one.
    defining_mk = {point: miss_mk for point, miss_mk in failed_mk.items() if point in chosen.points}
    if defining_mk:
        return Miss(size_mk, blamed_mk=defining_mk, suspected_mk={})
    explanations_mk = _explanations_mk(subrange, inside)
    if len(failed_mk) > 1:
        return Miss(size_mk, blamed_mk=explanations_mk, suspected_mk={})
    return Miss(size_mk, blamed_mk={}, suspected_mk=explanations_mk)


def _explanations_mk(subrange: str, checks: dict[str, Check]) -> dict[str, float]:
    """For each defining point: the error there, if any, that would bring every check within its
    limit. It is fitted by least squares, with the limits as weights.
    """
    points = SUBRANGES[subrange].points
    redundant = {point: check for point, check in checks.items() if point not in points}
    at_k = as_array([FIXED_POINTS[point].t90_k for point in redundant])
    limits_mk = as_array([check.limit for check in redundant.values()])
    misses = as_array([check.value for check in redundant.values()]) / limits_mk
    errors_mk = {}
    for point, shares in contributions_mk(subrange, dict.fromkeys(points, 1.0), at_k).items():
        shown = as_array(shares) / limits_mk
        if abs(shown).max() > 1e-6:  # silver has no effect below aluminium
            error_mk = float(shown @ misses / (shown @ shown))
            if abs(misses - error_mk * shown).max() <= 1:
                errors_mk[point] = abs(error_mk)
    return errors_mk
