"""An SPRT against a standard one, at 90.188 K and below (NBS SP 250-22 sections V.2.d to V.5)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import fmean, stdev
from typing import Literal, NamedTuple, NotRequired, TypedDict

import numpy as np

from thermometry import its90, least_squares, scales
from thermometry._arrays import as_array
from thermometry.by_comparison.types import BathFigures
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
CURRENT_MA = 1.0
HIGHER_MA = 2.0
COMPONENTS = {
    "standard": "The standard",
    "readout": "Readout",
    "block": "Uniformity and swing of the block",
    "repeatability": "Repeatability",
    "fit": "Fit",
}
_SCALES_START_K = 13.6  # a set point above this stands for the hydrogen point, or a warmer one
_RECTANGULAR = math.sqrt(3)


class StandardOnScale(TypedDict):
    coefficients: dict[str, float]  # at 1 mA, with the resistance that W is a ratio to
    expanded_mk: float  # the largest expanded uncertainty, at k = 2


class StandardAsUsed(TypedDict):
    """The figures of a standard SPRT, as they were when it was used."""

    name: str
    drift_mk: float  # the largest drift since its calibration
    scales: dict[str, StandardOnScale]  # by the scale's name


class CryostatRow(TypedDict):
    reading: float  # in ohms
    standard_ohm: float  # the first standard's resistance at that moment


class Visit(TypedDict):
    """The readings at one set point, with the standards that they were taken against."""

    set_point_k: float
    standard: StandardAsUsed
    second: StandardAsUsed | None
    block: BathFigures
    rows: list[CryostatRow]  # of the thermometer
    second_rows: list[CryostatRow]  # of the second standard
    drift: float | None  # of the first standard, in µΩ/min; None if it was not entered


class Components(TypedDict):
    """A set point's standard uncertainties in mK. `COMPONENTS` has their titles."""

    standard: float
    readout: float
    block: float
    repeatability: float
    fit: float


class Point(TypedDict):
    """The result at one set point."""

    set_point_k: float
    t_k: float  # the standard's mean temperature
    components_mk: Components
    resistance_ohm: float  # the thermometer's mean resistance
    second_mk: float | None  # the second standard less the first; None if it was not read
    drift: float | None  # of the first standard, in µΩ/min; None if it was not entered
    is_outside: bool  # whether it is below the scale's lowest point
    # `take_residuals` adds these two, where a curve is fitted through several points.
    residual_mk: NotRequired[float]
    unhidden_mk: NotRequired[float]  # the residual, allowing for the point's leverage
    expanded_mk: NotRequired[float]  # at k = 2; the analysis adds it


class Limits(TypedDict, total=False):
    """A service's limits for a comparison. Only a service with several set points has both."""

    second_mk: float  # of the second standard, less the first
    residual_mk: float


def window_k(set_point_k: float) -> tuple[float, float]:
    """Where the block may be. At the lowest set point it must not reach below the tables' 12 K."""
    if set_point_k == OXYGEN_K:
        allowed_k = 1.0
    elif set_point_k < 14:
        allowed_k = 0.19
    else:
        allowed_k = 0.5
    return set_point_k - allowed_k, set_point_k + allowed_k


def drift_limit_microohm_per_min(set_point_k: float) -> float:
    return 5.0 if set_point_k < 20 else 10.0


def self_heating_mk(at_1_ma_ohm: float, at_2_ma_ohm: float) -> float:
    """The self-heating for each mA², near the oxygen point. The resistance gives the slope."""
    slope = at_1_ma_ohm * 0.004342 / 0.2438
    return 1000 * (at_2_ma_ohm - at_1_ma_ohm) / (HIGHER_MA**2 - CURRENT_MA**2) / slope


@lru_cache(maxsize=16)
def _calibration(scale: str, named: tuple[tuple[str, float], ...]) -> scales.Calibration:
    """This is cached, because every set point holds its own copy of the same standard."""
    return scales.calibration(scale, dict(named))


