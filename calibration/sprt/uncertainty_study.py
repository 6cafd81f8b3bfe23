"""The elementary model of any analysed job, and the figures that Gaiță and Iliescu draw from it."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from calibration.models import Analysis
from calibration.sprt import elementary, snapshot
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
        self.inputs, self.is_as_analysed = snapshot.with_elementary_inputs(analysis.inputs)
        self.subranges = combine(analysis.results["subranges"])
        self.found = elementary.inputs_of(self.inputs, current_ma)
        self.points = self.found.points
        self.linear = uncertainty.propagate(self.found.model(analysis.results["subranges"]))
        self.parts_mk = self._parts_mk(self.linear)
        self.range_k = (self.subranges[0].use_range_k[0], self.subranges[-1].use_range_k[1])
        corners = [its90.FIXED_POINTS[each].t90_k for each in ("TPW", *self.points)]
        self.t90_k = np.union1d(np.linspace(*self.range_k, 120), np.clip(corners, *self.range_k))

    def _parts_mk(self, linear: uncertainty.Linear) -> dict[str, Array]:
        """Each independent part by name, with a row for each point."""
        scale = as_array([[mk_per_unit(point, linear)] for point in self.points])
        return {
            _joined([linear.model.names[each] for each in group.indices]): part * scale
            for group, part in linear.parts(self.points)
        }

    def _weights(self, t90_k: Array) -> Array:
        is_lower = t90_k <= self.subranges[0].defined_range_k[1]
        found = np.empty((len(t90_k), len(self.points)))
        for subrange, chosen in ((self.subranges[0], is_lower), (self.subranges[-1], ~is_lower)):
            found[chosen] = weights(subrange.name, self.points, t90_k[chosen])
        return found

    def variances_mk2(
        self, t90_k: Array, parts_mk: Mapping[str, Array] | None = None
    ) -> dict[str, Array]:
        weighted = self._weights(t90_k)
        parts = (parts_mk or self.parts_mk).items()
        return {name: ((weighted @ part) ** 2).sum(axis=1) for name, part in parts}

    def _chart(self, lines: Sequence[Line], label: str) -> str:
        return line_chart((self.t90_k - ZERO_CELSIUS_K).tolist(), lines, _TEMPERATURE, label)

    def at_points(self) -> list[dict[str, Any]]:
        """Figure 1."""
        found = []
        for index, point in enumerate(self.points):
            variances = {name: float((p[index] ** 2).sum()) for name, p in self.parts_mk.items()}
            total = sum(variances.values())
            largest = sorted(variances.items(), key=lambda item: -item[1])[:_LARGEST_AT_A_POINT]
            rows = [(name, variance) for name, variance in largest if variance > 1e-9 * total]
            if (rest := total - sum(variance for _, variance in rows)) > 1e-6 * total:
                rows.append(("All others", rest))
            found.append(
                {
                    "point": point,
                    "w": self.linear.values[point],
                    "u_w": self.linear.standard_uncertainty(point),
                    "u_mk": math.sqrt(total),
                    "degrees_of_freedom": self.linear.degrees_of_freedom(point),
                    "rows": [(name, math.sqrt(v), 100 * v / total) for name, v in rows],
                }
            )
        return found

    def correlations(self, listed_k: Sequence[float]) -> dict[str, Any]:
        """Figure 2."""
        apart = uncertainty.propagate(self.linear.model.uncorrelated())
        at_points_mk = np.sqrt(sum((part**2).sum(axis=1) for part in self.parts_mk.values()))
        variants = {
            "With correlations": self.parts_mk,
            "Currents independent": self._parts_mk(apart),
            "Points independent": {"": np.diag(at_points_mk)},
        }

        def sizes_mk(t90_k: Array) -> list[list[float]]:
            variances = (self.variances_mk2(t90_k, parts).values() for parts in variants.values())
            return [np.sqrt(np.sum(list(each), axis=0)).tolist() for each in variances]

        curves = zip(variants, sizes_mk(self.t90_k), strict=True)
        lines = [Line(name, y, is_main=not index) for index, (name, y) in enumerate(curves)]
        return {
            "chart": self._chart(lines, "u(T90) / mK"),
            "headings": list(variants),
            "rows": [
                (t90_k - ZERO_CELSIUS_K, sizes)
                for t90_k, *sizes in zip(listed_k, *sizes_mk(as_array(listed_k)), strict=True)
            ],
        }

    def largest_first(self) -> list[str]:
        variances = self.variances_mk2(self.t90_k)
        ranked = sorted(variances, key=lambda name: -variances[name].max())
        return [name for name in ranked if variances[name].max() > 1e-12]

    def peak_c(self, name: str) -> float:
        """Where this input contributes most."""
        peak_k = self.t90_k[self.variances_mk2(self.t90_k)[name].argmax()]
        return round(float(peak_k) - ZERO_CELSIUS_K, 3)

    def over_the_range(self) -> list[dict[str, Any]]:
        """Figures 3 and 4."""
        variances, half = self.variances_mk2(self.t90_k), _LARGEST_OVER_THE_RANGE // 2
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
        variances = {n: float(v[0]) for n, v in self.variances_mk2(as_array([t90_k])).items()}
        own = variances.pop(name)
        others, factors = sum(variances.values()), np.linspace(0, max(3, factor), 60)
        lines = [
            Line("This input", (own * factors**2).tolist()),
            Line("Largest other", [max(variances.values(), default=0.0)] * len(factors)),
            Line("All inputs", (others + own * factors**2).tolist(), is_main=True),
        ]
        labels = ("Its standard uncertainty / the present one", "Variance / mK²")
        return {
            "chart": line_chart(factors.tolist(), lines, *labels),
            "rows": [
                (label, math.sqrt(own) * each, math.sqrt(others + own * each**2))
                for label, each in (("As it is", 1.0), (f"Times {factor:g}", factor))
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
    return names[0] if len(names) == 1 else f"{names[0].rpartition(' (')[0]} (both)"
