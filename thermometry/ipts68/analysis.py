"""Fits constants to a run of measurements, and checks them (sections V.1, V.5 and VII.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from statistics import fmean

import numpy as np

from thermometry import its90, sprt
from thermometry.ipts68 import fitting, reference
from thermometry.ipts68.calibration import ASSUMED_B, ASSUMED_C4, Calibration
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt import plausibility
from thermometry.sprt.analysis import (
    FORMAT_VERSION,
    Pair,
    pair_with_water,
    require_same_currents,
    water_history_ohm,
    water_points,
)
from thermometry.sprt.checks import Check, at_least, at_most, tpw_change_mk, within
from thermometry.sprt.types import ScaleResult, ScaleSet

POINTS = ("O2", "Ar", "TPW", "Steam", "Sn", "Zn")
LEAST_W_100 = 1.39250  # section III.1.a
_REFERENCE_A = reference.a_and_b(reference.ALPHA, reference.DELTA)[0]


@dataclass(frozen=True)
class _Band:
    """A band of section VII.2, within which one constant, y, lies against another, x."""

    check_name: str
    x_name: str
    x_ends: tuple[float, float]
    y_ends: tuple[float, float]  # the middle of the band, at each end
    factor: float  # from y to `unit`
    unit: str

    def check(self, x: float, y: float, limit: float) -> Check:
        x_low, x_high = self.x_ends
        y_low, y_high = self.y_ends
        off = self.factor * (y - y_low - (y_high - y_low) * (x - x_low) / (x_high - x_low))
        note = "" if x_low <= x <= x_high else f"{self.x_name} is past the band's ends"
        passed = abs(off) <= limit and not note
        return Check(self.check_name, off, limit, self.unit, passed, "±", note)


_B_BAND = _Band(
    "b_band", "A", (3.9835e-3, 3.9865e-3), (-5.8740e-7, -5.8780e-7), 1e10, "× 10⁻¹⁰/°C²"
)
_DELTA_BAND = _Band("delta_band", "α", (3.9250e-3, 3.9275e-3), (1.49663, 1.49659), 1e3, "× 10⁻³ °C")


@dataclass(frozen=True)
class Settings:
    """The defaults are the publication's, but for c4's band. Its 1.0 holds only for the oxygen
    point of that laboratory; the ITS-90's reference function itself is 1.6 off.
    """

    tpw_total_mk: float = 0.75
    b_band_e10: float = 1.2
    delta_band_e3: float = 0.23
    c4_band_e14: float = 3.0
    minus_b_e7: float = round(-1e7 * ASSUMED_B, 4)
    c4_e14: float = round(1e14 * ASSUMED_C4, 4)
    redundant_mk: float = 5.0  # our own: section VI.3's reproducibility below 0 °C


@dataclass(frozen=True)
class Reading(sprt.Reading):
    t68_c: float | None = None

    def _validate(self) -> None:
        if self.point not in POINTS:
            raise ValueError(f"{self.point!r} is not one of the IPTS-68's {', '.join(POINTS)}")
        if self.t90_c is not None:
            raise ValueError("t90_c is on the ITS-90, and this calibration is on the IPTS-68")
        self._require_ranges()
        fitting.require_near(self.point, self.cell_k())

    def cell_k(self) -> float:
        defined_k = reference.FIXED_POINTS_K[self.point]
        t68_k = defined_k if self.t68_c is None else self.t68_c + ZERO_CELSIUS_K
        depth_cm = self.immersion_cm or 0.0
        pressure_kpa = STANDARD_PRESSURE_KPA if self.pressure_kpa is None else self.pressure_kpa
        if self.point in ("O2", "Steam"):
            if depth_cm or pressure_kpa != STANDARD_PRESSURE_KPA:
                raise ValueError(
                    f"{self.point} is a boiling point, which is not corrected here for depth or "
                    "pressure; give its realized temperature alone, as t68_c"
                )
            return t68_k
        # These are properties of the cell, and the same on either scale.
        head_mk = its90.hydrostatic_correction_mk(self.point, depth_cm)
        return t68_k + (head_mk + its90.gas_pressure_correction_mk(self.point, pressure_kpa)) / 1000


class Measurement(sprt.Measurement):
    """Its `wr` is the IPTS-68's, so its `r_tpw_ohm` stands for R(0 °C)."""

    _ALL_OR_NONE = (*sprt.Measurement._ALL_OR_NONE, "t68_c")
    _reference_ratio = staticmethod(reference.unchecked_ratio)


def group_readings(readings: Sequence[Reading]) -> list[Measurement]:
    groups = groupby(readings, lambda reading: reading.point)
    return [Measurement(tuple(group)) for _, group in groups]


def analyse(
    measurements: Sequence[Measurement],
    settings: Settings,
    tpw_before: Measurement | None = None,
    only_ma: float | None = None,
) -> ScaleResult:
    """The results, as `fit --json` prints them. `only_ma` is for a run in which some point was
    measured at that current alone.
    """
    water = water_points(measurements)
    if not water:
        raise ValueError("there is no measurement at TPW, from which R(0 °C) is found")
    defining = fitting.defining_points(measurement.point for measurement in measurements)
    if only_ma is None:
        require_same_currents(measurements)
    _require_plausible(measurements, water)
    pairs, warnings = pair_with_water(measurements)
    if tpw_before and not tpw_before.common_set_ma(water[0]):
        tpw_before = None
    sets = []
    for current_ma in measurements[0].sets_ma if only_ma is None else [only_ma]:
        history_ohm = water_history_ohm(water, tpw_before, current_ma)
        sets.append(_fit_set(pairs, history_ohm, water[-1], current_ma, settings))
    for name, visits in _by_point(pairs).items():
        if len(visits) > 1:
            warnings.append(f"{name} was measured {len(visits)} times, and the mean is used")
        if name not in defining:
            warnings.append(f"{name} is only a check, and has no part in the constants")
    for measurement in measurements if only_ma is None else water:
        if not _heats_like_an_sprt(measurement, sets[0]["r0_ohm"]):
            warning = f"the self-heating at {measurement.point} is unlike an SPRT's"
            warnings.append(measurement.about(warning))
    return {
        "scale": Calibration.scale,
        "format_version": FORMAT_VERSION,
        "calibrations": sets,
        "checks": [check.as_json() for check in checks(sets[0], settings)],
        "warnings": warnings,
    }


