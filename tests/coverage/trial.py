"""Counts how often a printed U covers the true error. It shares no code with the analysis.

A run is one set of readings, which the product analyses. An analysis takes up to 0.2 s, so each
run stands for many calibrations: all those that would have given the same readings, because the
thermometer differs by just what their errors hide. With COVERAGE_RUNS=10000 in the environment,
every calibration has readings and an analysis of its own.
"""

import math
import os
from dataclasses import dataclass, field

import numpy as np

from calibration.procedure import procedure_named

CALIBRATIONS = 10_000
ROOT_3 = math.sqrt(3)


def normal(rng, size, *shape):
    return np.asarray(size) * rng.standard_normal(shape)


def rectangular(rng, half_width, *shape):
    return np.asarray(half_width) * rng.uniform(-1, 1, shape)


@dataclass
class Printed:
    """One run's report. The errors are of the thermometer that gave its readings, in mK."""

    curve_mk: np.ndarray  # the error of its curve, at each of `tried`
    table_mk: np.ndarray  # U there
    points_mk: np.ndarray  # the own U of each of `own`
    resistance_mk: np.ndarray | None = None


@dataclass
class Shares:
    """Of the calibrations, in percent."""

    table: np.ndarray
    points: np.ndarray
    resistance: np.ndarray = field(default_factory=lambda: np.array([]))

    @property
    def least(self):
        return min(np.concatenate([self.table, self.points, self.resistance]))


def count(laboratory, runs, seed=1):
    """`laboratory` has:

    - `measured` and `tried`, the temperatures of its readings and of its table, and `own`, those
      of the points that have a U of their own;
    - `basis(temperatures)`, how sound thermometers can differ from each other there;
    - `run(rng)`, whatever else the readings show, such as the changes of R(TPW);
    - `errors_mk(rng, run, n)` of the readings, and `unseen_mk(rng, n, temperatures, is_point)`,
      by which the thermometer departs from its curve in use;
    - `inputs(rng, run, errors_mk)`, a snapshot, and `printed(results)`.
    """
    rng, runs = np.random.default_rng(seed), int(os.environ.get("COVERAGE_RUNS", runs))
    each_run = math.ceil(CALIBRATIONS / runs)
    to_table, to_points = _hidden_by_the_thermometer(laboratory, rng)
    covered = []
    for _ in range(runs):
        run = laboratory.run(rng)
        errors_mk, of_r_tpw_mk = laboratory.errors_mk(rng, run, each_run)
        results = procedure_named(laboratory.procedure).analyse(
            laboratory.inputs(rng, run, errors_mk[0])
        )
        printed, others_mk = laboratory.printed(results), errors_mk - errors_mk[0]
        table_mk = printed.curve_mk + others_mk @ to_table
        table_mk += laboratory.unseen_mk(rng, each_run, laboratory.tried, is_point=False)
        points_mk = laboratory.own_errors_mk(results, errors_mk[0]) + others_mk @ to_points
        points_mk += laboratory.unseen_mk(rng, each_run, laboratory.own, is_point=True)
        found = [abs(table_mk) <= printed.table_mk, abs(points_mk) <= printed.points_mk]
        if printed.resistance_mk is not None:
            in_ohms_mk = table_mk + np.outer(of_r_tpw_mk, laboratory.per_water_mk)
            found.append(abs(in_ohms_mk) <= printed.resistance_mk)
        covered.append(found)
    return Shares(*(100 * np.vstack(each).mean(axis=0) for each in zip(*covered, strict=True)))


def _hidden_by_the_thermometer(laboratory, rng):
    """From the readings' errors to the part of them that another thermometer would account for.

    By generalized least squares, that part is independent of the residuals, which stay the run's.
    """
    samples = [laboratory.errors_mk(rng, laboratory.run(rng), 10)[0] for _ in range(500)]
    whiten = np.linalg.inv(np.linalg.cholesky(np.cov(np.vstack(samples).T)))
    design = whiten @ laboratory.basis(laboratory.measured)
    lengths = np.linalg.norm(design, axis=0)
    solve = np.linalg.pinv(design / lengths, rcond=1e-13) @ whiten
    return [(laboratory.basis(t) / lengths @ solve).T for t in (laboratory.tried, laboratory.own)]
