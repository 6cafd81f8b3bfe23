"""SPRTs, their cells and their standards, with errors drawn from the budgets declared here."""

import copy
from functools import cache

import numpy as np

from reports.layout.cryogenic import results as scale_results
from reports.layout.sprt import uncertainty as sprt_uncertainty
from tests import published, published68
from tests.coverage.trial import ROOT_3, Printed, normal, rectangular
from thermometry.uncertainty import figures

# Standard uncertainties in mK: each cell's impurities (normal), and its plateau (rectangular).
CELLS_MK = {
    "Zn": (0.25, 0.08),
    "Sn": (0.15, 0.05),
    "Hg": (0.09, 0.03),
    "Ar": (0.12, 0.04),
    "TPW": (0.04, 0.008),  # the second is new at each visit
}
RESISTOR_PPM, DRIFT_PPM = 0.6, 0.4  # expanded, and since its certificate
NOISE_PPM, CURRENT_MA, DEPTH_CM = 0.15, 0.016, 0.5  # only the elementary budget has these
_HEAD_MK_PER_CM = {"Zn": 0.027, "Sn": 0.022, "Hg": 0.071, "Ar": 0.033, "TPW": -0.0073}
_HEATING = 4e-6  # of R(TPW), for each mA²
_PER_MK = 3.9885e-6  # of R(TPW)


class Its90:
    """A thermometer with these coefficients, which may be of two subranges."""

    at_k, water_w = published.T90_K, 1.0

    def __init__(self, named):
        self.named = {name: value for name, value in named.items() if name != "r_tpw_ohm"}

    def _side(self, named, t_k):
        if "a4" not in named:
            return named
        return {n: v for n, v in named.items() if n.endswith("4") == (t_k < 273.155)}

    def ratio(self, t_k, named=None):
        return published.w_at(self._side(named or self.named, t_k), t_k)

    def changes(self, t_k):
        """Of W, for each coefficient."""
        own = self._side(self.named, t_k)
        none, w = dict.fromkeys(own, 0.0), self.ratio(t_k)
        return [published.deviation(none | {n: 1.0}, w) if n in own else 0.0 for n in self.named]


class Ipts68:
    """A thermometer by its α, its B, and its W at the cold points. A capsule's B is assumed."""

    at_k = published68.T68_K

    def __init__(self, named, cold_points):
        self._cold = cold_points
        self._values = {"alpha": named["alpha"], "b": -5.8755e-7}
        self._values |= {p: published68.ratio(named, self.at_k[p]) for p in cold_points}
        self.is_b_assumed = len(cold_points) > 1
        self.water_w = self.ratio(273.16)

    @cache  # noqa: B019 (it lives for one test)
    def _named(self, name=None, step=0.0):
        values = {n: v + step * (n == name) for n, v in self._values.items()}
        alpha = values["alpha"] - (step * 131.92916 if name == "b" and self.is_b_assumed else 0)
        cold = published68.cold_coefficients(alpha, lambda point: values.get(point, 0.0))
        kept = cold if len(self._cold) > 1 else {name: cold[name] for name in ("a4", "c4")}
        return {"alpha": alpha, "delta": -1e4 * values["b"] / alpha, **kept}

    def ratio(self, t_k, named=None):
        return published68.ratio(named or self._named(), t_k)

    def change(self, t_k, name, step):
        return self.ratio(t_k, self._named(name, step)) - self.ratio(t_k)

    def changes(self, t_k):
        free = [name for name in self._values if name != "b" or not self.is_b_assumed]
        return [self.change(t_k, name, 1e-10 if name == "b" else 1e-7) for name in free]


