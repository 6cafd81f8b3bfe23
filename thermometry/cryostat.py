"""An SPRT against a standard one, at 90.188 K and below (NBS SP 250-22 sections V.2.d to V.5)."""

import math
from collections.abc import Mapping, Sequence
from functools import lru_cache
from statistics import fmean, stdev
from typing import Any

import numpy as np

from thermometry import its90, least_squares, scales
from thermometry._arrays import as_array
from thermometry.its90 import reference
from thermometry.its90.deviation import Deviation
from thermometry.its90.subranges import combine
from thermometry.sprt.checks import Check, within

__all__: list[str] = []

OXYGEN_K = 90.188
# fmt: off
SET_POINTS_K = (12.2, 13.81, 15.42, 17.34, 18.66, 20.28, 23.69, 27.102, 33.92, 40.75, 47.55, 54.361,
                66.3, 78.24, 84.22, OXYGEN_K)
# fmt: on
CURRENT_MA, HIGHER_MA = 1.0, 2.0
COMPONENTS = {
    "standard": "The standard",
    "readout": "Readout",
    "block": "Uniformity and swing of the block",
    "repeatability": "Repeatability",
    "fit": "Fit",
}
_SCALES_START_K = 13.6  # a set point above this stands for the hydrogen point, or a warmer one
_RECTANGULAR = math.sqrt(3)
_Stored = Mapping[str, Any]


def window_k(set_point_k: float) -> tuple[float, float]:
    """Where the block may be. The lowest must not reach below the tables' 12 K."""
    allowed_k = 1.0 if set_point_k == OXYGEN_K else 0.19 if set_point_k < 14 else 0.5
    return set_point_k - allowed_k, set_point_k + allowed_k


def drift_limit_microohm_per_min(set_point_k: float) -> float:
    return 5.0 if set_point_k < 20 else 10.0


def self_heating_mk(at_1_ma_ohm: float, at_2_ma_ohm: float) -> float:
    """For each mA², near the oxygen point. The slope follows from the resistance itself."""
    slope = at_1_ma_ohm * 0.004342 / 0.2438
    return 1000 * (at_2_ma_ohm - at_1_ma_ohm) / (HIGHER_MA**2 - CURRENT_MA**2) / slope


@lru_cache(maxsize=16)
def _calibration(scale: str, named: tuple[tuple[str, float], ...]) -> scales.Calibration:
    """Every set point holds its own copy of the same standard."""
    return scales.calibration(scale, dict(named))


class Standard:
    """A standard SPRT on one scale, as an observation keeps it."""

    def __init__(self, stored: _Stored, scale: str) -> None:
        if scale not in stored["scales"]:
            raise ValueError(f"{stored['name']} has no coefficients on the {scale}")
        self.name, self.scale, own = stored["name"], scale, stored["scales"][scale]
        self.calibration = _calibration(scale, tuple(own["coefficients"].items()))
        self.unit_ohm = own["coefficients"][scales.UNIT_OF_W[scale][0]]
        self.uncertainty_mk = math.hypot(own["expanded_mk"] / 2, stored["drift_mk"] / _RECTANGULAR)

    def require_reach(self, set_point_k: float) -> None:
        if self.calibration.range_k[0] > set_point_k:
            raise ValueError(
                f"{self.name} is not calibrated at {set_point_k:g} K on the {self.scale}"
            )

    def slope_ohm(self, t_k: float) -> float:
        return self.unit_ohm * float(scales.reference_slope(self.scale, t_k))

    def window_ohm(self, set_point_k: float) -> list[float]:
        """Its readings while the block is near enough, with a little to spare."""
        at_ohm, slope = self.calibration.resistance_ohm(set_point_k), self.slope_ohm(set_point_k)
        return [at_ohm + 0.9 * slope * (each - set_point_k) for each in window_k(set_point_k)]

    def temperature_k(self, resistance_ohm: float) -> float:
        found = self.calibration
        if isinstance(found, its90.Calibration) and found.subranges[0] == "eH2-TPW":
            # The ITS-90 ends at the hydrogen point, and a block that aims there may be just below.
            end_ohm = found.resistance_ohm(found.range_k[0])
            if 0 < (end_ohm - resistance_ohm) / self.slope_ohm(found.range_k[0]) < 0.25:
                deviation = Deviation(combine("eH2-TPW")[0], found.coefficients)
                wr = deviation.reference_ratio(resistance_ohm / self.unit_ohm)
                return float(reference.unchecked_temperature_k(wr))
        return found.temperature_k(resistance_ohm)


