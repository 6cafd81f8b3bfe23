"""Thermocouples at fixed points and Pt100s in a bath, with errors drawn from their budgets."""

import copy

import numpy as np
from numpy.polynomial import Polynomial

from tests.coverage.trial import Printed, normal, rectangular
from tests.helpers.thermocouples import pt100_ohm

# ASTM E1751.
_GOLD = """0 6.03619861e-3 1.93672974e-5 -2.22998614e-8 3.28711859e-11 -4.24206193e-14
    4.56927038e-17 -3.39430259e-20 1.4298159e-23 -2.51672787e-27"""
_GOLD_MV = Polynomial(np.array(_GOLD.split(), dtype=float))
_SAG_MV = 0.05e-3  # at every partial immersion


def _printed(sizes_mk):
    return np.array([float(f"{size_mk:.2g}") for size_mk in sizes_mk])


class Thermocouples:
    """Au/Pt thermocouples that are a little off the reference function."""

    _TRUE_MV = Polynomial([-1e-4, -2e-7, 1e-10])

    def __init__(self, analysis):
        self.procedure, self.template = analysis.procedure, analysis.inputs
        read = {
            e["point"]: e["t90_c"] for e in analysis.inputs["observations"] if e["kind"] == "emf"
        }
        self.names = sorted(read, key=read.get)
        self.measured = self.own = sorted(read.values())
        self._budget = np.array(self.template["service"]["parameters"]["budget_mk"])
        self.tried = self._budget[:, 0]

    def _mv_per_mk(self, t90_c):
        return _GOLD_MV.deriv()(np.array(t90_c)) / 1000

    def _column(self, number, t90_c):
        return np.interp(t90_c, self._budget[:, 0], self._budget[:, number])

    def basis(self, t90_c):
        return np.vander(t90_c, 3) / self._mv_per_mk(t90_c)[:, None]

    def run(self, rng):
        return None

    def errors_mk(self, rng, run, n):
        """One voltmeter and one ice bath serve every point; each has its own cell and scatter."""
        emf, reproducibility, realization, ice = (
            self._column(c, self.measured) for c in (1, 2, 3, 6)
        )
        count = len(self.measured)
        common = normal(rng, emf, n, 1) + normal(rng, ice, n, 1)
        return common + normal(rng, reproducibility, n, count) + normal(
            rng, realization, n, count
        ), None

    def unseen_mk(self, rng, n, t90_c, is_point):
        """The reference function, non-uniqueness, and the sag that its profiles showed."""
        sag_mv = np.interp(t90_c, [0, 660.323], [0, _SAG_MV])
        sizes_mk = (self._column(4, t90_c), self._column(5, t90_c), sag_mv / self._mv_per_mk(t90_c))
        return sum(normal(rng, size_mk, n, 1) for size_mk in sizes_mk)

    def inputs(self, rng, run, errors_mk):
        inputs = copy.deepcopy(self.template)
        read_mv = (_GOLD_MV + self._TRUE_MV)(np.array(self.measured))
        read_mv += errors_mk * self._mv_per_mk(self.measured)
        for observation in (each for each in inputs["observations"] if each["kind"] == "emf"):
            for row in observation["rows"]:
                sag_mv = 0.0 if row["direction"] == "full" else _SAG_MV
                row["emf_mv"] = read_mv[self.names.index(observation["point"])] - sag_mv
        return inputs

    def own_errors_mk(self, results, errors_mk):
        return errors_mk

    def printed(self, results):
        fitted_mv = Polynomial([results["curve"]["coefficients"][f"d{n}"] for n in range(3)])
        off_mv = (fitted_mv - self._TRUE_MV)(self.tried)
        return Printed(
            off_mv / self._mv_per_mk(self.tried),
            _printed(row["expanded_mk"] for row in results["uncertainty"]),
            _printed(point["expanded_mk"] for point in results["points"]),
        )


class Comparisons:
    """Pt100s against the reference and in the bath of `tests.couples.Couples`."""

    REFERENCE_MK, SCATTER_MK, READINGS = 12.0, 1.0, 4

    def __init__(self, analysis):
        self.procedure, self.template = analysis.procedure, analysis.inputs
        self.measured = self.own = [each["set_point_c"] for each in self.template["observations"]]
        self.tried = np.linspace(self.own[0], self.own[-1], 4 * len(self.own) - 3).tolist()

    def _ohm_per_mk(self, t90_c):
        return (0.39083 - 1.155e-4 * np.array(t90_c)) / 1000

    def basis(self, t90_c):
        return np.vander(t90_c, 3) / self._ohm_per_mk(t90_c)[:, None]

    def run(self, rng):
        """By how much this thermometer misses its equation: the service's figure, as a cubic."""
        self._misfit_mk = rng.normal(0, self.template["service"]["parameters"]["equation_mk"])

    def _true_ohm(self, t90_c, error_mk=0.0):
        x = 2 * (t90_c - self.own[0]) / (self.own[-1] - self.own[0]) - 1
        return pt100_ohm(t90_c + (error_mk + self._misfit_mk * (4 * x**3 - 3 * x)) / 1000)

    def errors_mk(self, rng, run, n):
        count = len(self.measured)
        per_ppm_mk = (
            1e-6 * np.array([pt100_ohm(t) for t in self.measured]) / self._ohm_per_mk(self.measured)
        )
        return (
            normal(rng, self.REFERENCE_MK / 2, n, 1)
            + normal(rng, per_ppm_mk, n, 1)
            + normal(rng, per_ppm_mk, n, 1)
            + rectangular(rng, 3, n, 1)
            + rectangular(rng, 1.5, n, count)
            + normal(rng, self.SCATTER_MK / self.READINGS**0.5, n, count)
        ), None

    def unseen_mk(self, rng, n, t90_c, is_point):
        return np.zeros((n, len(t90_c)))

    def inputs(self, rng, run, errors_mk):
        inputs = copy.deepcopy(self.template)
        for visit, t90_c, error_mk in zip(
            inputs["observations"], self.measured, errors_mk, strict=True
        ):
            noise_mk = normal(rng, self.SCATTER_MK, self.READINGS)
            visit["rows"] = [
                {"t90_c": t90_c, "reading": self._true_ohm(t90_c, error_mk + each)}
                for each in noise_mk - noise_mk.mean()
            ]
        return inputs

    def own_errors_mk(self, results, errors_mk):
        return errors_mk

    def printed(self, results):
        named, t = results["curve"]["coefficients"], np.array(self.tried)
        fitted_ohm = named["r0_ohm"] * (1 + named["a"] * t + named["b"] * t**2)
        off_mk = (fitted_ohm - [self._true_ohm(each) for each in t]) / self._ohm_per_mk(t)
        own_mk = _printed(point["expanded_mk"] for point in results["points"])
        # The report says: between two points, take the larger.
        places = np.interp(t, self.own, range(len(self.own)))
        between_mk = np.maximum(
            own_mk[np.floor(places).astype(int)], own_mk[np.ceil(places).astype(int)]
        )
        return Printed(off_mk, between_mk, own_mk)
