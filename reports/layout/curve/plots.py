"""The plots of a fitted curve, as SVG."""

import numpy as np

from common import charts
from reports.layout.curve.fitted import Fitted, Profile
from thermometry.by_comparison.curves import Curve

_SHALLOWEST_CM = 8  # only deeper immersions count for the inhomogeneity


def deviation(fitted: Fitted) -> str:
    """The points and the fitted curve, less the nominal curve.

    It is in µV for a thermocouple, as its deviation function is, and otherwise in mK.
    """
    curve = fitted.curve
    nominal = Curve.nominal(curve.kind, curve.coefficients.get("r_tpw_ohm") or fitted.nominal_ohm)

    def plotted(t90_c: float, reading: float) -> list[float]:
        difference = 1000 * (reading - nominal.reading(t90_c))
        if curve.is_resistance:
            return [t90_c, difference / nominal.slope(t90_c)]
        return [t90_c, difference]

    bars: list[list[float] | None] = []
    for point in fitted.points:
        half = point.expanded_as_reading(curve)
        bars.append(plotted(point.t90_c, point.reading - half))
        bars.append(plotted(point.t90_c, point.reading + half))
        bars.append(None)  # this breaks the line
    low_c, high_c = fitted.range_c
    grid_c = np.linspace(min(low_c, fitted.points[0].t90_c), high_c, 61).tolist()
    on_curve = [plotted(t90_c, curve.reading(t90_c)) for t90_c in grid_c]
    measured = [plotted(point.t90_c, point.reading) for point in fitted.points]
    unit = "mK" if curve.is_resistance else "µV"
    return charts.scatter_chart(
        [
            {"label": "± U", "style": "dashes", "points": bars},
            {"label": "Fitted", "style": "line", "points": on_curve},
            {"label": "Measured", "style": "dots", "points": measured},
        ],
        "t90 / °C",
        f"From nominal / {unit}",
    )


def immersion(profile: Profile) -> str:
    going_in: list[list[float]] = []
    coming_out: list[list[float]] = []
    for step in profile.immersions:
        if step.depth_cm > _SHALLOWEST_CM:
            series = coming_out if step.is_withdrawing else going_in
            series.append([step.depth_cm, step.change_microv])
    return charts.scatter_chart(
        [
            {"label": "In", "style": "dots", "points": going_in},
            {"label": "Out", "style": "crosses", "points": coming_out},
        ],
        "Immersion / cm",
        "From full immersion / µV",
    )
