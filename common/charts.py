"""Charts as SVG, for documents and pages alike.

A chart here is some thirty elements, with no style attribute. Matplotlib's are two hundred, which
cost a report over a second and which the pages' security policy refuses.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from itertools import pairwise
from typing import Any, NamedTuple

from thermometry import formatting

_WIDTH = 480
_HEIGHT = 180
# The edges of the plot. The legend is to its right.
_LEFT = 44
_RIGHT = 362
_TOP = 6
_BOTTOM = 150
_FRAME = f"M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}Z"
# Where the legend's sample of a line starts, and its length.
_SAMPLE_LEFT = _RIGHT + 8
_SAMPLE_WIDTH = 22


class _LineStyle(NamedTuple):
    colour: str
    dashes: str


class _Marker(NamedTuple):
    path: str  # SVG commands, relative to the point
    colour: str
    width: float


class _Tick(NamedTuple):
    label: str
    at: float  # a value on the axis, or a coordinate of the picture once the tick is placed


_SOLID_BLACK = _LineStyle("#000", "")
# Lines differ in their dashes as well as their colours, for monochrome printers.
_STYLES = (
    _LineStyle("#1f5fa8", "5 2"),
    _LineStyle("#b4500f", "1.5 1.5"),
    _LineStyle("#2d7a46", "6 2 1.5 2"),
    _LineStyle("#7a3f98", "10 3"),
    _LineStyle("#8a6d00", "3 1 1 1 1 1"),
    _LineStyle("#a02c4a", "3 3"),
    _LineStyle("#4a7f8c", "8 2 3 2"),
)
_MARKERS = {
    "dots": _Marker("m0 -.8l.8 .8l-.8 .8l-.8 -.8z", "#1f5fa8", 1.4),
    "crosses": _Marker("m-3 -3l6 6m0 -6l-6 6", "#a3231b", 1.2),
}


@dataclass(frozen=True)
class Line:
    label: str
    y: Sequence[float]
    is_main: bool = False  # the main line is drawn solid and black


@dataclass(frozen=True)
class _Axes:
    """The values at the plot's edges, which turn a value into a coordinate of the picture."""

    x_low: float
    x_high: float
    y_low: float
    y_high: float
    decimals: int  # of a coordinate

    def across(self, x: float) -> float:
        offset = (_RIGHT - _LEFT) * (x - self.x_low) / (self.x_high - self.x_low)
        return round(_LEFT + offset, self.decimals)

    def up(self, y: float) -> float:
        offset = (_BOTTOM - _TOP) * (y - self.y_low) / (self.y_high - self.y_low)
        return round(_BOTTOM - offset, self.decimals)

    def place_x_ticks(self, ticks: Iterable[_Tick]) -> list[_Tick]:
        return [_Tick(tick.label, self.across(tick.at)) for tick in ticks]

    def placed_y_ticks(self) -> list[_Tick]:
        ticks = _number_ticks(self.y_low, self.y_high, most=7)
        return [_Tick(tick.label, self.up(tick.at)) for tick in ticks]


def line_chart(
    x: Sequence[float],
    lines: Sequence[Line],
    x_label: str,
    y_label: str,
    shaded: Sequence[tuple[float, float]] = (),
    shade_label: str = "",
) -> str:
    """Draw `lines` against `x`, which must rise. The vertical axis always includes zero.

    `shaded` lists ranges of x to shade, which the legend calls `shade_label`.
    """
    low = min(0, *(min(line.y) for line in lines))
    high = max(0, *(max(line.y) for line in lines))
    margin = 0.05 * (high - low) or 1
    axes = _Axes(x[0], x[-1], low - margin, high + margin, decimals=2)
    x_ticks = axes.place_x_ticks(_number_ticks(x[0], x[-1], most=9))
    y_ticks = axes.placed_y_ticks()

    parts = []
    if shaded:
        legend_y = _legend_y(len(lines))
        parts += [_shading(axes, shaded, legend_y), _legend(shade_label, legend_y)]
    zero_line = f"M{_LEFT} {axes.up(0)}H{_RIGHT}"
    parts += [_grid(x_ticks, y_ticks), _stroke([_FRAME, zero_line], "#333", 0.6)]
    for index, line in enumerate(lines):
        legend_y = _legend_y(index)
        points = " ".join(
            f"{axes.across(x_value)} {axes.up(y_value)}"
            for x_value, y_value in zip(x, line.y, strict=True)
        )
        moves = [f"M{points}", f"M{_SAMPLE_LEFT} {legend_y}h{_SAMPLE_WIDTH}"]
        style = _line_style(index, line.is_main)
        parts += [_stroke(moves, style.colour, 1.2, style.dashes), _legend(line.label, legend_y)]
    return _labelled_svg(parts, x_ticks, y_ticks, x_label, y_label)


