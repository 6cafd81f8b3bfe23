"""A four-resistor calibrator on a bridge or voltmeter (SP 250-81 6.4.8; SP 260-134 5.2)."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from thermometry._arrays import Array
from thermometry.assurance.lines import paired

_GROUPS = ["|".join(each) for n in (1, 2, 3) for each in combinations(("R1", "R2", "R3", "R4"), n)]
# The resistors meet at one junction. Each lead takes one of them, or several in parallel.
CALIBRATOR_COMBINATIONS = (
    *(each for each in _GROUPS if each.count("|") < 2),
    *(f"{a}+{b}" for a, b in combinations(_GROUPS, 2) if not set(a.split("|")) & set(b.split("|"))),
)
_LEAST_SPARE_READINGS = 6


@dataclass(frozen=True)
class CalibratorFit:
    """All in the readings' own unit."""

    resistors: tuple[float, ...]
    deviation: float  # of the direct readings from those of a linear instrument
    degrees_of_freedom: int
    residuals: tuple[float, ...]  # of every reading, from an instrument with no error at all
    error_coefficients: tuple[float, ...]  # of the cubic that best gives the error of a reading
    ratio_error: float | None  # at a ratio of 1; only reciprocals show it

    def error(self, reading: float) -> float:
        """Without reciprocals, only up to a term in proportion to the reading."""
        return sum(each * reading**power for power, each in enumerate(self.error_coefficients))


def calibrator_fit(
    combination: Sequence[str], reading: ArrayLike, reciprocal: Sequence[bool] | None = None
) -> CalibratorFit:
    """The four resistors are unknown, and are fitted. "R1+R2|R3" is R1 in series with the other
    two in parallel. A reciprocal is read with the calibrator in the reference resistor's place.
    """
    read, flags = paired(reading, [False] * len(combination) if reciprocal is None else reciprocal)
    if len(read) != len(combination):
        raise ValueError("each reading needs its combination")
    networks, swapped = [_parsed(each) for each in combination], flags.astype(bool)
    if (read <= 0).any():
        raise ValueError("every reading must be above zero")
    direct = [each for each, flag in zip(networks, swapped, strict=True) if not flag]
    if missing := [f"R{n + 1}" for n in range(4) if ((n,),) not in direct]:
        raise ValueError(f"each resistor must be read alone, and {missing[0]} is not")
    if len(set(direct)) < 7 + _LEAST_SPARE_READINGS:
        raise ValueError(f"it needs at least {7 + _LEAST_SPARE_READINGS} different combinations")
    start = np.array([read[~swapped][direct.index(((n,),))] for n in range(4)])
    expected = _values(start, networks, swapped)[0]
    worst = int(np.argmax(abs(read / expected - 1)))
    if abs(read[worst] / expected[worst] - 1) > 1e-3:
        raise ValueError(
            f"{combination[worst]} reads {read[worst]:.6g}, but the single resistors make it "
            f"{expected[worst]:.6g}; check which combination each reading belongs to"
        )
    resistors, _, residuals = _fitted(start, direct, swapped[~swapped], read[~swapped], [])
    degrees = len(direct) - 4
    powers = [0, 1, 2, 3] if swapped.any() else [0, 2, 3]
    found = dict(zip(powers, _fitted(start, networks, swapped, read, powers)[1], strict=True))
    coefficients = tuple(float(found.get(power, 0.0)) for power in range(4))
    return CalibratorFit(
        tuple(resistors.tolist()),
        math.sqrt(residuals @ residuals / degrees),
        degrees,
        tuple(_fitted(start, networks, swapped, read, [])[2].tolist()),
        coefficients,
        sum(coefficients) if swapped.any() else None,
    )


_Network = tuple[tuple[int, ...], ...]


def _parsed(text: str) -> _Network:
    plain = re.sub(r"[\s()R]", "", text.upper()).replace("//", "|").replace("||", "|")
    digits = re.findall(r"\d", plain)
    side = r"[1-4](\|[1-4])*"
    if not re.fullmatch(rf"{side}(\+{side})?", plain) or len(set(digits)) < len(digits):
        raise ValueError(f"{text.strip()[:30]!r} is not a combination, such as R1+R2|R3")
    return tuple(sorted(tuple(sorted(int(n) - 1 for n in s.split("|"))) for s in plain.split("+")))


def _values(resistors: Array, networks: Sequence[_Network], swapped: Array) -> tuple[Array, Array]:
    """What a perfect instrument reads, and its derivatives by the resistors."""
    values, slopes = np.zeros(len(networks)), np.zeros((len(networks), 4))
    for row, network in enumerate(networks):
        for group in map(list, network):
            parallel = 1 / (1 / resistors[group]).sum()
            values[row] += parallel
            slopes[row, group] = (parallel / resistors[group]) ** 2
    factor = np.where(swapped, -1 / values**2, 1.0)
    return np.where(swapped, 1 / values, values), slopes * factor[:, None]


def _fitted(
    resistors: Array, networks: Sequence[_Network], swapped: Array, read: Array, powers: list[int]
) -> tuple[Array, Array, Array]:
    """The resistors, the error's coefficients and the residuals, by Gauss-Newton. The derivatives
    are exact, since differences would lose the parts in 10⁹ that are sought.
    """
    scale = read.max()
    terms = (read[:, None] / scale) ** np.array(powers)
    for _ in range(5):
        values, slopes = _values(resistors, networks, swapped)
        step = np.linalg.lstsq(np.hstack([slopes, terms]), read - values, rcond=None)[0]
        resistors = resistors + step[:4]
    residuals = read - _values(resistors, networks, swapped)[0] - terms @ step[4:]
    return resistors, step[4:] / scale ** np.array(powers), residuals
