"""The propagation plots, as SVG."""

import numpy as np

from common.charts import Line, line_chart
from thermometry import formatting, its90, uncertainty
from thermometry._arrays import Array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_LABELS = ("Temperature / °C", "Propagated uncertainty / mK")


def propagation(budget: uncertainty.SubrangeUncertainty, combined_label: str) -> str:
    subrange, points_mk = budget.subrange, budget.fixed_points_mk
    chosen = its90.SUBRANGES[subrange]
    t90_k = _temperatures_k(chosen.use_range_k)
    t90_c = (t90_k - ZERO_CELSIUS_K).tolist()
    lines = [
        Line(f"{point}, {formatting.uncertainty(points_mk[point])} mK", part_mk.tolist())
        for point, part_mk in uncertainty.contributions_mk(subrange, points_mk, t90_k).items()
    ]
    if len(lines) > 1:
        lines.append(Line(combined_label, budget.from_points_mk(t90_k).tolist(), is_main=True))
    low_c, high_c = (each - ZERO_CELSIUS_K for each in chosen.defined_range_k)
    beyond = [(a, b) for a, b in ((t90_c[0], low_c), (high_c, t90_c[-1])) if b - a > 2]
    return line_chart(t90_c, lines, *_LABELS, beyond, "Extrapolated")


def user_tpw(range_k: tuple[float, float], size_mk: float) -> str:
    t90_k = _temperatures_k(range_k)
    effect_mk = uncertainty.user_tpw_mk(size_mk, t90_k).tolist()
    line = Line(f"User's TPW, {formatting.plain(size_mk)} mK", effect_mk, is_main=True)
    return line_chart((t90_k - ZERO_CELSIUS_K).tolist(), [line], *_LABELS)


def _temperatures_k(range_k: tuple[float, float]) -> Array:
    """With the fixed points, where the curves have their corners."""
    corners = [p.t90_k for p in its90.FIXED_POINTS.values() if range_k[0] < p.t90_k < range_k[1]]
    return np.union1d(np.linspace(*range_k, 100), corners)
