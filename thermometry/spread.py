"""The uncertainty of a calibration on either scale, spread from its points over its range."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from thermometry import ipts68, its90, scales
from thermometry._arrays import Array
from thermometry.uncertainty.propagation import contributions_mk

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


def expanded_mk(results: _Stored, t_k: Array) -> Array:
    """At k = 2, from `points_mk`. The water point's is in each other point's already."""
    curves, sizes_mk = error_curves(results, t_k), results["points_mk"]
    parts = {name: curves[name] * sizes_mk[name] for name in curves if name != "R0"}
    compared = [parts.pop(name) for name in results.get("compared", []) if name in parts]
    # One standard gave all the compared points, so their errors may or may not go together.
    together = np.maximum(sum(each**2 for each in compared), sum(compared) ** 2)
    assumed = {}
    if results["scale"] == scales.IPTS_68:
        assumed = ipts68.assumption_errors_mk(results["calibrations"][-1]["ratios"], t_k)
    others = [*parts.values(), *(2 / math.sqrt(3) * each for each in assumed.values())]
    least_mk = max(sizes_mk.get("TPW", 0), results.get("least_mk", 0))
    return np.maximum(np.sqrt(together + sum(each**2 for each in others)), least_mk)


def range_k(results: _Stored) -> tuple[float, float]:
    return scales.of_set(results["scale"], results["calibrations"][-1]).range_k


def chosen_temperatures_k(results: _Stored) -> Array:
    """For a table of uncertainties: the ends, and round temperatures between them."""
    low_k, high_k = range_k(results)
    cold_k = [13, 15, 17, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90] if low_k < 80 else []
    every_k = [*cold_k, *(273.15 + np.arange(-150, 631, 50))]
    return np.array([low_k, *(each for each in every_k if low_k + 0.5 < each < high_k - 5), high_k])
