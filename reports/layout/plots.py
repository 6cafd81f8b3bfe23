"""The propagation plots, as SVG in data addresses."""

import base64
import io
from collections.abc import Mapping
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from thermometry import formatting, its90, uncertainty
from thermometry._arrays import Array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

# Told apart by their dashes too, for monochrome printers.
_STYLES = (
    ("#1f5fa8", (5, 2)),
    ("#b4500f", (1.5, 1.5)),
    ("#2d7a46", (6, 2, 1.5, 2)),
    ("#7a3f98", (10, 3)),
    ("#8a6d00", (3, 1, 1, 1, 1, 1)),
    ("#a02c4a", (3, 3)),
    ("#4a7f8c", (8, 2, 3, 2)),
)
_SETTINGS: dict[Any, Any] = {
    "font.size": 8.5,
    "font.sans-serif": ["Liberation Sans", "DejaVu Sans"],
    "axes.linewidth": 0.6,
    "svg.fonttype": "none",
    "svg.hashsalt": "triplepoint",
}


def propagation(subrange: str, points_mk: Mapping[str, float]) -> str:
    chosen = its90.SUBRANGES[subrange]
    t90_k = np.linspace(*chosen.use_range_k, 400)
    t90_c = t90_k - ZERO_CELSIUS_K
    with mpl.rc_context(_SETTINGS):
        figure, axes = _axes(t90_c)
        parts = uncertainty.contributions_mk(subrange, points_mk, t90_k)
        for (point, part_mk), (colour, dashes) in zip(parts.items(), _STYLES, strict=False):
            label = f"{point}, {formatting.uncertainty(points_mk[point])} mK"
            axes.plot(t90_c, part_mk, color=colour, dashes=dashes, linewidth=1.1, label=label)
        if len(parts) > 1:
            total_mk = uncertainty.propagated_mk(subrange, points_mk, t90_k)
            axes.plot(t90_c, total_mk, color="black", linewidth=1.3, label="Root sum of squares")
        low_c, high_c = (each - ZERO_CELSIUS_K for each in chosen.defined_range_k)
        for start, end in ((t90_c[0], low_c), (high_c, t90_c[-1])):
            if end - start > 2:
                axes.axvspan(start, end, color="0.92", zorder=0, label="Extrapolated")
        return _finish(figure, axes)


def user_tpw(range_k: tuple[float, float], size_mk: float) -> str:
    t90_k = np.linspace(*range_k, 400)
    with mpl.rc_context(_SETTINGS):
        figure, axes = _axes(t90_k - ZERO_CELSIUS_K)
        effect_mk = uncertainty.user_tpw_mk(size_mk, t90_k)
        label = f"User's TPW, {formatting.plain(size_mk)} mK"
        axes.plot(t90_k - ZERO_CELSIUS_K, effect_mk, color="black", linewidth=1.3, label=label)
        return _finish(figure, axes)


def _axes(t90_c: Array) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(6.7, 2.55))
    axes = figure.add_axes((0.095, 0.17, 0.655, 0.8))
    axes.set(
        xlabel="Temperature / °C", ylabel="Propagated uncertainty / mK", xlim=(t90_c[0], t90_c[-1])
    )
    axes.grid(color="0.85", linewidth=0.4)
    axes.axhline(0, color="0.4", linewidth=0.6)
    return figure, axes


def _finish(figure: Figure, axes: Axes) -> str:
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), frameon=False, handlelength=2.6)
    svg = io.BytesIO()
    figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    return f"data:image/svg+xml;base64,{base64.b64encode(svg.getvalue()).decode()}"
