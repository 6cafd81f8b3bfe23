"""The uncertainty of a calibration on either scale, spread from its points over its range."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from thermometry import ipts68, its90, scales
from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.instability import Movement
from thermometry.uncertainty import water
from thermometry.uncertainty.propagation import contributions_mk
from thermometry.uncertainty.stated import declared_between_mk, least_stated_mk

__all__: list[str] = []

_Stored = Mapping[str, Any]


def defined_k(scale: str, point: str) -> float:
    is_old = scale == scales.IPTS_68
    return ipts68.FIXED_POINTS_K[point] if is_old else its90.FIXED_POINTS[point].t90_k


def error_curves(results: _Stored, t_k: Array) -> dict[str, Array]:
    """By defining point: the error for each unit by which that point was too hot."""
    found = results["calibrations"][-1]
    if results["scale"] == scales.IPTS_68:
        return ipts68.error_curves(found["ratios"], t_k)
    subrange = its90.Calibration(1, found["coefficients"]).subranges[0]
    weights = contributions_mk(subrange, dict.fromkeys(found["ratios"], 1.0), t_k)
    return {name: -each for name, each in weights.items()}


@dataclass(frozen=True)
class Basis:
    """Expanded uncertainties, at k = 2."""

    own_mk: Mapping[str, float]  # by point, without the water point's share
    movements: Mapping[str, Movement]  # of R(TPW), around each of the other points
    water_span: float  # of R(TPW) over the run, as a fraction
    resistor_ppm: float | None
    non_uniqueness_mk: float = 0.0
    capability_mk: Mapping[str, float] = field(default_factory=dict)  # by point
    least_mk: float = 0.0  # the service's capability


def evaluate(results: _Stored, basis: Basis) -> dict[str, Any]:
    """What an analysis stores of its uncertainty. `results` has its checks."""
    scale, compared = results["scale"], results.get("compared", [])
    at_k = {point: defined_k(scale, point) for point in basis.movements}
    water_mk = basis.own_mk.get("TPW", 0.0)
    across_mk = {p: 2 * basis.movements[p].across_mk(at_k[p], scale) for p in at_k}
    # Each of these moves several points together.
    shared_mk = [
        {p: water_mk * float(water.sensitivity(at_k[p], scale)) for p in at_k},
        {p: 2 * basis.movements[p].since_mk(at_k[p], scale) for p in at_k},
        {p: across_mk.pop(p) for p in compared},
    ]
    points_mk = {}
    for point, own_mk in basis.own_mk.items():
        others_mk = (each.get(point, 0.0) for each in (across_mk, *shared_mk))
        size_mk = math.hypot(own_mk, *others_mk)
        if point in compared:
            size_mk += missed_mk(results, "second_standard")
        declared_mk = float(least_stated_mk(basis.capability_mk.get(point, 0.0), 2))
        points_mk[point] = max(size_mk, declared_mk, basis.least_mk)
    found: dict[str, Any] = {
        "points_mk": points_mk,
        "shared_mk": shared_mk,
        "least_mk": basis.least_mk,
        "capability_mk": dict(basis.capability_mk),
        "non_uniqueness_mk": basis.non_uniqueness_mk,
        "r_tpw_mk": None,
    }
    t_k = chosen_temperatures_k(results)
    found["range_mk"] = np.column_stack([t_k, expanded_mk({**results, **found}, t_k)]).tolist()
    if basis.resistor_ppm is not None and "TPW" in points_mk:
        rest_mk = water.ppm_as_mk(basis.resistor_ppm), 2 * water.span_as_mk(basis.water_span)
        found["r_tpw_mk"] = max(math.hypot(water_mk, *rest_mk), points_mk["TPW"])
        of_r_mk = expanded_mk({**results, **found}, t_k, found["r_tpw_mk"])
        found["resistance_range_mk"] = np.column_stack([t_k, of_r_mk]).tolist()
    return found


def expanded_mk(results: _Stored, t_k: Array, r_tpw_mk: float = 0.0) -> Array:
    """At k = 2, of a temperature found from W; or from a resistance, if `r_tpw_mk` is given."""
    size_mk = _interpolated_mk(results, t_k)
    if r_tpw_mk:
        size_mk = np.hypot(size_mk, r_tpw_mk * water.sensitivity(t_k, results["scale"]))
    return size_mk + _check_points_mk(results, t_k)


def missed_mk(results: _Stored, check_name: str) -> float:
    """By how much that check was off, if it failed its limit."""
    failed = (c for c in results["checks"] if c["name"] == check_name and not c["passed"])
    return max((abs(check["value"]) for check in failed), default=0.0)


def _check_points_mk(results: _Stored, t_k: Array) -> Array:
    """A miss is added outright (JCGM 100 section F.2.4.5), on its own side of 0 °C."""
    below_mk, above_mk = (missed_mk(results, name) for name in ("redundant_ar", "redundant_steam"))
    return np.where(t_k < ZERO_CELSIUS_K, below_mk, above_mk)


def _interpolated_mk(results: _Stored, t_k: Array) -> Array:
    scale, sizes_mk, shared_mk = results["scale"], results["points_mk"], results["shared_mk"]
    curves = {name: curve for name, curve in error_curves(results, t_k).items() if name != "R0"}
    variance = np.full_like(t_k, results["non_uniqueness_mk"] ** 2)
    for effects_mk in shared_mk:
        variance += sum(curve * effects_mk.get(name, 0.0) for name, curve in curves.items()) ** 2
    parts = {}
    for name, curve in curves.items():
        own_mk2 = sizes_mk[name] ** 2 - sum(each.get(name, 0.0) ** 2 for each in shared_mk)
        parts[name] = curve * math.sqrt(max(own_mk2, 0))
    compared = [parts.pop(name) for name in results.get("compared", []) if name in parts]
    # One standard gave all the compared points, so their errors may or may not go together.
    variance += np.maximum(sum(each**2 for each in compared), sum(compared) ** 2)
    variance += sum(each**2 for each in parts.values())
    if scale == scales.IPTS_68:
        assumed_mk = ipts68.assumption_errors_mk(results["calibrations"][-1]["ratios"], t_k)
        variance += sum((2 / math.sqrt(3) * each) ** 2 for each in assumed_mk.values())
    declared_mk = {defined_k(scale, p): size for p, size in results["capability_mk"].items()}
    least_mk = max(sizes_mk.get("TPW", 0), results["least_mk"])
    floor_mk = np.maximum(declared_between_mk(declared_mk, t_k), least_mk)
    return as_array(np.maximum(np.sqrt(variance), floor_mk))


def as_json(results: _Stored) -> dict[str, Any]:
    """The "uncertainty" of `fit`'s JSON."""
    column = f"t{scales.YEARS[results['scale']]}_c"
    of_r_mk = dict(results.get("resistance_range_mk", []))
    rows = [
        {
            column: round(t_k - ZERO_CELSIUS_K, 6),
            "total_mk": size_mk,
            "resistance_mk": of_r_mk.get(t_k),
        }
        for t_k, size_mk in results["range_mk"]
    ]
    return {"points_mk": results["points_mk"], "r_tpw_mk": results.get("r_tpw_mk"), "rows": rows}


def range_k(results: _Stored) -> tuple[float, float]:
    return scales.of_set(results["scale"], results["calibrations"][-1]).range_k


def chosen_temperatures_k(results: _Stored) -> Array:
    """For a table of uncertainties: the ends, and round temperatures between them."""
    low_k, high_k = range_k(results)
    cold_k = [13, 15, 17, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90] if low_k < 80 else []
    every_k = [*cold_k, *(273.15 + np.arange(-150, 631, 50))]
    return np.array([low_k, *(each for each in every_k if low_k + 0.5 < each < high_k - 5), high_k])