def _heats_like_an_sprt(measurement: sprt.Measurement, r0_ohm: float) -> bool:
    coolest = measurement.at(measurement.sets_ma[0])
    warmest = measurement.at(measurement.sets_ma[-1])
    return -1e-7 <= (warmest.r_tpw_ohm - coolest.r_tpw_ohm) / r0_ohm <= 1.2e-4


def _by_point(pairs: Sequence[Pair]) -> dict[str, list[Pair]]:
    visits: dict[str, list[Pair]] = {}
    for pair in pairs:
        visits.setdefault(pair.measurement.point, []).append(pair)
    return visits


def _readings_of(measurements: Sequence[sprt.Measurement]) -> list[sprt.Reading]:
    return [reading for measurement in measurements for reading in measurement.readings]


def _require_plausible(
    measurements: Sequence[Measurement], water: Sequence[sprt.Measurement]
) -> None:
    r0_ohm = float(np.median([reading.resistance_ohm for reading in _readings_of(water)]))
    for reading in _readings_of(measurements):
        w = reading.resistance_ohm / r0_ohm
        wr = reference.reference_ratio(reading.cell_k())
        if abs(w - wr) > 0.03 * abs(wr - 1) + 0.002 * wr:
            raise ValueError(
                reading.about(
                    f"{reading.resistance_ohm:.10g} Ω cannot be right at {reading.point}: with an "
                    f"R(TPW) of {r0_ohm:.6g} Ω it should be near {wr * r0_ohm:.5g} Ω. "
                    + plausibility.likely_cause(w / wr)
                )
            )


def r0_ohm(water: sprt.Measurement, current_ma: float | None, a: float) -> float:
    """R(0 °C) from a water point, for a thermometer with this A."""
    reduced = water.at(current_ma)
    return reduced.resistance_ohm / (1 + (reduced.wr - 1) * a / _REFERENCE_A)


def _fit_set(
    pairs: Sequence[Pair],
    history_ohm: Sequence[float],
    last_water: sprt.Measurement,
    current_ma: float | None,
    settings: Settings,
) -> ScaleSet:
    def measured_w(visit: Pair, a: float) -> float:
        return visit.measurement.at(current_ma).resistance_ohm / r0_ohm(visit.water, current_ma, a)

    by_point = _by_point(pairs)
    at_k = {}
    for name, visits in by_point.items():
        wr = fmean(visit.measurement.at(current_ma).wr for visit in visits)
        at_k[name] = reference.reference_temperature_k(wr)
    a = _REFERENCE_A
    for _ in range(3):  # R(0 °C) is 0.01 K from the water point, by the thermometer's own slope
        ratios = {
            name: fmean(measured_w(visit, a) for visit in visits)
            for name, visits in by_point.items()
        }
        fitted = fitting.fit(
            ratios,
            r0_ohm(last_water, current_ma, a),
            at_k,
            assumed_b=-1e-7 * settings.minus_b_e7,
            assumed_c4=1e-14 * settings.c4_e14,
        )
        a = fitted.a
    check_points = set(ratios) - set(fitting.defining_points(ratios))
    return {
        "current_ma": current_ma,
        "r0_ohm": fitted.r0_ohm,
        "coefficients": fitted.coefficients,
        "range_c": list(fitted.range_c),
        "ratios": ratios,
        "temperatures_k": {name: round(t68_k, 9) for name, t68_k in at_k.items()},
        "assumed": fitting.assumed_constants(ratios),
        "residuals_mk": {
            name: 1000 * (fitted.temperature_k(ratios[name] * fitted.r0_ohm) - at_k[name])
            for name in sorted(check_points)
        },
        "tpw_change_mk": tpw_change_mk(history_ohm) if len(history_ohm) > 1 else None,
    }


def checks(fitted: ScaleSet, settings: Settings) -> list[Check]:
    coefficients = fitted["coefficients"]
    alpha = coefficients["alpha"]
    delta = coefficients["delta"]
    a, b = reference.a_and_b(alpha, delta)
    made = [at_least("purity", 1 + 100 * alpha, LEAST_W_100, "", "W(100 °C)")]
    if (change_mk := fitted["tpw_change_mk"]) is not None:
        made.append(at_most("tpw_total", change_mk, settings.tpw_total_mk, "mK"))
    if "B" not in fitted["assumed"]:
        made.append(_B_BAND.check(a, b, settings.b_band_e10))
        made.append(_DELTA_BAND.check(alpha, delta, settings.delta_band_e3))
    if "c4" not in fitted["assumed"]:
        off = 1e14 * coefficients["c4"] - settings.c4_e14
        limit = settings.c4_band_e14
        made.append(Check("c4_band", off, limit, "× 10⁻¹⁴/°C⁴", abs(off) <= limit))
    for name, residual_mk in fitted.get("residuals_mk", {}).items():
        made.append(within(f"redundant_{name.lower()}", residual_mk, settings.redundant_mk))
    return made
