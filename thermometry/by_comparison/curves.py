"""Any thermometer's curve, from plain values that can be stored."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from thermometry import cvd, its90, thermocouples
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

SPRT, PRT = "sprt", "prt"  # any other kind is a type of thermocouple
# A bath at the end of a range, or a thermometer with an error there, reads just outside it.
_MARGIN_C = 5.0
_Function = Callable[[float], float]


@dataclass(frozen=True)
class Curve:
    """The coefficients are r_tpw_ohm and the ITS-90's; r0_ohm, a, b and c; or in mV, either a
    deviation's d0, d1… or a whole function's a0, a1….
    """

    kind: str
    coefficients: Mapping[str, float]

    @classmethod
    def nominal(cls, kind: str, nominal_ohm: float | None) -> "Curve":
        if kind == SPRT:
            return cls(
                kind, {"r_tpw_ohm": nominal_ohm or 0, "a4": 0, "b4": 0, "a7": 0, "b7": 0, "c7": 0}
            )
        return cls(kind, {"r0_ohm": nominal_ohm or 0} if kind == PRT else {"d0": 0})

    @property
    def is_resistance(self) -> bool:
        return self.kind in (SPRT, PRT)

    @property
    def unit(self) -> str:
        return "Ω" if self.is_resistance else "mV"

    @property
    def range_c(self) -> tuple[float, float]:
        return self._functions[2]

    @property
    def both_ways(self) -> tuple[Callable[[Any], Any], Callable[[Any], Any]]:
        """°C to reading and back, for arrays too, with no margin beyond the range."""
        return self._functions[:2]

    @cached_property
    def _functions(self) -> tuple[_Function, _Function, tuple[float, float]]:
        given: dict[str, Any] = dict(self.coefficients)
        if self.kind == SPRT:
            sprt = its90.Calibration(given.pop("r_tpw_ohm", 0), given)
            return (
                lambda t90_c: sprt.resistance_ohm(t90_c + ZERO_CELSIUS_K),
                lambda ohm: sprt.temperature_k(ohm) - ZERO_CELSIUS_K,
                sprt.range_c,
            )
        if self.kind == PRT:
            if "r0_ohm" not in given or not set(given) <= {"r0_ohm", "a", "b", "c"}:
                raise ValueError("its coefficients are r0_ohm, and any of a, b and c")
            prt = cvd.Calibration(**given)
            return prt.resistance_ohm, prt.temperature_c, (-200.0, 850.0)
        couple = self.thermocouple
        return couple.emf_mv, couple.temperature_c, couple.range_c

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
        low_c, high_c = self.range_c
        within_c = min(max(t90_c, low_c), high_c)
        if not 0 < abs(t90_c - within_c) <= _MARGIN_C:
            return self._functions[0](t90_c)
        return self._functions[0](within_c) + (t90_c - within_c) * self.slope(within_c)

    def slope(self, t90_c: float) -> float:
        low_c, high_c = self.range_c
        middle_c, forward = min(max(t90_c, low_c + 0.01), high_c - 0.01), self._functions[0]
        return (forward(middle_c + 0.01) - forward(middle_c - 0.01)) / 0.02

    def temperature_c(self, reading: float) -> float:
        for end_c, side in zip(self.range_c, (-1, 1), strict=True):
            slope = self.slope(end_c)
            beyond_c = (reading - self.reading(end_c)) / slope
            if slope > 0 and 0 < side * beyond_c <= _MARGIN_C:
                return end_c + beyond_c
        return self._functions[1](reading)

    def from_zero(self, reading: float, junction_c: float) -> float:
        """What a thermocouple would read with its reference junction at 0 °C."""
        if self.is_resistance:
            return reading
        return reading - thermocouples.reference(self.kind).emf_mv(0.0, junction_c)
