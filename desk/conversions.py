"""Reading to temperature and back, for any kind of thermometer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from calibration import history
from calibration.models import Job, Thermometer
from instruments.models import ReferenceThermometer
from thermometry import scales, thermocouples
from thermometry._arrays import Array, RangeError
from thermometry.by_comparison.curves import PRT, Curve
from thermometry.files.coefficients import parse_coefficients, read_sprt
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_ROUNDING_K = 1e-4  # allowed beyond a range, since a printed table's ends are rounded


@dataclass(frozen=True)
class Conversion:
    """One thermometer's calibration, in both directions."""

    title: str
    scale: str
    range_c: tuple[float, float]
    forward: Callable[[Array], Array]  # from °C to Ω or mV
    inverse: Callable[[Array], Array]
    couple: str = ""  # the type, if it is a thermocouple

    @property
    def reading_column(self) -> str:
        return "emf_mv" if self.couple else "resistance_ohm"

    @property
    def temperature_column(self) -> str:
        return f"t{scales.YEARS[self.scale]}_c"

    def readings(self, t_c: Array, junction_c: float) -> Array:
        return self.forward(self._within(t_c)) - self._junction_mv(junction_c)

    def temperatures_c(self, readings: Array, junction_c: float) -> Array:
        return self._within(self.inverse(readings + self._junction_mv(junction_c)))

    def _junction_mv(self, junction_c: float) -> float:
        # Near 0 °C a thermocouple is taken to follow its reference function, as in an analysis.
        return -thermocouples.reference(self.couple).emf_mv(0.0, junction_c) if self.couple else 0

    def _within(self, t_c: Array) -> Array:
        low_c, high_c = self.range_c
        outside = np.flatnonzero((t_c < low_c - _ROUNDING_K) | (t_c > high_c + _ROUNDING_K))
        if outside.size:
            index = int(outside[0])
            text = f"{t_c[index]:.7g} °C is outside the calibration's {low_c:g} °C to {high_c:g} °C"
            raise RangeError(text, index)
        return t_c


def _of(
    title: str, calibration: scales.Calibration | Curve, range_c: tuple[float, float]
) -> Conversion:
    if isinstance(calibration, Curve):
        couple = "" if calibration.is_resistance else calibration.kind
        return Conversion(title, scales.ITS_90, range_c, *calibration.both_ways, couple)
    return Conversion(
        title,
        calibration.scale,
        range_c,
        lambda t_c: calibration.resistance_ohm(t_c + ZERO_CELSIUS_K),
        lambda ohm: calibration.temperature_k(ohm) - ZERO_CELSIUS_K,
    )


def typed(kind: str, text: str) -> Conversion:
    """`kind` is the scale of an SPRT, or PRT, or a type of thermocouple."""
    if kind in scales.YEARS:
        calibration = read_sprt(kind, text)
        return _of("An SPRT with the typed coefficients", calibration, calibration.range_c)
    named = parse_coefficients(text)
    nominal = Curve.nominal(kind, named.get("r0_ohm"))
    curve = Curve(kind, named) if named or kind == PRT else nominal
    low_c, high_c = curve.range_c
    for t90_c in (max(low_c, -100), 100, min(high_c, 400)):
        if abs(curve.reading(t90_c) - nominal.reading(t90_c)) > 10 * abs(nominal.slope(400)):
            raise ValueError(f"at {t90_c:g} °C they are far from the nominal curve")
    title = "The typed coefficients" if named else f"The reference function of type {kind}"
    return _of(title, curve, curve.range_c)


def on_file(thermometer: Thermometer) -> Iterator[tuple[str, Conversion]]:
    """The thermometer's calibrations, newest first, each with a key. Each current has its own."""
    for entry in reversed(history.of(thermometer)):
        source = entry.source
        name = f"report {source.approval}" if isinstance(source, Job) else str(source)
        for index, (current_ma, calibration) in enumerate(reversed(entry.stated.by_current)):
            title = f"{thermometer.lab_id}{_at(current_ma)}, {entry.scale}: {name}, {entry.day}"
            yield f"{entry.key}-{index}", _of(title, calibration, entry.range_c)


def references() -> Iterator[tuple[str, Conversion]]:
    for reference in ReferenceThermometer.objects.filter(in_service=True):
        title = f"{reference}{_at(reference.current_ma)}"
        if reference.calibrated_on:
            title += f", {reference.calibrated_on}"
        yield (
            f"reference-{reference.pk}",
            _of(title, reference.curve, (reference.low_c, reference.high_c)),
        )


def _at(current_ma: float | None) -> str:
    if current_ma is None:
        return ""
    if current_ma == 0:
        return ", zero power"
    return f", {current_ma:g} mA"