def scatter_chart(
    series: Sequence[Mapping[str, Any]], x_label: str, y_label: str, is_dated: bool = False
) -> str:
    """Draw series of (x, y) points. If `is_dated`, x is a date's ordinal.

    Each series has a `label`, a `style` ("dots", "crosses", "line" or "dashes") and `points`.
    A point of None breaks a line.
    """
    return _scatter(series, x_label, y_label, _day_ticks if is_dated else _number_ticks)


def named_chart(names: Sequence[str], series: Sequence[Mapping[str, Any]], y_label: str) -> str:
    """A `scatter_chart` in which x is the index of a name."""
    ticks = [_Tick(name, index) for index, name in enumerate(names)]
    return _scatter(series, "", y_label, lambda low, high: ticks)


def _scatter(
    all_series: Sequence[Mapping[str, Any]],
    x_label: str,
    y_label: str,
    x_ticks_between: Callable[[float, float], list[_Tick]],
) -> str:
    drawn_series = [series for series in all_series if series["points"]]
    points = [point for series in drawn_series for point in series["points"] if point]
    x_low, x_high = _padded_range([point[0] for point in points])
    y_low, y_high = _padded_range([point[1] for point in points])
    axes = _Axes(x_low, x_high, y_low, y_high, decimals=1)
    x_ticks = axes.place_x_ticks(x_ticks_between(x_low, x_high))
    y_ticks = axes.placed_y_ticks()

    parts = [_grid(x_ticks, y_ticks), _stroke([_FRAME], "#333", 0.6)]
    for index, series in enumerate(drawn_series):
        legend_y = _legend_y(index)
        if series["style"] in _MARKERS:
            parts.append(_markers(axes, series["points"], _MARKERS[series["style"]], legend_y))
        else:
            style = _line_style(index, is_main=series["style"] == "line")
            parts.append(_broken_line(axes, series["points"], style, legend_y))
        parts.append(_legend(series["label"], legend_y))
    return _labelled_svg(parts, x_ticks, y_ticks, x_label, y_label)


def _line_style(index: int, is_main: bool) -> _LineStyle:
    return _SOLID_BLACK if is_main else _STYLES[index % len(_STYLES)]


def _markers(axes: _Axes, points: Iterable[Sequence[float]], marker: _Marker, legend_y: int) -> str:
    """A marker at each point, and one in the legend."""
    moves = [f"M{axes.across(point[0])} {axes.up(point[1])}{marker.path}" for point in points]
    moves.append(f"M{_SAMPLE_LEFT + _SAMPLE_WIDTH // 2} {legend_y}{marker.path}")
    return _stroke(moves, marker.colour, marker.width)


def _broken_line(
    axes: _Axes, points: Iterable[Sequence[float] | None], style: _LineStyle, legend_y: int
) -> str:
    """A line through the points, with a gap at each None, and its sample in the legend."""
    moves = []
    for previous, point in pairwise([None, *points]):
        if point:
            command = "L" if previous else "M"
            moves.append(f"{command}{axes.across(point[0])} {axes.up(point[1])}")
    moves.append(f"M{_SAMPLE_LEFT} {legend_y}L{_SAMPLE_LEFT + _SAMPLE_WIDTH} {legend_y}")
    return _stroke(moves, style.colour, 0.9, style.dashes)


def _shading(axes: _Axes, ranges: Iterable[tuple[float, float]], legend_y: int) -> str:
    """A grey band over each range of x, and its sample in the legend."""
    bands = [
        f"M{axes.across(start)} {_TOP}H{axes.across(end)}V{_BOTTOM}H{axes.across(start)}Z"
        for start, end in ranges
    ]
    bands.append(f"M{_SAMPLE_LEFT} {legend_y - 4}h{_SAMPLE_WIDTH}v8h-{_SAMPLE_WIDTH}Z")
    return f'<path d="{"".join(bands)}" fill="#ebebeb"/>'


