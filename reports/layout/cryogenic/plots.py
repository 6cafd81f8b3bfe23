"""The plots of a report on either scale, as SVG."""

from collections.abc import Sequence

import numpy as np

from common import charts
from reports.layout.cryogenic.table import COLD_BELOW_K, SCALE_FROM_K
from reports.layout.cryogenic.types import Plot
from thermometry import cryostat, scales, spread
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.sprt.types import ScaleResult

_LEAST_PLOTTED = 0.02  # mK per mK


def residuals(points: Sequence[cryostat.Point], scale: str) -> str:
    of_fit = [[point["t_k"], point["residual_mk"]] for point in points]
    of_second = [
        [point["t_k"], point["second_mk"]] for point in points if point["second_mk"] is not None
    ]
    return charts.scatter_chart(
        [
            {"label": "Residual", "style": "dots", "points": of_fit},
            {"label": "Second standard", "style": "crosses", "points": of_second},
        ],
        f"T{scales.YEARS[scale]} / K",
        "Difference / mK",
    )


def error_curves(results: ScaleResult) -> list[Plot]:
    """One plot in °C. A range that reaches far below the oxygen point has one in K before it."""
    low_k, high_k = spread.range_k(results)
    year = scales.YEARS[results["scale"]]
    if low_k >= COLD_BELOW_K:
        return [_errors(results, low_k, high_k, ZERO_CELSIUS_K, f"t{year} / °C")]
    return [
        _errors(results, max(low_k, SCALE_FROM_K), cryostat.OXYGEN_K, 0.0, f"T{year} / K"),
        _errors(results, cryostat.OXYGEN_K, high_k, ZERO_CELSIUS_K, f"t{year} / °C"),
    ]


def _errors(results: ScaleResult, start_k: float, stop_k: float, zero_k: float, axis: str) -> Plot:
    """`zero_k` is the temperature at which the axis has its zero."""
    t_k = np.linspace(start_k, stop_k, 160)
    lines = [
        charts.Line("Your R(0 °C)" if name == "R0" else name, errors.tolist(), is_main=name == "R0")
        for name, errors in spread.error_curves(results, t_k).items()
        if np.abs(errors).max() > _LEAST_PLOTTED
    ]
    return {"image": charts.line_chart((t_k - zero_k).tolist(), lines, axis, "mK per mK")}
