"""Any thermometer's curve, from plain values that can be stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from thermometry import cvd, its90, thermocouples
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

# Any kind but these two is a type of thermocouple.
SPRT = "sprt"
PRT = "prt"
# A bath at the end of a range, or a thermometer with an error there, reads just outside it.
_MARGIN_C = 5.0


class _Functions(NamedTuple):
    reading: Callable[[float], float]
    temperature_c: Callable[[float], float]
    range_c: tuple[float, float]


@dataclass(frozen=True)
class Curve:
    """A thermometer's reading, in ohms or millivolts, as a function of temperature.

    An SPRT's coefficients are r_tpw_ohm and those of the ITS-90. An industrial PRT's are r0_ohm, a,
    b and c. A thermocouple's are in mV: either d0, d1… of a deviation, or a0, a1… of the whole.
    """

    kind: str
    coefficients: Mapping[str, float]

    @classmethod
    def nominal(cls, kind: str, nominal_ohm: float | None) -> "Curve":
        if kind == SPRT:
            return cls(
                kind, {"r_tpw_ohm": nominal_ohm or 0, "a4": 0, "b4": 0, "a7": 0, "b7": 0, "c7": 0}
            )
        if kind == PRT:
            return cls(kind, {"r0_ohm": nominal_ohm or 0})
        return cls(kind, {"d0": 0})

    @property
    def is_resistance(self) -> bool:
        return self.kind in (SPRT, PRT)

    @property
    def unit(self) -> str:
        return "Ω" if self.is_resistance else "mV"

    @property
    def range_c(self) -> tuple[float, float]:
        return self._functions.range_c

    @property
    def both_ways(self) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
        """The functions from °C to a reading and back. They take arrays, and allow no margin."""
        return self._functions.reading, self._functions.temperature_c

    @cached_property
    def _functions(self) -> _Functions:
        given: dict[str, Any] = dict(self.coefficients)
        if self.kind == SPRT:
            sprt = its90.Calibration(given.pop("r_tpw_ohm", 0), given)
            return _Functions(
                lambda t90_c: sprt.resistance_ohm(t90_c + ZERO_CELSIUS_K),
                lambda ohm: sprt.temperature_k(ohm) - ZERO_CELSIUS_K,
                sprt.range_c,
            )
        if self.kind == PRT:
            if "r0_ohm" not in given or not set(given) <= {"r0_ohm", "a", "b", "c"}:
                raise ValueError("its coefficients are r0_ohm, and any of a, b and c")
            prt = cvd.Calibration(**given)
            return _Functions(prt.resistance_ohm, prt.temperature_c, (-200.0, 850.0))
        thermocouple = self.thermocouple
        return _Functions(thermocouple.emf_mv, thermocouple.temperature_c, thermocouple.range_c)

    @cached_property
    def thermocouple(self) -> thermocouples.Thermocouple:
        letter = "a" if "a0" in self.coefficients else "d"
        names = [f"{letter}{power}" for power in range(len(self.coefficients))]
        if set(names) != set(self.coefficients) or not names:
            raise ValueError("its coefficients are d0, d1… of a deviation, or a0, a1… of the whole")
        values = [self.coefficients[name] for name in names]
        if letter == "d":
            return thermocouples.with_deviation(self.kind, values)
        low_c, high_c = thermocouples.reference(self.kind).range_c
        return thermocouples.from_coefficients(values, (max(low_c, 0), min(high_c, 1000)))

    def reading(self, t90_c: float) -> float:
        """Just outside its range, the curve goes on as a straight line."""
        low_c, high_c = self.range_c
        within_c = min(max(t90_c, low_c), high_c)
        if not 0 < abs(t90_c - within_c) <= _MARGIN_C:
            return self._functions.reading(t90_c)
        return self._functions.reading(within_c) + (t90_c - within_c) * self.slope(within_c)

    def slope(self, t90_c: float) -> float:
        """The change of the reading for each °C."""
        low_c, high_c = self.range_c
        middle_c = min(max(t90_c, low_c + 0.01), high_c - 0.01)
        reading_at = self._functions.reading
        return (reading_at(middle_c + 0.01) - reading_at(middle_c - 0.01)) / 0.02

    def temperature_c(self, reading: float) -> float:
        for end_c, side in zip(self.range_c, (-1, 1), strict=True):
            slope = self.slope(end_c)
            beyond_c = (reading - self.reading(end_c)) / slope
            if slope > 0 and 0 < side * beyond_c <= _MARGIN_C:
                return end_c + beyond_c
        return self._functions.temperature_c(reading)

    def from_zero(self, reading: float, junction_c: float) -> float:
        """What a thermocouple would read with its reference junction at 0 °C."""
        if self.is_resistance:
            return reading
        return reading - thermocouples.reference(self.kind).emf_mv(0.0, junction_c)
