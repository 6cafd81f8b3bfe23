"""The uncertainty of a calibration on either scale, spread from its points over its range."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NotRequired, TypedDict

import numpy as np

from thermometry import ipts68, its90, scales
from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.instability import Movement
from thermometry.sprt.types import ScaleResult
from thermometry.uncertainty import water
from thermometry.uncertainty.propagation import contributions_mk
from thermometry.uncertainty.stated import declared_between_mk, least_stated_mk

__all__: list[str] = []


class Spread(TypedDict):
    """What an analysis stores of its uncertainty. Every figure is expanded, at k = 2."""

    points_mk: dict[str, float]
    least_mk: float  # the service's capability
    range_mk: list[list[float]]  # pairs of a temperature in K and the uncertainty there, from W
    # Release 0.1.0 did not store the rest.
    shared_mk: NotRequired[list[dict[str, float]]]  # by point, the effects of each common cause
    capability_mk: NotRequired[dict[str, float]]  # by point
    non_uniqueness_mk: NotRequired[float]
    r_tpw_mk: NotRequired[float | None]  # of R(TPW); None if no resistor is known
    resistance_range_mk: NotRequired[list[list[float]]]  # as `range_mk`, but from a resistance


class SpreadResult(ScaleResult, Spread):
    """A calibration with its uncertainty."""


class SpreadRow(TypedDict):
    """The expanded uncertainties at one temperature, which is under its scale's key."""

    t90_c: NotRequired[float]
    t68_c: NotRequired[float]
    total_mk: float  # of a temperature found from W
    resistance_mk: float | None  # of one found from a resistance, if that is known


class SpreadFigures(TypedDict):
    """The "uncertainty" of `fit`'s JSON."""

    points_mk: dict[str, float]
    r_tpw_mk: float | None
    rows: list[SpreadRow]


def defined_k(scale: str, point: str) -> float:
    if scale == scales.IPTS_68:
        return ipts68.FIXED_POINTS_K[point]
    return its90.FIXED_POINTS[point].t90_k


def error_curves(results: ScaleResult, t_k: Array) -> dict[str, Array]:
    """For each defining point, the error at `t_k` for each unit by which that point was too hot."""
    working = results["calibrations"][-1]
    if results["scale"] == scales.IPTS_68:
        return ipts68.error_curves(working["ratios"], t_k)
    subrange = its90.Calibration(1, working["coefficients"]).subranges[0]
    weights = contributions_mk(subrange, dict.fromkeys(working["ratios"], 1.0), t_k)
    return {point: -weight for point, weight in weights.items()}


@dataclass(frozen=True)
class Basis:
    """What the uncertainty is worked out from. Every uncertainty is expanded, at k = 2."""

    own_mk: Mapping[str, float]  # by point, without the water point's share
    movements: Mapping[str, Movement]  # of R(TPW), around each of the other points
    water_span: float  # of R(TPW) over the run, as a fraction
    resistor_ppm: float | None
    non_uniqueness_mk: float = 0.0
    capability_mk: Mapping[str, float] = field(default_factory=dict)  # by point
    least_mk: float = 0.0  # the service's capability


def evaluate(results: ScaleResult, basis: Basis) -> Spread:
    """The uncertainty. `results` must have all its checks, because a failed one adds to it."""
    points_mk, shared_mk = _at_points(results, basis)
    spread: Spread = {
        "points_mk": points_mk,
        "shared_mk": shared_mk,
        "least_mk": basis.least_mk,
        "capability_mk": dict(basis.capability_mk),
        "non_uniqueness_mk": basis.non_uniqueness_mk,
        "r_tpw_mk": None,
        "range_mk": [],
    }
    at_points: SpreadResult = {**results, **spread}
    t_k = chosen_temperatures_k(results)
    spread["range_mk"] = np.column_stack([t_k, expanded_mk(at_points, t_k)]).tolist()
    if basis.resistor_ppm is not None and "TPW" in points_mk:
        resistor_mk = water.ppm_as_mk(basis.resistor_ppm)
        instability_mk = 2 * water.span_as_mk(basis.water_span)
        combined_mk = math.hypot(basis.own_mk["TPW"], resistor_mk, instability_mk)
        r_tpw_mk = max(combined_mk, points_mk["TPW"])
        of_resistance_mk = expanded_mk(at_points, t_k, r_tpw_mk)
        spread["r_tpw_mk"] = r_tpw_mk
        spread["resistance_range_mk"] = np.column_stack([t_k, of_resistance_mk]).tolist()
    return spread


