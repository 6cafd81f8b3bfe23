"""The propagation plots, as SVG."""

import numpy as np

from common.charts import Line, line_chart
from thermometry import formatting, its90, uncertainty
from thermometry._arrays import Array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_LABELS = ("Temperature / °C", "Propagated uncertainty / mK")
_NARROWEST_SHADED_C = 2


def propagation(budget: uncertainty.SubrangeUncertainty, combined_label: str) -> str:
    subrange = its90.SUBRANGES[budget.subrange]
    points_mk = budget.fixed_points_mk
    t90_k = _temperatures_k(subrange.use_range_k)
    t90_c = (t90_k - ZERO_CELSIUS_K).tolist()
    contributions_mk = uncertainty.contributions_mk(budget.subrange, points_mk, t90_k)
    lines = [
        Line(f"{point}, {formatting.uncertainty(points_mk[point])} mK", part_mk.tolist())
        for point, part_mk in contributions_mk.items()
    ]
    if len(lines) > 1:
        lines.append(Line(combined_label, budget.from_points_mk(t90_k).tolist(), is_main=True))
    low_c, high_c = (end_k - ZERO_CELSIUS_K for end_k in subrange.defined_range_k)
    extrapolated_c = [
        (start_c, stop_c)
        for start_c, stop_c in ((t90_c[0], low_c), (high_c, t90_c[-1]))
        if stop_c - start_c > _NARROWEST_SHADED_C
    ]
    return line_chart(t90_c, lines, *_LABELS, extrapolated_c, "Extrapolated")


def user_tpw(range_k: tuple[float, float], size_mk: float) -> str:
    t90_k = _temperatures_k(range_k)
    effect_mk = uncertainty.user_tpw_mk(size_mk, t90_k).tolist()
    line = Line(f"User's TPW, {formatting.plain(size_mk)} mK", effect_mk, is_main=True)
    return line_chart((t90_k - ZERO_CELSIUS_K).tolist(), [line], *_LABELS)


def _temperatures_k(range_k: tuple[float, float]) -> Array:
    """An even grid, together with the fixed points, where the curves have their corners."""
    low_k, high_k = range_k
    corners_k = [
        point.t90_k for point in its90.FIXED_POINTS.values() if low_k < point.t90_k < high_k
    ]
    return np.union1d(np.linspace(low_k, high_k, 100), corners_k)