class Sprts:
    """`analysis` is a real job's. Its snapshot is kept, but for the readings."""

    step_mk = 0.02  # the standard deviation of R(TPW)'s change across one point

    def __init__(self, analysis, scale, *, is_elementary=False):
        self.procedure, self.template, self.scale = analysis.procedure, analysis.inputs, scale
        self.is_elementary, self.is_compared = is_elementary, "range_mk" in analysis.results
        order = [each["point"] for each in self.template["measurements"]]
        self.points = [point for point in order if point != "TPW"]
        self.visits = [e for e in self.template.get("observations", []) if e["kind"] == "cold"]
        self.water_count = 1 + order.count("TPW")
        # The water point that divides each reading.
        self.divisors = [*range(1, len(self.points) + 1), *[order.count("TPW")] * len(self.visits)]
        cold_k = [each["set_point_k"] + 0.02 for each in self.visits]
        self.measured = [scale.at_k[point] for point in self.points] + cold_k
        self.own_names = self.points + analysis.results.get("compared", [])
        self.own = [scale.at_k[point] for point in self.own_names]
        self.tried = [t_k for t_k, _, _ in self._rows(analysis.results)]
        self.w, self.w_per_mk = self._w(self.measured), self._w_per_mk(self.measured)
        self.per_water_mk = self._w(self.tried) * _PER_MK / self._w_per_mk(self.tried)

    def _w(self, temperatures_k):
        return np.array([self._true(t_k)[0] for t_k in temperatures_k])

    def _w_per_mk(self, temperatures_k):
        return np.array([self._true(t_k)[1] for t_k in temperatures_k])

    @cache  # noqa: B019 (it lives for one test)
    def _true(self, t_k):
        w = self.scale.ratio(t_k)
        return w, (self.scale.ratio(t_k + 0.002) - w) / 2

    def basis(self, temperatures_k):
        changes = np.array([self.scale.changes(t_k) for t_k in temperatures_k])
        return changes / self._w_per_mk(temperatures_k)[:, None]

    def run(self, rng):
        """R(TPW) at each water point, less its last value, and the error of each reading of it."""
        path = np.cumsum(normal(rng, self.step_mk * _PER_MK, self.water_count))
        errors = rectangular(rng, CELLS_MK["TPW"][1] * ROOT_3 * _PER_MK, self.water_count)
        if self.is_elementary:
            errors += self._of_the_bridge(rng, np.ones(self.water_count), 1)[0]
            errors += normal(rng, DEPTH_CM * _HEAD_MK_PER_CM["TPW"] * _PER_MK, self.water_count)
        return path - path[-1], errors

    def _of_the_bridge(self, rng, w, n):
        """The error of a zero-power W, from readings at 1 mA and 2 mA that are both off."""
        off_ma = normal(rng, CURRENT_MA, n, len(w))
        low, high = (
            (w + _HEATING * (i + off_ma) ** 2) * (1 + normal(rng, 1e-6 * NOISE_PPM, n, len(w)))
            for i in (1, 2)
        )
        return (4 * low - high) / 3 - w

    def errors_mk(self, rng, run, n):
        (path, of_water), w, divisors = run, self.w, np.array(self.divisors)
        water_cell = normal(rng, CELLS_MK["TPW"][0] * _PER_MK, n, 1)
        # A share of each change adds to every resistance, and the rest scales them. Each step
        # happens at some moment between two water points.
        added = rng.uniform(0, 1, (n, 1))
        happened = rng.uniform(0, 1, (n, self.water_count))[:, divisors]
        moved = path[divisors - 1] + happened * (path[divisors] - path[divisors - 1])
        read = w * (1 + (1 - added) * moved) + added * moved
        errors_mk = (
            read / (1 + path[divisors] + of_water[divisors] + water_cell) - w
        ) / self.w_per_mk
        for index, point in enumerate(self.points):
            impurities_mk, plateau_mk = CELLS_MK[point]
            errors_mk[:, index] += normal(rng, impurities_mk, n) + rectangular(
                rng, plateau_mk * ROOT_3, n
            )
            if self.is_elementary:
                errors_mk[:, index] += normal(rng, DEPTH_CM * _HEAD_MK_PER_CM[point], n)
        if self.is_elementary:
            errors_mk += self._of_the_bridge(rng, w, n) / self.w_per_mk
        if self.visits:
            errors_mk[:, len(self.points) :] += self._of_the_comparison_mk(rng, n)
        resistor_ppm = normal(rng, RESISTOR_PPM / 2, n) + rectangular(rng, DRIFT_PPM, n)
        return errors_mk, (water_cell[:, 0] + of_water[-1] + 1e-6 * resistor_ppm) / _PER_MK

    def _of_the_comparison_mk(self, rng, n):
        """The figures of `tests.cold.Cold`, and the services' 0.5 µΩ for each reading."""
        count, ohm_per_mk = len(self.visits), 25.5 * self.w_per_mk[len(self.points) :]
        standard_mk = 0.25 if isinstance(self.scale, Ipts68) else 0.2
        return (
            normal(rng, standard_mk, n, 1)
            + rectangular(rng, 0.1, n, 1)
            + rectangular(rng, 0.1, n, count)
            + rectangular(rng, 0.05, n, count)
            + (normal(rng, 0.5e-6, n, count) - normal(rng, 0.5e-6, n, count)) / ohm_per_mk
        )

    def unseen_mk(self, rng, n, temperatures_k, is_point):
        """Non-uniqueness at its largest wherever there is no fixed point, and extrapolation."""
        t_k, limits, found = np.array(temperatures_k), self.template["limits"], 0.0
        if is_point:
            return np.zeros((n, len(t_k)))
        if not self.is_compared:
            types_1_and_3 = np.where(t_k < 273.155, [[0], [0.28]], [[0.19], [0.22]])
            beyond_mk = 0.1 * (t_k < 83.8) + 1.0 * (t_k > 692.7)
            return sum(normal(rng, each / 2, n, 1) for each in (*types_1_and_3, beyond_mk))
        if not isinstance(self.scale, Ipts68):
            return normal(rng, np.full(len(t_k), 0.28 / 2), n, 1)
        if self.scale.is_b_assumed:
            found = rectangular(rng, self._of_assumed_b_mk(tuple(temperatures_k)), n, 1)
        return found + normal(rng, np.full(len(t_k), limits["non_uniqueness_IPTS-68_mk"] / 2), n, 1)

    @cache  # noqa: B019 (it lives for one test)
    def _of_assumed_b_mk(self, temperatures_k):
        changes = [self.scale.change(t_k, "b", 2.5e-10) for t_k in temperatures_k]
        return changes / self._w_per_mk(temperatures_k)

    def inputs(self, rng, run, errors_mk):
        inputs, water_ohm = copy.deepcopy(self.template), 25.5 * (1 + run[0] + run[1])
        read_ohm = iter((self.w + errors_mk * self.w_per_mk) * water_ohm[self.divisors])
        at_water_ohm = iter(water_ohm * self.scale.water_w)
        for measurement in (inputs["tpw_before"], *inputs["measurements"]):
            ohm = next(at_water_ohm if measurement["point"] == "TPW" else read_ohm)
            for reading in measurement["readings"]:
                heating_ohm = 25.5 * _HEATING * reading["current_ma"] ** 2 * self.is_elementary
                reading["resistance_ohm"] = ohm + heating_ohm
        visits = (each for each in inputs.get("observations", []) if each["kind"] == "cold")
        for index, visit in enumerate(visits):
            ohm, noise_ohm = next(read_ohm), normal(rng, 0.2e-6, 4)
            visit["rows"] = [
                {"reading": ohm + each, "standard_ohm": self._standard_ohm(index)}
                for each in noise_ohm - noise_ohm.mean()
            ]
        return inputs

    @cache  # noqa: B019 (it lives for one test)
    def _standard_ohm(self, index):
        own = self.visits[index]["standard"]["scales"][
            self.template["service"]["parameters"]["scale"]
        ]
        named, t_k = dict(own["coefficients"]), self.measured[len(self.points) + index]
        return (named.pop("r0_ohm", 0) or named.pop("r_tpw_ohm")) * self.scale.ratio(t_k, named)

    def _curve_mk(self, results, temperatures_k):
        named = results["calibrations"][0]["coefficients"]
        w = np.array([self.scale.ratio(t_k, named) for t_k in temperatures_k])
        return (w - self._w(temperatures_k)) / self._w_per_mk(temperatures_k)

    def own_errors_mk(self, results, errors_mk):
        return self._curve_mk(results, self.own)

    def _rows(self, results):
        """The temperature, and U of W and of R, as they are printed."""
        if self.is_compared:
            rows = scale_results.uncertainty_rows(results)
            return [(float(r["t_k"]), r["expanded_mk"], r["resistance_mk"]) for r in rows]
        rows = map(sprt_uncertainty.row_as_text, figures.as_json(results)["rows"])
        return [(float(r["t90_c"]) + 273.15, r["total_mk"], r["resistance_mk"]) for r in rows]

    def printed(self, results):
        _, of_w_mk, of_r_mk = np.array(self._rows(results), dtype=float).T
        own_mk = results["points_mk" if self.is_compared else "fixed_points_mk"]
        points_mk = np.array([float(f"{own_mk[point]:.2g}") for point in self.own_names])
        return Printed(self._curve_mk(results, self.tried), of_w_mk, points_mk, of_r_mk)