def _at_points(
    results: ScaleResult, basis: Basis
) -> tuple[dict[str, float], list[dict[str, float]]]:
    """The `points_mk` and the `shared_mk` of a `Spread`."""
    scale = results["scale"]
    compared = results.get("compared", [])
    water_mk = basis.own_mk.get("TPW", 0.0)
    water_shares_mk = {}
    across_mk = {}
    since_mk = {}
    for point, movement in basis.movements.items():
        t_k = defined_k(scale, point)
        water_shares_mk[point] = water_mk * float(water.sensitivity(t_k, scale))
        across_mk[point] = 2 * movement.across_mk(t_k, scale)
        since_mk[point] = 2 * movement.since_mk(t_k, scale)
    across_comparison_mk = {point: across_mk.pop(point) for point in compared}
    # Each of these moves several points together.
    shared_mk = [water_shares_mk, since_mk, across_comparison_mk]

    points_mk = {}
    for point, own_mk in basis.own_mk.items():
        others_mk = (effects_mk.get(point, 0.0) for effects_mk in (across_mk, *shared_mk))
        size_mk = math.hypot(own_mk, *others_mk)
        if point in compared:
            size_mk += missed_mk(results, "second_standard")
        declared_mk = float(least_stated_mk(basis.capability_mk.get(point, 0.0), 2))
        points_mk[point] = max(size_mk, declared_mk, basis.least_mk)
    return points_mk, shared_mk


def expanded_mk(results: SpreadResult, t_k: Array, r_tpw_mk: float = 0.0) -> Array:
    """The uncertainty at k = 2 of a temperature found from W; or from a resistance, if `r_tpw_mk`
    is given.
    """
    size_mk = _interpolated_mk(results, t_k)
    if r_tpw_mk:
        size_mk = np.hypot(size_mk, r_tpw_mk * water.sensitivity(t_k, results["scale"]))
    return size_mk + _check_points_mk(results, t_k)


def missed_mk(results: ScaleResult, check_name: str) -> float:
    """By how much that check was off if it failed its limit, and otherwise zero."""
    checks = results["checks"]
    failed = (check for check in checks if check["name"] == check_name and not check["passed"])
    return max((abs(check["value"]) for check in failed), default=0.0)


def _check_points_mk(results: ScaleResult, t_k: Array) -> Array:
    """A miss is added outright (JCGM 100 section F.2.4.5), on its own side of 0 °C."""
    below_mk = missed_mk(results, "redundant_ar")
    above_mk = missed_mk(results, "redundant_steam")
    return np.where(t_k < ZERO_CELSIUS_K, below_mk, above_mk)


def _interpolated_mk(results: SpreadResult, t_k: Array) -> Array:
    scale = results["scale"]
    points_mk = results["points_mk"]
    shared_mk = results["shared_mk"]
    curves = {name: curve for name, curve in error_curves(results, t_k).items() if name != "R0"}
    variance = np.full_like(t_k, results["non_uniqueness_mk"] ** 2)
    for effects_mk in shared_mk:
        variance += sum(curve * effects_mk.get(name, 0.0) for name, curve in curves.items()) ** 2
    parts_mk = {}
    for name, curve in curves.items():
        shared_mk2 = sum(effects_mk.get(name, 0.0) ** 2 for effects_mk in shared_mk)
        own_mk2 = points_mk[name] ** 2 - shared_mk2
        parts_mk[name] = curve * math.sqrt(max(own_mk2, 0))
    compared_mk = [parts_mk.pop(name) for name in results.get("compared", []) if name in parts_mk]
    # One standard gave all the compared points, so their errors may or may not go together.
    variance += np.maximum(sum(part_mk**2 for part_mk in compared_mk), sum(compared_mk) ** 2)
    variance += sum(part_mk**2 for part_mk in parts_mk.values())
    if scale == scales.IPTS_68:
        assumed_mk = ipts68.assumption_errors_mk(results["calibrations"][-1]["ratios"], t_k)
        variance += sum((2 / math.sqrt(3) * error_mk) ** 2 for error_mk in assumed_mk.values())
    declared_mk = {
        defined_k(scale, point): size_mk for point, size_mk in results["capability_mk"].items()
    }
    least_mk = max(points_mk.get("TPW", 0), results["least_mk"])
    floor_mk = np.maximum(declared_between_mk(declared_mk, t_k), least_mk)
    return as_array(np.maximum(np.sqrt(variance), floor_mk))


def as_json(results: SpreadResult) -> SpreadFigures:
    of_resistance_mk = {row[0]: row[1] for row in results.get("resistance_range_mk", [])}
    rows: list[SpreadRow] = []
    for t_k, size_mk in results["range_mk"]:
        t_c = round(t_k - ZERO_CELSIUS_K, 6)
        sizes: SpreadRow = {"total_mk": size_mk, "resistance_mk": of_resistance_mk.get(t_k)}
        if results["scale"] == scales.IPTS_68:
            rows.append({"t68_c": t_c, **sizes})
        else:
            rows.append({"t90_c": t_c, **sizes})
    return {"points_mk": results["points_mk"], "r_tpw_mk": results.get("r_tpw_mk"), "rows": rows}


def range_k(results: ScaleResult) -> tuple[float, float]:
    return scales.of_set(results["scale"], results["calibrations"][-1]).range_k


def chosen_temperatures_k(results: ScaleResult) -> Array:
    """The rows of a table of uncertainties: the ends, and round temperatures between them."""
    low_k, high_k = range_k(results)
    cold_k = [13, 15, 17, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90] if low_k < 80 else []
    round_k = [*cold_k, *(273.15 + np.arange(-150, 631, 50))]
    between_k = [t_k for t_k in round_k if low_k + 0.5 < t_k < high_k - 5]
    return np.array([low_k, *between_k, high_k])
