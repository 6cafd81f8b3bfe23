"""Readings at one fixed point, reduced to one current or to zero power."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean
from typing import Any, ClassVar

from thermometry import its90
from thermometry.its90.fitting import require_near
from thermometry.its90.fixed_points import ZERO_CELSIUS_K, fixed_point
from thermometry.its90.reference import unchecked_ratio, unchecked_slope
from thermometry.sprt.types import StoredReading

# Wide enough for any laboratory, and narrow enough to catch another unit (mm, Pa, µA).
RESISTANCE_RANGE_OHM = (1e-5, 1e5)
CURRENT_RANGE_MA = (0.0, 100.0)
IMMERSION_RANGE_CM = (0.0, 60.0)
PRESSURE_RANGE_KPA = (0.0, 300.0)
# Closer currents multiply the noise of the zero-power value by more than seven.
_LEAST_CURRENT_RATIO = 1.1
# Laboratories use √2 or 2. Beyond this, a decimal point has slipped.
_GREATEST_CURRENT_RATIO = 4


@dataclass(frozen=True)
class Reading:
    """One result at one current. Only the corrections that are given are applied."""

    point: str
    resistance_ohm: float
    current_ma: float | None = None
    immersion_cm: float | None = None
    pressure_kpa: float | None = None
    t90_c: float | None = None
    self_heating_mk: float = 0.0  # external, at this current; zero power has none
    where: str = ""  # names the reading in messages, such as "row 4"

    def __post_init__(self) -> None:
        try:
            self._validate()
        except ValueError as error:
            raise ValueError(self.about(str(error))) from None

    def _validate(self) -> None:
        fixed_point(self.point)
        self._require_ranges()
        if self.t90_c is not None:
            require_near(self.point, self.t90_c + ZERO_CELSIUS_K)
        elif self.point in ("17K", "20K"):
            raise ValueError(f"{self.point} has no defined temperature, so t90_c is required")
        self.cell_k()

    def _require_ranges(self) -> None:
        for name, value, (low, high), unit in (
            ("resistance", self.resistance_ohm, RESISTANCE_RANGE_OHM, "Ω"),
            ("current", self.current_ma, CURRENT_RANGE_MA, "mA"),
            ("immersion", self.immersion_cm, IMMERSION_RANGE_CM, "cm"),
            ("pressure", self.pressure_kpa, PRESSURE_RANGE_KPA, "kPa"),
            ("self-heating", self.self_heating_mk, (0.0, 100.0), "mK"),
        ):
            if value is not None and not low <= value <= high:
                raise ValueError(
                    f"the {name}, {value:.10g} {unit}, is not between {low:g} and {high:g} {unit}"
                )

    def cell_k(self) -> float:
        """The temperature that the cell realizes at the sensor, before self-heating."""
        correction_mk = 0.0
        if self.immersion_cm is not None:
            correction_mk += its90.hydrostatic_correction_mk(self.point, self.immersion_cm)
        if self.pressure_kpa is not None:
            correction_mk += its90.gas_pressure_correction_mk(self.point, self.pressure_kpa)
        if self.t90_c is None:
            return fixed_point(self.point).t90_k + correction_mk / 1000
        return self.t90_c + ZERO_CELSIUS_K + correction_mk / 1000

    def about(self, message: str) -> str:
        return f"{self.where}: {message}" if self.where else message

    def as_json(self) -> StoredReading:
        return {
            "point": self.point,
            "resistance_ohm": self.resistance_ohm,
            "current_ma": self.current_ma,
            "immersion_cm": self.immersion_cm,
            "pressure_kpa": self.pressure_kpa,
            "t90_c": self.t90_c,
            "self_heating_mk": self.self_heating_mk,
            "where": self.where,
        }


@dataclass(frozen=True)
class Reduced:
    """A resistance, and the reference function's value at the temperature it was measured at."""

    resistance_ohm: float
    wr: float

    @property
    def r_tpw_ohm(self) -> float:
        """At the water point this is R(273.16 K); elsewhere, an estimate of it."""
        return self.resistance_ohm / self.wr


