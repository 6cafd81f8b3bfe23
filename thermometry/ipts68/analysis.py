"""A run of measurements to constants and checks (sections V.1, V.5 and VII.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import groupby
from statistics import fmean
from typing import Any

import numpy as np

from thermometry import its90, sprt
from thermometry.ipts68 import fitting, reference
from thermometry.ipts68.calibration import ASSUMED_B, ASSUMED_C4, Calibration
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt import plausibility
from thermometry.sprt.analysis import (
    FORMAT_VERSION,
    pair_with_water,
    require_same_currents,
    water_history_ohm,
)
from thermometry.sprt.checks import Check, tpw_change_mk, within

POINTS = ("O2", "Ar", "TPW", "Steam", "Sn", "Zn")
LEAST_W_100 = 1.39250  # section III.1.a
# Section VII.2: the middle of each band, between its two ends.
_B_BAND = ((3.9835e-3, 3.9865e-3), (-5.8740e-7, -5.8780e-7))
_DELTA_BAND = ((3.9250e-3, 3.9275e-3), (1.49663, 1.49659))
_REFERENCE_A = reference.a_and_b(reference.ALPHA, reference.DELTA)[0]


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
    return [Measurement(tuple(run)) for _, run in groupby(readings, lambda each: each.point)]


def analyse(
    measurements: Sequence[Measurement],
    settings: Settings,
    tpw_before: Measurement | None = None,
    only_ma: float | None = None,
) -> dict[str, Any]:
    """As `fit --json` prints it. `only_ma` is for a run with a point at that current alone."""
    water = [each for each in measurements if each.point == "TPW"]
    if not water:
        raise ValueError("there is no measurement at TPW, from which R(0 °C) is found")
    defining = fitting.defining_points(each.point for each in measurements)
    if only_ma is None:
        require_same_currents(measurements)
    _require_plausible(measurements, water)
    pairs, warnings = pair_with_water(measurements)
    before = tpw_before if tpw_before and tpw_before.common_set_ma(water[0]) else None
    sets = [
        _fit_set(pairs, water_history_ohm(water, before, each), water[-1], each, settings)
        for each in (measurements[0].sets_ma if only_ma is None else [only_ma])
    ]
    for name in dict.fromkeys(each.point for each, _ in pairs):
        if (count := sum(each.point == name for each, _ in pairs)) > 1:
            warnings.append(f"{name} was measured {count} times, and the mean is used")
        if name not in defining:
            warnings.append(f"{name} is only a check, and has no part in the constants")
    for each in measurements if only_ma is None else water:
        heating_ohm = each.at(each.sets_ma[-1]).r_tpw_ohm - each.at(each.sets_ma[0]).r_tpw_ohm
        if not -1e-7 <= heating_ohm / sets[0]["r0_ohm"] <= 1.2e-4:
            warnings.append(each.about(f"the self-heating at {each.point} is unlike an SPRT's"))
    return {
        "scale": Calibration.scale,
        "format_version": FORMAT_VERSION,
        "calibrations": sets,
        "checks": [asdict(each) for each in checks(sets[0], settings)],
        "warnings": warnings,
    }


def _require_plausible(measurements: Sequence[Measurement], water: Sequence[Measurement]) -> None:
    r0_ohm = float(np.median([r.resistance_ohm for each in water for r in each.readings]))
    for reading in (reading for each in measurements for reading in each.readings):
        w, wr = reading.resistance_ohm / r0_ohm, reference.reference_ratio(reading.cell_k())
        if abs(w - wr) > 0.03 * abs(wr - 1) + 0.002 * wr:
            raise ValueError(
                reading.about(
                    f"{reading.resistance_ohm:.10g} Ω cannot be right at {reading.point}: with an "
                    f"R(TPW) of {r0_ohm:.6g} Ω it should be near {wr * r0_ohm:.5g} Ω. "
                    + plausibility.likely_cause(w / wr)
                )
            )


def r0_ohm(water: sprt.Measurement, current_ma: float | None, a: float) -> float:
    """From a water point, for a thermometer with this A."""
    reduced = water.at(current_ma)
    return reduced.resistance_ohm / (1 + (reduced.wr - 1) * a / _REFERENCE_A)


def _fit_set(
    pairs: Sequence[tuple[sprt.Measurement, sprt.Measurement]],
    history_ohm: Sequence[float],
    last_water: Measurement,
    current_ma: float | None,
    settings: Settings,
) -> dict[str, Any]:
    by_point = {m.point: [pair for pair in pairs if pair[0].point == m.point] for m, _ in pairs}
    at_k = {
        name: reference.reference_temperature_k(fmean(m.at(current_ma).wr for m, _ in visits))
        for name, visits in by_point.items()
    }
    a, assumed = _REFERENCE_A, {"assumed_b": -1e-7 * settings.minus_b_e7}
    assumed["assumed_c4"] = 1e-14 * settings.c4_e14
    for _ in range(3):  # R(0 °C) is 0.01 K from the water point, by the thermometer's own slope
        ratios = {
            name: fmean(m.at(current_ma).resistance_ohm / r0_ohm(w, current_ma, a) for m, w in own)
            for name, own in by_point.items()
        }
        fitted = fitting.fit(ratios, r0_ohm(last_water, current_ma, a), at_k, **assumed)
        a = fitted.a
    spare = set(ratios) - set(fitting.defining_points(ratios))
    return {
        "current_ma": current_ma,
        **described(fitted),
        "ratios": ratios,
        "temperatures_k": {name: round(each, 9) for name, each in at_k.items()},
        "assumed": fitting.assumed_constants(ratios),
        "residuals_mk": {
            name: 1000 * (fitted.temperature_k(ratios[name] * fitted.r0_ohm) - at_k[name])
            for name in sorted(spare)
        },
        "tpw_change_mk": tpw_change_mk(history_ohm) if len(history_ohm) > 1 else None,
    }


def described(fitted: Calibration) -> dict[str, Any]:
    named, range_c = fitted.coefficients, list(fitted.range_c)
    return {"r0_ohm": fitted.r0_ohm, "coefficients": named, "range_c": range_c}


def checks(found: Mapping[str, Any], settings: Settings) -> list[Check]:
    named = found["coefficients"]
    alpha, (a, b) = named["alpha"], reference.a_and_b(named["alpha"], named["delta"])
    w = 1 + 100 * alpha
    made = [Check("purity", w, LEAST_W_100, "", w >= LEAST_W_100, "≥", "W(100 °C)")]
    if (change_mk := found["tpw_change_mk"]) is not None:
        limit_mk = settings.tpw_total_mk
        made.append(Check("tpw_total", change_mk, limit_mk, "mK", change_mk <= limit_mk, "≤"))
    if "B" not in found["assumed"]:
        made += [
            _band("b_band", "A", a, b, _B_BAND, 1e10, settings.b_band_e10, "× 10⁻¹⁰/°C²"),
            _band(
                "delta_band",
                "α",
                alpha,
                named["delta"],
                _DELTA_BAND,
                1e3,
                settings.delta_band_e3,
                "× 10⁻³ °C",
            ),
        ]
    if "c4" not in found["assumed"]:
        off, limit = 1e14 * named["c4"] - settings.c4_e14, settings.c4_band_e14
        made.append(Check("c4_band", off, limit, "× 10⁻¹⁴/°C⁴", abs(off) <= limit))
    for name, residual_mk in found.get("residuals_mk", {}).items():
        made.append(within(f"redundant_{name.lower()}", residual_mk, settings.redundant_mk))
    return made


def _band(
    name: str,
    against: str,
    x: float,
    y: float,
    band: tuple[tuple[float, float], tuple[float, float]],
    factor: float,
    limit: float,
    unit: str,
) -> Check:
    (low, high), (at_low, at_high) = band
    off = factor * (y - at_low - (at_high - at_low) * (x - low) / (high - low))
    note = "" if low <= x <= high else f"{against} is past the band's ends"
    return Check(name, off, limit, unit, abs(off) <= limit and not note, "±", note)