def point(scale: str, visit: _Stored, readout_microohm: float) -> dict[str, Any]:
    """One set point: the standard's mean temperature, and the resistance that belongs to it."""
    first, rows = Standard(visit["standard"], scale), visit["rows"]
    # Over the little that the block moves, two SPRTs' resistances are linear in each other.
    standard_ohm = fmean(each["standard_ohm"] for each in rows)
    t_k, differences = first.temperature_k(standard_ohm), _differences(rows)
    slope_mohm = first.slope_ohm(t_k) / 1000
    scatter_ohm = stdev(differences) / math.sqrt(len(rows)) if len(rows) > 1 else 0.0
    components_mk = {
        "standard": first.uncertainty_mk,
        "readout": math.sqrt(2) * 1e-6 * readout_microohm / slope_mohm,
        "block": math.hypot(*visit["block"].values()) / _RECTANGULAR,
        "repeatability": scatter_ohm / slope_mohm,
        "fit": 0.0,
    }
    found = {"set_point_k": visit["set_point_k"], "t_k": t_k, "components_mk": components_mk}
    found |= {"resistance_ohm": fmean(each["reading"] for each in rows), "second_mk": None}
    if pairs := visit["second_rows"]:
        second = Standard(visit["second"], scale)
        found["second_mk"] = 1000 * fmean(
            second.temperature_k(each["reading"]) - first.temperature_k(each["standard_ohm"])
            for each in pairs
        )
    return found | {"drift": visit["drift"], "is_outside": visit["set_point_k"] < _SCALES_START_K}


def _differences(rows: Sequence[_Stored]) -> list[float]:
    return [each["reading"] - each["standard_ohm"] for each in rows]


def weights_k(points: Sequence[_Stored]) -> list[float]:
    """Equal in temperature, but for the readout, which counts most where the slope is small."""
    sizes = (each["components_mk"] for each in points)
    return [math.hypot(each["readout"], each["block"]) / 1000 for each in sizes]


def take_residuals(points: Sequence[dict[str, Any]], found: least_squares.Fit) -> None:
    residuals_mk = 1000 * found.residuals[: len(points)]
    inside = np.array([not each["is_outside"] for each in points])
    fit_mk = math.sqrt(float(np.sum(residuals_mk[inside] ** 2)) / found.degrees_of_freedom)
    for each, residual_mk, leverage in zip(
        points, residuals_mk.tolist(), found.leverages.tolist(), strict=False
    ):
        # The curve follows a point by its leverage, which hides that much of its error.
        left = max(1 - leverage, 1e-4)
        each["residual_mk"], each["unhidden_mk"] = residual_mk, residual_mk / math.sqrt(left)
        followed_mk = abs(residual_mk) * leverage / left  # from the curve through the others
        each["components_mk"]["fit"] = max(fit_mk, followed_mk / _RECTANGULAR)


def fit_its90(
    subrange: str, points: Sequence[_Stored], water_ohm: float, mercury: tuple[float, float]
) -> tuple[dict[str, float], least_squares.Fit]:
    """W at the subrange's defining points, by least squares with the widest subrange's function.
    `mercury` is the temperature and W that were measured there.
    """
    t90_k = [*(each["t_k"] for each in points), mercury[0]]
    resistance_ohm = [*(each["resistance_ohm"] for each in points), mercury[1] * water_ohm]
    smooth, found = its90.fit_least_squares(
        "eH2-TPW", t90_k, resistance_ohm, water_ohm, [*weights_k(points), 1e-6]
    )
    names = [name for name in its90.SUBRANGES[subrange].points if name != "Hg"]
    ratios = smooth.ratio(as_array([its90.FIXED_POINTS[name].t90_k for name in names]))
    return dict(zip(names, ratios.tolist(), strict=True)), found


def checks(points: Sequence[_Stored], limits: _Stored) -> list[Check]:
    def at(each: _Stored) -> str:
        return f"at {each['set_point_k']:g} K"

    def share(each: _Stored) -> float:
        return float(abs(each["drift"]) / drift_limit_microohm_per_min(each["set_point_k"]))

    def judged(name: str, key: str, limit_mk: float, note: str = "") -> Check:
        """Outside the scale, twice as much is allowed."""
        known = (each for each in points if each[key] is not None)
        worst = max(known, key=lambda each: abs(each[key]) / (1 + each["is_outside"]))
        return within(name, worst[key], limit_mk * (1 + worst["is_outside"]), at(worst) + note)

    found = []
    if any(each["second_mk"] is not None for each in points):
        found.append(judged("second_standard", "second_mk", limits["second_mk"]))
    if timed := [each for each in points if each["drift"] is not None]:
        worst = max(timed, key=share)
        limit = drift_limit_microohm_per_min(worst["set_point_k"])
        found.append(
            Check("drift", worst["drift"], limit, "µΩ/min", share(worst) <= 1, "±", at(worst))
        )
    if len(points) > 1:
        note = ", allowing for its leverage"
        found.append(judged("residual", "unhidden_mk", limits["residual_mk"], note))
    return found
