"""The elementary model of any analysed job, and the figures that Gaiță and Iliescu draw from it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from calibration.models import Analysis
from calibration.sprt import elementary, snapshot
from calibration.sprt.types import inputs_of, results_of
from common.charts import Line, line_chart
from thermometry import its90, uncertainty
from thermometry._arrays import Array, as_array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine
from thermometry.uncertainty.stated import mk_per_unit, weights

_LARGEST_AT_A_POINT = 12
_LARGEST_OVER_THE_RANGE = 8
_TEMPERATURE = "Temperature / °C"


class Study:
    """Standard uncertainties in mK, for one coefficient set."""

    def __init__(self, analysis: Analysis, current_ma: float | None) -> None:
        subranges = results_of(analysis)["subranges"]
        self.inputs, self.is_as_analysed = snapshot.with_elementary_inputs(inputs_of(analysis))
        self.subranges = combine(subranges)
        self.model_inputs = elementary.inputs_of(self.inputs, current_ma)
        self.points = self.model_inputs.points
        self.linear = uncertainty.propagate(self.model_inputs.model(subranges))
        self.parts_mk = self._parts_mk(self.linear)
        self.range_k = (self.subranges[0].use_range_k[0], self.subranges[-1].use_range_k[1])
        corners_k = [its90.FIXED_POINTS[point].t90_k for point in ("TPW", *self.points)]
        self.t90_k = np.union1d(np.linspace(*self.range_k, 120), np.clip(corners_k, *self.range_k))

    def _parts_mk(self, linear: uncertainty.Linear) -> dict[str, Array]:
        """Each independent part by name, with a row for each point."""
        scale = as_array([[mk_per_unit(point, linear)] for point in self.points])
        return {
            _joined([linear.model.names[index] for index in group.indices]): part * scale
            for group, part in linear.parts(self.points)
        }

    def _weights(self, t90_k: Array) -> Array:
        is_lower = t90_k <= self.subranges[0].defined_range_k[1]
        weighted = np.empty((len(t90_k), len(self.points)))
        for subrange, chosen in ((self.subranges[0], is_lower), (self.subranges[-1], ~is_lower)):
            weighted[chosen] = weights(subrange.name, self.points, t90_k[chosen])
        return weighted

    def variances_mk2(
        self, t90_k: Array, parts_mk: Mapping[str, Array] | None = None
    ) -> dict[str, Array]:
        """What each independent part contributes at each temperature."""
        weighted = self._weights(t90_k)
        parts = (parts_mk or self.parts_mk).items()
        return {name: ((weighted @ part) ** 2).sum(axis=1) for name, part in parts}

    def _chart(self, lines: Sequence[Line], label: str) -> str:
        return line_chart((self.t90_k - ZERO_CELSIUS_K).tolist(), lines, _TEMPERATURE, label)

    def at_points(self) -> list[dict[str, Any]]:
        """Figure 1: the largest contributions at each point."""
        return [self._at_point(index, point) for index, point in enumerate(self.points)]

    def _at_point(self, index: int, point: str) -> dict[str, Any]:
        variances = {name: float((part[index] ** 2).sum()) for name, part in self.parts_mk.items()}
        total = sum(variances.values())
        largest = sorted(variances.items(), key=lambda item: -item[1])[:_LARGEST_AT_A_POINT]
        rows = [(name, variance) for name, variance in largest if variance > 1e-9 * total]
        if (rest := total - sum(variance for _, variance in rows)) > 1e-6 * total:
            rows.append(("All others", rest))
        return {
            "point": point,
            "w": self.linear.values[point],
            "u_w": self.linear.standard_uncertainty(point),
            "u_mk": math.sqrt(total),
            "degrees_of_freedom": self.linear.degrees_of_freedom(point),
            "rows": [
                (name, math.sqrt(variance), 100 * variance / total) for name, variance in rows
            ],
        }

    def correlations(self, listed_k: Sequence[float]) -> dict[str, Any]:
        """Figure 2: the uncertainty with its correlations, and without some of them."""
        apart = uncertainty.propagate(self.linear.model.uncorrelated())
        at_points_mk = np.sqrt(sum((part**2).sum(axis=1) for part in self.parts_mk.values()))
        variants = {
            "With correlations": self.parts_mk,
            "Currents independent": self._parts_mk(apart),
            "Points independent": {"": np.diag(at_points_mk)},
        }

        def sizes_mk(t90_k: Array) -> list[list[float]]:
            by_variant = []
            for parts_mk in variants.values():
                variances = list(self.variances_mk2(t90_k, parts_mk).values())
                by_variant.append(np.sqrt(np.sum(variances, axis=0)).tolist())
            return by_variant

        curves = zip(variants, sizes_mk(self.t90_k), strict=True)
        lines = [
            Line(name, curve, is_main=index == 0) for index, (name, curve) in enumerate(curves)
        ]
        return {
            "chart": self._chart(lines, "u(T90) / mK"),
            "headings": list(variants),
            "rows": [
                (t90_k - ZERO_CELSIUS_K, sizes)
                for t90_k, *sizes in zip(listed_k, *sizes_mk(as_array(listed_k)), strict=True)
            ],
        }

    def largest_first(self) -> list[str]:
        """The names of the inputs that contribute anything, by their largest contribution."""
        variances = self.variances_mk2(self.t90_k)
        ranked = sorted(variances, key=lambda name: -variances[name].max())
        return [name for name in ranked if variances[name].max() > 1e-12]

    def peak_c(self, name: str) -> float:
        """Where this input contributes most."""
        peak_k = self.t90_k[self.variances_mk2(self.t90_k)[name].argmax()]
        return round(float(peak_k) - ZERO_CELSIUS_K, 3)

    def over_the_range(self) -> list[dict[str, Any]]:
        """Figures 3 and 4: the largest contributions against temperature."""
        variances = self.variances_mk2(self.t90_k)
        half = _LARGEST_OVER_THE_RANGE // 2
        ranked = list(enumerate(self.largest_first()[:_LARGEST_OVER_THE_RANGE], 1))
        return [
            {
                "chart": self._chart(
                    [Line(f"Input {rank}", variances[name].tolist()) for rank, name in chosen],
                    "Contributory variance / mK²",
                ),
                "rows": [(rank, name, math.sqrt(variances[name].max())) for rank, name in chosen],
            }
            for chosen in (ranked[:half], ranked[half:])
            if chosen
        ]

    def what_if(self, name: str, factor: float, t90_k: float) -> dict[str, Any]:
        """Figure 5: a part's variance goes with the square of its standard uncertainty."""
        at_t90 = self.variances_mk2(as_array([t90_k]))
        variances = {part: float(variance[0]) for part, variance in at_t90.items()}
        chosen_mk2 = variances.pop(name)
        others_mk2 = sum(variances.values())
        factors = np.linspace(0, max(3, factor), 60)
        lines = [
            Line("This input", (chosen_mk2 * factors**2).tolist()),
            Line("Largest other", [max(variances.values(), default=0.0)] * len(factors)),
            Line("All inputs", (others_mk2 + chosen_mk2 * factors**2).tolist(), is_main=True),
        ]
        labels = ("Its standard uncertainty / the present one", "Variance / mK²")
        return {
            "chart": line_chart(factors.tolist(), lines, *labels),
            "rows": [
                (
                    label,
                    math.sqrt(chosen_mk2) * times,
                    math.sqrt(others_mk2 + chosen_mk2 * times**2),
                )
                for label, times in (("As it is", 1.0), (f"Times {factor:g}", factor))
            ],
        }

    def covariance(self, names: Sequence[str]) -> list[dict[str, Any]]:
        matrix = self.linear.covariance(names)
        sizes = np.sqrt(np.diag(matrix))
        correlation = matrix / np.maximum(np.outer(sizes, sizes), 1e-300)
        return [
            {"name": name, "value": self.linear.values[name], "u": size, "correlations": row}
            for name, size, row in zip(names, sizes.tolist(), correlation.tolist(), strict=True)
        ]


def _joined(names: Sequence[str]) -> str:
    """One name for a group, which is one input or the two currents of one measurement."""
    return names[0] if len(names) == 1 else f"{names[0].rpartition(' (')[0]} (both)"