class Standard:
    """A standard SPRT on one scale, as an observation keeps it."""

    def __init__(self, standard: StandardAsUsed, scale: str) -> None:
        if scale not in standard["scales"]:
            raise ValueError(f"{standard['name']} has no coefficients on the {scale}")
        on_scale = standard["scales"][scale]
        self.name = standard["name"]
        self.scale = scale
        self.calibration = _calibration(scale, tuple(on_scale["coefficients"].items()))
        self.unit_ohm = on_scale["coefficients"][scales.UNIT_OF_W[scale][0]]
        self.uncertainty_mk = math.hypot(
            on_scale["expanded_mk"] / 2, standard["drift_mk"] / _RECTANGULAR
        )

    def require_reach(self, set_point_k: float) -> None:
        if self.calibration.range_k[0] > set_point_k:
            raise ValueError(
                f"{self.name} is not calibrated at {set_point_k:g} K on the {self.scale}"
            )

    def slope_ohm(self, t_k: float) -> float:
        return self.unit_ohm * float(scales.reference_slope(self.scale, t_k))

    def window_ohm(self, set_point_k: float) -> list[float]:
        """Its readings while the block is near enough, with a little to spare."""
        at_ohm = self.calibration.resistance_ohm(set_point_k)
        slope = self.slope_ohm(set_point_k)
        return [at_ohm + 0.9 * slope * (end_k - set_point_k) for end_k in window_k(set_point_k)]

    def temperature_k(self, resistance_ohm: float) -> float:
        calibration = self.calibration
        if isinstance(calibration, its90.Calibration) and calibration.subranges[0] == "eH2-TPW":
            # The ITS-90 ends at the hydrogen point, and a block that aims there may be just below.
            end_ohm = calibration.resistance_ohm(calibration.range_k[0])
            if 0 < (end_ohm - resistance_ohm) / self.slope_ohm(calibration.range_k[0]) < 0.25:
                deviation = Deviation(combine("eH2-TPW")[0], calibration.coefficients)
                wr = deviation.reference_ratio(resistance_ohm / self.unit_ohm)
                return float(reference.unchecked_temperature_k(wr))
        return calibration.temperature_k(resistance_ohm)


def point(scale: str, visit: Visit, readout_microohm: float) -> Point:
    """One set point: the standard's mean temperature, and the resistance that belongs to it."""
    first = Standard(visit["standard"], scale)
    rows = visit["rows"]
    # Over the little that the block moves, two SPRTs' resistances are linear in each other.
    t_k = first.temperature_k(fmean(row["standard_ohm"] for row in rows))
    ohm_per_mk = first.slope_ohm(t_k) / 1000
    differences_ohm = [row["reading"] - row["standard_ohm"] for row in rows]
    scatter_ohm = stdev(differences_ohm) / math.sqrt(len(rows)) if len(rows) > 1 else 0.0
    block = visit["block"]
    return {
        "set_point_k": visit["set_point_k"],
        "t_k": t_k,
        "components_mk": {
            "standard": first.uncertainty_mk,
            "readout": math.sqrt(2) * 1e-6 * readout_microohm / ohm_per_mk,
            "block": math.hypot(block["uniformity_mk"], block["stability_mk"]) / _RECTANGULAR,
            "repeatability": scatter_ohm / ohm_per_mk,
            "fit": 0.0,
        },
        "resistance_ohm": fmean(row["reading"] for row in rows),
        "second_mk": _second_less_first_mk(visit, first),
        "drift": visit["drift"],
        "is_outside": visit["set_point_k"] < _SCALES_START_K,
    }


def _second_less_first_mk(visit: Visit, first: Standard) -> float | None:
    if not visit["second_rows"]:
        return None
    assert visit["second"] is not None, "its readings are stored only together with it"
    second = Standard(visit["second"], first.scale)
    return 1000 * fmean(
        second.temperature_k(row["reading"]) - first.temperature_k(row["standard_ohm"])
        for row in visit["second_rows"]
    )


def standard_mk(point: Point) -> float:
    """The root sum of squares of a point's components."""
    parts = point["components_mk"]
    return math.hypot(
        parts["standard"], parts["readout"], parts["block"], parts["repeatability"], parts["fit"]
    )


