"""A bridge against a ratio test unit, and by complements (SP 250-81 section 6.4.8)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from numpy.typing import ArrayLike

from thermometry.assurance.lines import paired, straight_line


@dataclass(frozen=True)
class RatioTest:
    errors: tuple[float, ...]
    deviation: float  # from a straight line
    ratio_error: float  # that line, at a ratio of 1


def ratio_test_unit(elevenths: ArrayLike, ratio: ArrayLike) -> RatioTest:
    """A bridge's errors against a ratio test unit, whose divider gives n/11 for n from 0 to 13."""
    setting, read = paired(elevenths, ratio)
    settings_used = set(setting.tolist())
    if not settings_used <= set(range(14)) or len(settings_used) < 7:
        raise ValueError("it needs at least 7 of the settings, which are the whole numbers 0 to 13")
    errors = read - setting / 11
    worst = abs(errors).argmax()
    if abs(errors[worst]) > 1e-3:
        raise ValueError(f"{read[worst]:.9g} is not a reading of {setting[worst]:g}/11")
    line = straight_line(setting / 11, errors)
    return RatioTest(tuple(errors.tolist()), line.deviation, line.at(1))


def complements(ratios: Mapping[tuple[str, str], float]) -> float:
    """A bridge's error by complements, in units of ratio. `ratios[a, b]` is a over b, as read.

    For two resistors it is (1 - r12·r21)/2; the publication's brackets are misplaced. For three,
    it is the error per reading, as a root mean square, that would leave their loop so far open.
    """
    names = sorted({name for pair in ratios for name in pair})
    if any(a == b or not 0 < value < math.inf for (a, b), value in ratios.items()):
        raise ValueError("each ratio must be above zero, and of two different resistors")
    if len(names) == len(ratios) == 2:
        first, second = ratios.values()
        closure = 1 - first * second
        divisor = 2.0
    elif len(names) == len(ratios) == len({frozenset(pair) for pair in ratios}) == 3:
        legs = zip(names, names[1:] + names[:1], strict=True)
        closure = 1 - math.prod(ratios.get((a, b)) or 1 / ratios[b, a] for a, b in legs)
        divisor = math.hypot(*(1 / ratio for ratio in ratios.values()))
    else:
        raise ValueError("give two resistors both ways round, or each pair of three resistors once")
    if abs(closure) > 1e-3:
        raise ValueError("these ratios do not close; check which way round each was read")
    return closure / divisor
