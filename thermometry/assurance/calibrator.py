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

_RESISTORS = ("R1", "R2", "R3", "R4")
_LEAST_SPARE_READINGS = 6
# Four resistors and three terms of the error are fitted.
_LEAST_COMBINATIONS = 7 + _LEAST_SPARE_READINGS
# Groups in series, each of resistors in parallel, by index: R1+R2|R3 is ((0,), (1, 2)).
_Network = tuple[tuple[int, ...], ...]


def _all_combinations() -> tuple[str, ...]:
    """The resistors meet at one junction. Each lead takes one of them, or several in parallel."""
    groups = [group for size in (1, 2, 3) for group in combinations(_RESISTORS, size)]
    names = ["|".join(group) for group in groups if len(group) < 3]
    for first, second in combinations(groups, 2):
        if set(first).isdisjoint(second):
            names.append(f"{'|'.join(first)}+{'|'.join(second)}")
    return tuple(names)


CALIBRATOR_COMBINATIONS = _all_combinations()


@dataclass(frozen=True)
class _Solution:
    resistors: Array
    error_coefficients: Array  # one for each power that was fitted
    residuals: Array


@dataclass(frozen=True)
class CalibratorFit:
    """What a calibrator shows of an instrument. Every value is in the readings' own unit."""

    resistors: tuple[float, ...]
    deviation: float  # of the direct readings from those of a linear instrument
    degrees_of_freedom: int
    residuals: tuple[float, ...]  # of every reading, from an instrument with no error at all
    error_coefficients: tuple[float, ...]  # of the cubic that best gives the error of a reading
    ratio_error: float | None  # at a ratio of 1; only reciprocals show it

    def error(self, reading: float) -> float:
        """The error of a reading. Without reciprocals, a term in proportion to it is unknown."""
        return sum(
            coefficient * reading**power
            for power, coefficient in enumerate(self.error_coefficients)
        )


def calibrator_fit(
    combination: Sequence[str], reading: ArrayLike, reciprocal: Sequence[bool] | None = None
) -> CalibratorFit:
    """Fit the four resistors, which are unknown, and the instrument's error.

    "R1+R2|R3" is R1 in series with the other two in parallel. A reciprocal is read with the
    calibrator in the reference resistor's place.
    """
    if reciprocal is None:
        reciprocal = [False] * len(combination)
    readings, flags = paired(reading, reciprocal)
    if len(readings) != len(combination):
        raise ValueError("each reading needs its combination")
    networks = [_parsed(text) for text in combination]
    swapped = flags.astype(bool)
    if (readings <= 0).any():
        raise ValueError("every reading must be above zero")
    direct = [
        network for network, is_swapped in zip(networks, swapped, strict=True) if not is_swapped
    ]
    direct_readings = readings[~swapped]
    start = _single_resistors(direct, direct_readings)
    if len(set(direct)) < _LEAST_COMBINATIONS:
        raise ValueError(f"it needs at least {_LEAST_COMBINATIONS} different combinations")
    expected, _ = _values(start, networks, swapped)
    worst = int(np.argmax(abs(readings / expected - 1)))
    if abs(readings[worst] / expected[worst] - 1) > 1e-3:
        raise ValueError(
            f"{combination[worst]} reads {readings[worst]:.6g}, but the single resistors make it "
            f"{expected[worst]:.6g}; check which combination each reading belongs to"
        )

    linear = _fitted(start, direct, swapped[~swapped], direct_readings, powers=[])
    degrees = len(direct) - 4
    # Without reciprocals, an error in proportion to the reading cannot be told from the resistors.
    powers = [0, 1, 2, 3] if swapped.any() else [0, 2, 3]
    cubic = _fitted(start, networks, swapped, readings, powers)
    by_power = dict(zip(powers, cubic.error_coefficients, strict=True))
    coefficients = tuple(float(by_power.get(power, 0.0)) for power in range(4))
    errorless = _fitted(start, networks, swapped, readings, powers=[])
    return CalibratorFit(
        resistors=tuple(linear.resistors.tolist()),
        deviation=math.sqrt(linear.residuals @ linear.residuals / degrees),
        degrees_of_freedom=degrees,
        residuals=tuple(errorless.residuals.tolist()),
        error_coefficients=coefficients,
        ratio_error=sum(coefficients) if swapped.any() else None,
    )


def _single_resistors(networks: Sequence[_Network], readings: Array) -> Array:
    """The first reading of each resistor alone."""
    values = []
    for index, name in enumerate(_RESISTORS):
        alone = ((index,),)
        if alone not in networks:
            raise ValueError(f"each resistor must be read alone, and {name} is not")
        values.append(readings[networks.index(alone)])
    return np.array(values)


def _parsed(text: str) -> _Network:
    plain = re.sub(r"[\s()R]", "", text.upper()).replace("//", "|").replace("||", "|")
    digits = re.findall(r"\d", plain)
    side = r"[1-4](\|[1-4])*"
    if not re.fullmatch(rf"{side}(\+{side})?", plain) or len(set(digits)) < len(digits):
        raise ValueError(f"{text.strip()[:30]!r} is not a combination, such as R1+R2|R3")
    groups = []
    for group in plain.split("+"):
        indices = sorted(int(digit) - 1 for digit in group.split("|"))
        groups.append(tuple(indices))
    return tuple(sorted(groups))


def _values(resistors: Array, networks: Sequence[_Network], swapped: Array) -> tuple[Array, Array]:
    """What a perfect instrument reads, and its derivatives by the resistors."""
    values = np.zeros(len(networks))
    slopes = np.zeros((len(networks), 4))
    for row, network in enumerate(networks):
        for group in map(list, network):
            parallel = 1 / (1 / resistors[group]).sum()
            values[row] += parallel
            slopes[row, group] = (parallel / resistors[group]) ** 2
    factor = np.where(swapped, -1 / values**2, 1.0)
    return np.where(swapped, 1 / values, values), slopes * factor[:, None]


def _fitted(
    resistors: Array,
    networks: Sequence[_Network],
    swapped: Array,
    readings: Array,
    powers: list[int],
) -> _Solution:
    """Fit the resistors, and an error with these `powers` of the reading, by Gauss-Newton.

    The derivatives are exact, since differences would lose the parts in 10⁹ that are sought.
    """
    scale = readings.max()
    terms = (readings[:, None] / scale) ** np.array(powers)
    for _ in range(5):
        values, slopes = _values(resistors, networks, swapped)
        step = np.linalg.lstsq(np.hstack([slopes, terms]), readings - values, rcond=None)[0]
        resistors = resistors + step[:4]
    values, _ = _values(resistors, networks, swapped)
    residuals = readings - values - terms @ step[4:]
    return _Solution(resistors, step[4:] / scale ** np.array(powers), residuals)