def weights_k(points: Sequence[Point]) -> list[float]:
    """The uncertainties that weight a fit. They are equal in temperature but for the readout,
    which counts most where the slope is small.
    """
    components = (point["components_mk"] for point in points)
    return [math.hypot(parts_mk["readout"], parts_mk["block"]) / 1000 for parts_mk in components]


def take_residuals(points: Sequence[Point], fit: least_squares.Fit) -> None:
    """Writes the fit's residuals into the points, and the uncertainty that follows from them."""
    residuals_mk = 1000 * fit.residuals[: len(points)]
    inside = np.array([not point["is_outside"] for point in points])
    fit_mk = math.sqrt(float(np.sum(residuals_mk[inside] ** 2)) / fit.degrees_of_freedom)
    for point, residual_mk, leverage in zip(
        points, residuals_mk.tolist(), fit.leverages.tolist(), strict=False
    ):
        # The curve follows a point by its leverage, which hides that much of its error.
        unhidden = max(1 - leverage, 1e-4)
        point["residual_mk"] = residual_mk
        point["unhidden_mk"] = residual_mk / math.sqrt(unhidden)
        followed_mk = abs(residual_mk) * leverage / unhidden  # from the curve through the others
        point["components_mk"]["fit"] = max(fit_mk, followed_mk / _RECTANGULAR)


def fit_its90(
    subrange: str, points: Sequence[Point], water_ohm: float, mercury: tuple[float, float]
) -> tuple[dict[str, float], least_squares.Fit]:
    """W at the subrange's defining points, by least squares with the widest subrange's function.
    `mercury` is the temperature and W that were measured there.
    """
    mercury_k, mercury_w = mercury
    t90_k = [*(point["t_k"] for point in points), mercury_k]
    resistance_ohm = [*(point["resistance_ohm"] for point in points), mercury_w * water_ohm]
    smooth, fit = its90.fit_least_squares(
        "eH2-TPW", t90_k, resistance_ohm, water_ohm, [*weights_k(points), 1e-6]
    )
    names = [name for name in its90.SUBRANGES[subrange].points if name != "Hg"]
    ratios = smooth.ratio(as_array([its90.FIXED_POINTS[name].t90_k for name in names]))
    return dict(zip(names, ratios.tolist(), strict=True)), fit


def checks(points: Sequence[Point], limits: Limits) -> list[Check]:
    """Each check at the set point where it is worst. One that nothing bears on is left out."""
    made = []
    if seconds := _known(points, "second_mk"):
        made.append(_worst_difference("second_standard", seconds, limits["second_mk"]))
    if drifts := _known(points, "drift"):
        made.append(_worst_drift(drifts))
    if len(points) > 1:
        residuals = _known(points, "unhidden_mk")
        note = ", allowing for its leverage"
        made.append(_worst_difference("residual", residuals, limits["residual_mk"], note))
    return made


class _AtPoint(NamedTuple):
    point: Point
    value: float

    @property
    def where(self) -> str:
        return f"at {self.point['set_point_k']:g} K"


def _known(
    points: Sequence[Point], key: Literal["second_mk", "drift", "unhidden_mk"]
) -> list[_AtPoint]:
    return [_AtPoint(point, value) for point in points if (value := point[key]) is not None]


def _worst_difference(
    name: str, differences: Sequence[_AtPoint], limit_mk: float, note: str = ""
) -> Check:
    def widening(difference: _AtPoint) -> int:
        """Outside the scale, twice as much is allowed."""
        return 2 if difference.point["is_outside"] else 1

    worst = max(differences, key=lambda difference: abs(difference.value) / widening(difference))
    return within(name, worst.value, limit_mk * widening(worst), worst.where + note)


def _worst_drift(drifts: Sequence[_AtPoint]) -> Check:
    def limit(drift: _AtPoint) -> float:
        return drift_limit_microohm_per_min(drift.point["set_point_k"])

    def share_of_limit(drift: _AtPoint) -> float:
        return float(abs(drift.value) / limit(drift))

    worst = max(drifts, key=share_of_limit)
    passed = share_of_limit(worst) <= 1
    return Check("drift", worst.value, limit(worst), "µΩ/min", passed, "±", worst.where)