def _grid(x_ticks: Iterable[_Tick], y_ticks: Iterable[_Tick]) -> str:
    moves = [f"M{tick.at} {_TOP}V{_BOTTOM}" for tick in x_ticks]
    moves += [f"M{_LEFT} {tick.at}H{_RIGHT}" for tick in y_ticks]
    return _stroke(moves, "#d4d4d4", 0.4)


def _padded_range(values: Sequence[float]) -> tuple[float, float]:
    low = min(values)
    high = max(values)
    margin = 0.06 * (high - low) if high - low > 1e-9 * abs(high) else 1
    return low - margin, high + margin


def _number_ticks(low: float, high: float, most: int = 8) -> list[_Tick]:
    """Ticks at round numbers, which divide the range into no more than `most` steps."""
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    steps = [multiple * decade for multiple in (1, 2, 5, 10, 20)]
    step = next(step for step in steps if (high - low) / step <= most)
    values = [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [_Tick(formatting.plain(value).replace("-", "−"), value) for value in values]


def _day_ticks(low: float, high: float) -> list[_Tick]:
    """Ticks between two ordinals: at days for a short span, and otherwise at starts of months."""
    span_days = high - low
    if span_days < 100:
        ordinals = range(math.ceil(low), math.floor(high) + 1, math.ceil(span_days / 5))
        return [_Tick(str(date.fromordinal(ordinal)), ordinal) for ordinal in ordinals]
    first = date.fromordinal(math.ceil(low))
    last = date.fromordinal(math.floor(high))
    span_months = span_days / 30.4
    step_months = next((step for step in (1, 2, 3, 6, 12, 24, 60) if span_months / step <= 7), 240)
    # Months are counted from January of the year 0. These run from the one after `first`'s.
    months = range(12 * first.year + first.month, 12 * last.year + last.month)
    starts = [date(month // 12, month % 12 + 1, 1) for month in months if month % step_months == 0]
    return [_Tick(f"{start:%Y-%m}", start.toordinal()) for start in starts]


def _labelled_svg(
    parts: list[str],
    x_ticks: Sequence[_Tick],
    y_ticks: Sequence[_Tick],
    x_label: str,
    y_label: str,
) -> str:
    """The whole picture: `parts`, with the labels of the ticks and axes added."""
    if x_label:
        parts += [_text(label, x, _BOTTOM + 11, "middle") for label, x in x_ticks]
    else:  # the ticks are names, which are set aslant so that many fit
        parts += [
            f'<g font-size="6.5" transform="translate({x + 2} {_BOTTOM + 7}) rotate(-28)">'
            f"{_text(label[:14], 0, 0, 'end')}</g>"
            for label, x in x_ticks
        ]
    parts += [_text(label, _LEFT - 4, y + 3, "end") for label, y in y_ticks]
    parts.append(_text(x_label, (_LEFT + _RIGHT) / 2, _HEIGHT - 5, "middle"))
    turned = _text(y_label, -(_TOP + _BOTTOM) / 2, 10, "middle")
    parts.append(f'<g transform="rotate(-90)">{turned}</g>')
    against = escape(x_label or "names")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{escape(y_label)} against {against}" font-size="8.5" '
        f'font-family="Liberation Sans, DejaVu Sans, sans-serif">{"".join(parts)}</svg>'
    )


def _legend_y(index: int) -> int:
    return _TOP + 8 + 13 * index


def _legend(label: str, y: float) -> str:
    return _text(label, _RIGHT + 35, y + 3, "start")


def _text(text: str, x: float, y: float, anchor: str) -> str:
    return f'<text x="{x:g}" y="{y:g}" text-anchor="{anchor}">{escape(text)}</text>'


def _stroke(moves: Iterable[str], colour: str, width: float, dashes: str = "") -> str:
    dashed = f' stroke-dasharray="{dashes}"' if dashes else ""
    return (
        f'<path d="{"".join(moves)}" fill="none" stroke="{colour}" stroke-width="{width}"{dashed}/>'
    )
