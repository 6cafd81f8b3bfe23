"""Control charts (NBS SP 250-22 section VII)."""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise
from statistics import variance

from thermometry.uncertainty.coverage import Coverage

# Western Electric's rules, and a trend: NIST/SEMATECH e-Handbook of Statistical Methods, 6.3.2.
RUN_RULES = {
    "beyond_limit": "a point beyond the control limit",
    "two_of_three": "2 of 3 points beyond 2 s on one side",
    "four_of_five": "4 of 5 points beyond 1 s on one side",
    "eight_on_a_side": "8 points in a row on one side",
    "trend": "6 points in a row rising or falling",
}
_ZONES = {"two_of_three": (2, 3, 2), "four_of_five": (4, 5, 1), "eight_on_a_side": (8, 8, 0)}


def pooled_standard_deviation(groups: Iterable[Iterable[float]]) -> float:
    """Table VI.1, note b. A group of one value has no scatter to give."""
    listed = [[float(value) for value in each] for each in groups]
    if not all(math.isfinite(value) for each in listed for value in each):
        raise ValueError("every value must be a finite number")
    useful = [each for each in listed if len(each) > 1]
    if not useful:
        raise ValueError("at least one group needs two or more values")
    squares = sum((len(each) - 1) * variance(each) for each in useful)
    return math.sqrt(squares / sum(len(each) - 1 for each in useful))


def run_rules(scores: Sequence[float], limit: float = 3.0) -> list[list[str]]:
    """For each point, the RUN_RULES that it completes. A score is (value - centre)/s."""
    found = []
    for end, score in enumerate(scores, 1):
        broken = ["beyond_limit"] if abs(score) > limit else []
        side = math.copysign(1, score)
        for name, (least, among, beyond) in _ZONES.items():
            recent = [side * each > beyond for each in scores[max(end - among, 0) : end]]
            if recent[-1] and sum(recent) >= least:
                broken.append(name)
        steps = [b - a for a, b in pairwise(scores[max(end - 6, 0) : end])]
        if len(steps) == 5 and (min(steps) > 0 or max(steps) < 0):
            broken.append("trend")
        found.append(broken)
    return found


def widening(count: int, degrees_of_freedom: float) -> float:
    """Times s, what gives a new point the chance of passing ±3 that a known mean and σ would.

    It is Student's prediction interval, for a mean of `count` points.
    """
    factor = Coverage(probability=math.erf(3 / math.sqrt(2))).k(degrees_of_freedom)
    return float(factor) / 3 * math.sqrt(1 + 1 / count)