@dataclass(frozen=True)
class Measurement:
    """The readings of one visit to one point, at one current or two."""

    readings: tuple[Reading, ...]
    # What really flowed at each of `currents_ma`, if that was measured (SP 250-81 section 6.4.6).
    true_currents_ma: tuple[float, ...] = ()

    _ALL_OR_NONE: ClassVar[tuple[str, ...]] = (
        "current_ma",
        "immersion_cm",
        "pressure_kpa",
        "t90_c",
    )
    _reference_ratio: ClassVar[Any] = staticmethod(unchecked_ratio)

    def __post_init__(self) -> None:
        if len({reading.point for reading in self.readings}) != 1:
            raise ValueError("a measurement needs readings, all at one point")
        # A blank beside a value would count as another temperature, and be extrapolated.
        for name in self._ALL_OR_NONE:
            blank = [reading for reading in self.readings if getattr(reading, name) is None]
            if 0 < len(blank) < len(self.readings):
                cause = f"{name} is missing, though another row of this {self.point} gives it"
                raise ValueError(blank[0].about(cause))
        self._require_usable_currents()

    def _require_usable_currents(self) -> None:
        currents_ma = self.currents_ma
        numbers = ", ".join(f"{current_ma:g}" for current_ma in currents_ma)
        listed = f"{self.point} has currents {numbers} mA"
        if len(currents_ma) > 2:
            raise ValueError(self.about(f"{listed}; give one or two"))
        if self.true_currents_ma and len(self.true_currents_ma) != len(currents_ma):
            raise ValueError(self.about(f"{listed}; give a true current for each"))
        if len(currents_ma) == 2 and currents_ma[0] > 0:
            low_ma, high_ma = currents_ma
            if high_ma < _LEAST_CURRENT_RATIO * low_ma:
                raise ValueError(self.about(f"{listed}, too close to extrapolate to zero power"))
            if high_ma > _GREATEST_CURRENT_RATIO * low_ma:
                raise ValueError(self.about(f"{listed}, too far apart; check the decimal point"))

    @property
    def point(self) -> str:
        return self.readings[0].point

    @property
    def currents_ma(self) -> tuple[float, ...]:
        currents_ma = {reading.current_ma for reading in self.readings}
        return tuple(sorted(current_ma for current_ma in currents_ma if current_ma is not None))

    @property
    def sets_ma(self) -> tuple[float | None, ...]:
        """The currents that results are given for, zero power first. None means not stated."""
        if len(self.currents_ma) == 2:
            return 0.0, next(current for current in self.currents_ma if current > 0)
        return self.currents_ma or (None,)

    def at(self, current_ma: float | None) -> Reduced:
        if current_ma not in self.sets_ma:
            raise ValueError(self.about(f"{self.point} has no result at {current_ma} mA"))
        if current_ma is None or current_ma in self.currents_ma:
            return self._mean(current_ma, with_self_heating=True)
        low_ma, high_ma = self.true_currents_ma or self.currents_ma
        low, high = (self._mean(read_ma, with_self_heating=False) for read_ma in self.currents_ma)
        # Wr goes through the same extrapolation, in case the two temperatures differ.
        return Reduced(
            its90.zero_power_resistance_ohm(
                low.resistance_ohm, low_ma, high.resistance_ohm, high_ma
            ),
            its90.zero_power_resistance_ohm(low.wr, low_ma, high.wr, high_ma),
        )

    def common_set_ma(self, other: "Measurement") -> tuple[float | None, ...]:
        return tuple(current for current in self.sets_ma if current in other.sets_ma)

    def about(self, message: str) -> str:
        return self.readings[0].about(message)

    def _mean(self, current_ma: float | None, *, with_self_heating: bool) -> Reduced:
        chosen = [reading for reading in self.readings if reading.current_ma == current_ma]
        if with_self_heating:
            sensor_k = [reading.cell_k() + reading.self_heating_mk / 1000 for reading in chosen]
        else:
            sensor_k = [reading.cell_k() for reading in chosen]
        return Reduced(
            fmean(reading.resistance_ohm for reading in chosen),
            fmean(float(self._reference_ratio(t_k)) for t_k in sensor_k),
        )


def group_readings(readings: Iterable[Reading]) -> list[Measurement]:
    """Adjacent readings at one point are one measurement."""
    groups = groupby(readings, lambda reading: reading.point)
    return [Measurement(tuple(group)) for _, group in groups]


def equivalent_mk(difference_ohm: float, r_tpw_ohm: float, point: str = "TPW") -> float:
    """A change of resistance as a change of temperature at a fixed point."""
    return 1000 * difference_ohm / r_tpw_ohm / float(unchecked_slope(fixed_point(point).t90_k))


def change_mk(before: Measurement, after: Measurement) -> float:
    """The change of R(273.16 K): at zero power or a shared current, or else at the lowest current
    that each has.
    """
    shared_ma = before.common_set_ma(after)
    before_ohm = before.at((shared_ma or before.sets_ma)[0]).r_tpw_ohm
    after_ohm = after.at((shared_ma or after.sets_ma)[0]).r_tpw_ohm
    return equivalent_mk(after_ohm - before_ohm, after_ohm)


def describe_currents(currents_ma: Sequence[float | None]) -> str:
    stated = [f"{current_ma:g} mA" for current_ma in currents_ma if current_ma is not None]
    return " and ".join(stated) or "no stated current"


def set_title(current_ma: float | None) -> str:
    if current_ma is None:
        return "Current not stated"
    return f"{current_ma:g} mA" if current_ma else "Zero power"
