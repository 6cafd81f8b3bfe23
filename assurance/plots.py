"""Building the plots that tests store and pages draw."""

from collections.abc import Collection, Iterable

from assurance.types import Plot, Series

_MOST_DOTS = 300


def series(label: str, style: str, x: Iterable[float], y: Iterable[float]) -> Series:
    """A long record is thinned to each stretch's highest and lowest, so that no spike is hidden."""
    points = [
        [round(float(across), 9), round(float(up), 9)] for across, up in zip(x, y, strict=True)
    ]
    stretch_length = 2 * len(points) // _MOST_DOTS
    if stretch_length > 2:
        points = _extremes(points, stretch_length)
    return Series(label=label, style=style, points=list(points))


def _extremes(points: list[list[float]], stretch_length: int) -> list[list[float]]:
    extremes = []
    for start in range(0, len(points), stretch_length):
        stretch = points[start : start + stretch_length]
        extremes.append(min(stretch, key=lambda point: point[1]))
        extremes.append(max(stretch, key=lambda point: point[1]))
    return extremes


def numbered(label: str, values: Collection[float]) -> Series:
    """Dots at x = 1, 2, 3 and so on."""
    return series(label, "dots", range(1, len(values) + 1), values)


def plot(x_label: str, y_label: str, *all_series: Series, is_dated: bool = False) -> Plot:
    arguments = Plot(series=list(all_series), x_label=x_label, y_label=y_label)
    if is_dated:
        arguments["is_dated"] = True
    return arguments
