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

_ROUNDING_K = 1e-4  # of a printed table's end


@dataclass(frozen=True)
class Conversion:
    title: str
    scale: str
    range_c: tuple[float, float]
    forward: Callable[[Array], Array]
    inverse: Callable[[Array], Array]
    couple: str = ""  # its type, if it is one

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
        for index in np.flatnonzero((t_c < low_c - _ROUNDING_K) | (t_c > high_c + _ROUNDING_K)):
            text = f"{t_c[index]:.7g} °C is outside the calibration's {low_c:g} °C to {high_c:g} °C"
            raise RangeError(text, int(index))
        return t_c


def _of(title: str, found: scales.Calibration | Curve, range_c: tuple[float, float]) -> Conversion:
    if isinstance(found, Curve):
        couple = "" if found.is_resistance else found.kind
        return Conversion(title, scales.ITS_90, range_c, *found.both_ways, couple)
    return Conversion(
        title,
        found.scale,
        range_c,
        lambda t_c: found.resistance_ohm(t_c + ZERO_CELSIUS_K),
        lambda ohm: found.temperature_k(ohm) - ZERO_CELSIUS_K,
    )


def typed(kind: str, text: str) -> Conversion:
    """`kind` is a scale for an SPRT, PRT, or a type of thermocouple."""
    if kind in scales.YEARS:
        found = read_sprt(kind, text)
        return _of("An SPRT with the typed coefficients", found, found.range_c)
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
    """Newest first, with each current's own coefficients."""
    for entry in reversed(history.of(thermometer)):
        source = entry.source
        name = f"report {source.approval}" if isinstance(source, Job) else str(source)
        for index, (current_ma, found) in enumerate(reversed(entry.stated.by_current)):
            title = f"{thermometer.lab_id}{_at(current_ma)}, {entry.scale}: {name}, {entry.day}"
            yield f"{entry.key}-{index}", _of(title, found, entry.range_c)


def references() -> Iterator[tuple[str, Conversion]]:
    for each in ReferenceThermometer.objects.filter(in_service=True):
        title = f"{each}{_at(each.current_ma)}, {each.calibrated_on}"
        yield f"reference-{each.pk}", _of(title, each.curve, (each.low_c, each.high_c))


def _at(current_ma: float | None) -> str:
    return "" if current_ma is None else f", {current_ma:g} mA" if current_ma else ", zero power"
