"""Control charts (NBS SP 250-22 section VII)."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import variance
from typing import NamedTuple

from thermometry.uncertainty.coverage import Coverage

# Western Electric's rules, and a trend: NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.
RUN_RULES = {
    "beyond_limit": "a point beyond the control limit",
    "two_of_three": "2 of 3 points beyond 2 s on one side",
    "four_of_five": "4 of 5 points beyond 1 s on one side",
    "eight_on_a_side": "8 points in a row on one side",
    "trend": "6 points in a row rising or falling",
}


class _Zone(NamedTuple):
    """A rule that `least` of the `among` latest points lie over `beyond` s to one side."""

    least: int
    among: int
    beyond: int


_ZONES = {
    "two_of_three": _Zone(least=2, among=3, beyond=2),
    "four_of_five": _Zone(least=4, among=5, beyond=1),
    "eight_on_a_side": _Zone(least=8, among=8, beyond=0),
}


def pooled_standard_deviation(groups: Iterable[Iterable[float]]) -> float:
    """Pool the groups' scatter, by Table VI.1, note b. A group of one value has none to give."""
    listed = [[float(value) for value in group] for group in groups]
    if not all(math.isfinite(value) for group in listed for value in group):
        raise ValueError("every value must be a finite number")
    useful = [group for group in listed if len(group) > 1]
    if not useful:
        raise ValueError("at least one group needs two or more values")
    squares = sum((len(group) - 1) * variance(group) for group in useful)
    return math.sqrt(squares / sum(len(group) - 1 for group in useful))


def run_rules(scores: Sequence[float], limit: float = 3.0) -> list[list[str]]:
    """For each point, the RUN_RULES that it completes. A score is (value - centre)/s."""
    broken_by_point = []
    for end, score in enumerate(scores, 1):
        broken = ["beyond_limit"] if abs(score) > limit else []
        side = math.copysign(1, score)
        for name, zone in _ZONES.items():
            latest = scores[max(end - zone.among, 0) : end]
            are_beyond = [side * recent > zone.beyond for recent in latest]
            if are_beyond[-1] and sum(are_beyond) >= zone.least:
                broken.append(name)
        steps = [later - earlier for earlier, later in pairwise(scores[max(end - 6, 0) : end])]
        if len(steps) == 5 and (min(steps) > 0 or max(steps) < 0):
            broken.append("trend")
        broken_by_point.append(broken)
    return broken_by_point


def widening(count: int, degrees_of_freedom: float) -> float:
    """The factor on s that gives a new point the same chance of passing ±3 s as it would have if
    the mean and σ were known.

    It comes from Student's prediction interval, for a mean of `count` points.
    """
    factor = Coverage(probability=math.erf(3 / math.sqrt(2))).k(degrees_of_freedom)
    return float(factor) / 3 * math.sqrt(1 + 1 / count)
