"""A quick trial of coverage: does the stated U of SPRTs at tin and zinc hold their true errors?

The errors are drawn from NIST SP 250-81 Tables 14, 15 and 17, and carried over the range by
Lagrange's polynomials, with nothing from the analysis. Each set of readings is analysed once. It
stands for all the thermometers that would have given those readings, each with its own errors.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial

from thermometry import formatting, sprt
from thermometry._arrays import Array
from thermometry.sprt.instability import WaterHistory
from thermometry.uncertainty import evaluation, figures, published
from thermometry.uncertainty.types import CellConditions

ANALYSES = 40
EACH = 250  # thermometers for each analysis
_POINTS_C = {"Zn": 419.527, "Sn": 231.928}
# Table 14's u for zinc and tin, less its row for the water point.
_CELLS_MK = np.sqrt([0.254**2 - 0.048**2, 0.141**2 - 0.033**2])
_WATER_MK = 0.028  # Table 14's u for the water cell
_STEP_MK = 0.05  # the standard deviation of R(TPW)'s change across a point
_PER_MK = 3.9885e-6  # of R(TPW)
# The ITS-90's equation 10a, of the temperature in °C.
_C = """2.78157254 1.64650916 -0.13714390 -0.00649767 -0.00234444 0.00511868 0.00187982
    -0.00204472 -0.00046122 0.00045724"""
_WR = Polynomial(np.array(_C.split(), dtype=float), domain=[0, 962])
_CONDITIONS: CellConditions = {"immersion_cm": 18.0, "pressure_kpa": None, "self_heating_mk": 0.0}


@dataclass(frozen=True)
class Covered:
    """The percentage of calibrations whose true error lies within the stated U."""

    table: Array  # at each temperature of the report's table
    points: Array  # at zinc and tin, by each one's own U


@dataclass(frozen=True)
class _Stated:
    """The expanded uncertainties as the report would print them."""

    t90_c: Array  # the table's temperatures
    table_mk: Array  # U at each of those
    points_mk: Array  # the own U of zinc and of tin


@cache
def trial() -> Covered:
    rng = np.random.default_rng(1)
    table = []
    points = []
    for _ in range(ANALYSES):
        # The relative change of R(TPW) at each of its three measurements, from the last.
        path = np.cumsum(rng.normal(0, _STEP_MK * _PER_MK, 3))
        path -= path[-1]
        stated = _stated(path)
        at_points_mk = _errors_at_the_points_mk(rng, path)
        errors_mk = at_points_mk @ _lagrange(stated.t90_c)
        errors_mk += rng.normal(0, np.hypot(0.19, 0.22) / 2, (EACH, 1))  # non-uniqueness
        extrapolation_mk = rng.normal(0, 1.0 / 2, (EACH, 1))
        errors_mk += np.where(stated.t90_c > _POINTS_C["Zn"], extrapolation_mk, 0.0)
        table.append(np.abs(errors_mk) <= stated.table_mk)
        points.append(np.abs(at_points_mk) <= stated.points_mk)
    return Covered(100 * np.vstack(table).mean(axis=0), 100 * np.vstack(points).mean(axis=0))


def _stated(path: Array) -> _Stated:
    """Analyse the readings of a thermometer whose R(TPW) follows `path`."""
    water_ohm = 25.5 * (1 + path)
    readings = [sprt.Reading("TPW", water_ohm[0])]
    for (point, t90_c), ohm in zip(_POINTS_C.items(), water_ohm[1:], strict=True):
        readings += [sprt.Reading(point, ohm * _WR(t90_c)), sprt.Reading("TPW", ohm)]
    measurements = sprt.group_readings(readings)
    tables = {
        point: published.cell_budget(point).at_cell(point, _CONDITIONS)
        for point in ("TPW", *_POINTS_C)
    }
    evaluated = evaluation.evaluate(
        sprt.analyse(["TPW-Zn"], measurements),
        [WaterHistory(measurements, None, None)],
        evaluation.PointBudgets.of_tables(tables, None, 1),
        evaluation.Allowances(published.NON_UNIQUENESS_MK, published.EXTRAPOLATION_MK),
    )
    stated = figures.as_json(evaluated)
    return _Stated(
        np.array([row["t90_c"] for row in stated["rows"]]),
        _as_printed([row["total_mk"] for row in stated["rows"]]),
        _as_printed([stated["points_mk"][point] for point in _POINTS_C]),
    )


def _as_printed(sizes_mk: list[float]) -> Array:
    return np.array([formatting.uncertainty(size_mk) for size_mk in sizes_mk], dtype=float)


def _errors_at_the_points_mk(rng: np.random.Generator, path: Array) -> Array:
    """A share of each change of R(TPW) adds to every resistance, and the rest scales them."""
    at_c = np.array(list(_POINTS_C.values()))
    w = _WR(at_c)
    added = rng.uniform(0, 1, (EACH, 1))
    moved = path[:-1] + rng.uniform(0, 1, (EACH, 2)) * np.diff(path)
    water = 1 + path[1:] + rng.normal(0, _WATER_MK * _PER_MK, (EACH, 1))
    measured = (w * (1 + (1 - added) * moved) + added * moved) / water
    errors_mk: Array = 1000 * (measured - w) / _WR.deriv()(at_c)
    return errors_mk + rng.normal(0, _CELLS_MK, (EACH, 2))


def _lagrange(t90_c: Array) -> Array:
    """For each fixed point, a row of the errors at `t90_c` that 1 mK at that point causes."""
    w = _WR(t90_c)
    at_c = list(_POINTS_C.values())
    rows = [
        (w - 1) * (w - _WR(other)) / (_WR(own) - 1) / (_WR(own) - _WR(other)) * _WR.deriv()(own)
        for own, other in (at_c, at_c[::-1])
    ]
    return np.asarray(np.array(rows) / _WR.deriv()(t90_c))
