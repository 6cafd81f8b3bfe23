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
from typing import Any

from thermometry import formatting

_WIDTH, _HEIGHT = 480, 180
_LEFT, _RIGHT, _TOP, _BOTTOM = 44, 362, 6, 150
# Told apart by their dashes too, for monochrome printers.
_STYLES = (
    ("#1f5fa8", "5 2"),
    ("#b4500f", "1.5 1.5"),
    ("#2d7a46", "6 2 1.5 2"),
    ("#7a3f98", "10 3"),
    ("#8a6d00", "3 1 1 1 1 1"),
    ("#a02c4a", "3 3"),
    ("#4a7f8c", "8 2 3 2"),
)
# A path from the point, its colour and its width.
_MARKS = {
    "dots": ("m0 -.8l.8 .8l-.8 .8l-.8 -.8z", "#1f5fa8", 1.4),
    "crosses": ("m-3 -3l6 6m0 -6l-6 6", "#a3231b", 1.2),
}


@dataclass(frozen=True)
class Line:
    label: str
    y: Sequence[float]
    is_main: bool = False  # solid and black


def line_chart(
    x: Sequence[float],
    lines: Sequence[Line],
    x_label: str,
    y_label: str,
    shaded: Sequence[tuple[float, float]] = (),
    shade_label: str = "",
) -> str:
    """`x` rises. The other axis always includes zero."""
    low, high = min(0, *(min(e.y) for e in lines)), max(0, *(max(e.y) for e in lines))
    margin = 0.05 * (high - low) or 1
    low, high = low - margin, high + margin

    def across(value: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (value - x[0]) / (x[-1] - x[0]), 2)

    def up(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low), 2)

    x_ticks, y_ticks = _ticks(x[0], x[-1], 9), _ticks(low, high, 7)
    grid = [f"M{across(each)} {_TOP}V{_BOTTOM}" for each in x_ticks]
    grid += [f"M{_LEFT} {up(each)}H{_RIGHT}" for each in y_ticks]
    shades = [f"M{across(a)} {_TOP}H{across(b)}V{_BOTTOM}H{across(a)}Z" for a, b in shaded]
    parts = []
    if shades:
        y = _legend_y(len(lines))
        shades.append(f"M{_RIGHT + 8} {y - 4}h22v8h-22Z")
        parts += [f'<path d="{"".join(shades)}" fill="#ebebeb"/>', _legend(shade_label, y)]
    frame = f"M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}ZM{_LEFT} {up(0)}H{_RIGHT}"
    parts += [_stroke(grid, "#d4d4d4", 0.4), _stroke([frame], "#333", 0.6)]
    for index, line in enumerate(lines):
        points = " ".join(f"{across(a)} {up(b)}" for a, b in zip(x, line.y, strict=True))
        moves = [f"M{points}", f"M{_RIGHT + 8} {_legend_y(index)}h22"]
        colour, dashes = ("#000", "") if line.is_main else _STYLES[index % len(_STYLES)]
        parts += [_stroke(moves, colour, 1.2, dashes), _legend(line.label, _legend_y(index))]
    return _framed(
        parts,
        [(_number(each), across(each)) for each in x_ticks],
        [(_number(each), up(each)) for each in y_ticks],
        x_label,
        y_label,
    )


def scatter_chart(
    series: Sequence[Mapping[str, Any]], x_label: str, y_label: str, is_dated: bool = False
) -> str:
    """Each series has a `label`, a `style` ("dots", "crosses", "line" or "dashes") and `points`.
    A point of None breaks a line. Dates are given as ordinals.
    """
    return _scatter(series, x_label, y_label, _day_ticks if is_dated else _number_ticks)


def named_chart(names: Sequence[str], series: Sequence[Mapping[str, Any]], y_label: str) -> str:
    """A `scatter_chart` in which x is the index of a name."""
    return _scatter(series, "", y_label, lambda *_: [(name, n) for n, name in enumerate(names)])


def _number_ticks(low: float, high: float) -> list[tuple[str, float]]:
    return _labelled(_ticks(low, high, 8))


def _scatter(
    series: Sequence[Mapping[str, Any]],
    x_label: str,
    y_label: str,
    ticks: Callable[[float, float], list[tuple[str, float]]],
) -> str:
    points = [point for each in series for point in each["points"] if point]
    (left, right), (low, high) = (_padded([point[n] for point in points]) for n in (0, 1))

    def across(value: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (value - left) / (right - left), 1)

    def up(value: float) -> float:
        return round(_BOTTOM - (_BOTTOM - _TOP) * (value - low) / (high - low), 1)

    x_marks = [(label, across(value)) for label, value in ticks(left, right)]
    y_marks = [(label, up(value)) for label, value in _labelled(_ticks(low, high, 7))]
    grid = [f"M{x} {_TOP}V{_BOTTOM}" for _, x in x_marks]
    grid += [f"M{_LEFT} {y}H{_RIGHT}" for _, y in y_marks]
    frame = f"M{_LEFT} {_TOP}H{_RIGHT}V{_BOTTOM}H{_LEFT}Z"
    parts = [_stroke(grid, "#d4d4d4", 0.4), _stroke([frame], "#333", 0.6)]
    for index, each in enumerate(filter(lambda each: each["points"], series)):
        placed = [point and (across(point[0]), up(point[1])) for point in each["points"]]
        y = _legend_y(index)
        if mark := _MARKS.get(each["style"]):
            moves = [f"M{a} {b}{mark[0]}" for a, b in [*placed, (_RIGHT + 19, y)]]
            parts.append(_stroke(moves, mark[1], mark[2]))
        else:
            placed += [None, (_RIGHT + 8, y), (_RIGHT + 30, y)]
            moves = [f"{'L' if a else 'M'}{b[0]} {b[1]}" for a, b in pairwise([None, *placed]) if b]
            colour, dashes = (
                ("#000", "") if each["style"] == "line" else _STYLES[index % len(_STYLES)]
            )
            parts.append(_stroke(moves, colour, 0.9, dashes))
        parts.append(_legend(each["label"], y))
    return _framed(parts, x_marks, y_marks, x_label, y_label)


def _padded(values: Sequence[float]) -> tuple[float, float]:
    low, high = min(values), max(values)
    margin = 0.06 * (high - low) if high - low > 1e-9 * abs(high) else 1
    return low - margin, high + margin


def _labelled(ticks: Sequence[float]) -> list[tuple[str, float]]:
    return [(_number(each), each) for each in ticks]


def _day_ticks(low: float, high: float) -> list[tuple[str, float]]:
    if high - low < 100:
        days = range(math.ceil(low), math.floor(high) + 1, math.ceil((high - low) / 5))
        return [(str(date.fromordinal(each)), each) for each in days]
    first, last = date.fromordinal(math.ceil(low)), date.fromordinal(math.floor(high))
    step = next((n for n in (1, 2, 3, 6, 12, 24, 60) if (high - low) / 30.4 / n <= 7), 240)
    months = range(12 * first.year + first.month, 12 * last.year + last.month)
    starts = [date(each // 12, each % 12 + 1, 1) for each in months if each % step == 0]
    return [(f"{each:%Y-%m}", each.toordinal()) for each in starts]


def _framed(
    parts: list[str],
    x_marks: Sequence[tuple[str, float]],
    y_marks: Sequence[tuple[str, float]],
    x_label: str,
    y_label: str,
) -> str:
    if x_label:
        parts += [_text(label, x, _BOTTOM + 11, "middle") for label, x in x_marks]
    else:  # names, set aslant so that many fit
        parts += [
            f'<g font-size="6.5" transform="translate({x + 2} {_BOTTOM + 7}) rotate(-28)">'
            f"{_text(label[:14], 0, 0, 'end')}</g>"
            for label, x in x_marks
        ]
    parts += [_text(label, _LEFT - 4, y + 3, "end") for label, y in y_marks]
    parts.append(_text(x_label, (_LEFT + _RIGHT) / 2, _HEIGHT - 5, "middle"))
    turned = _text(y_label, -(_TOP + _BOTTOM) / 2, 10, "middle")
    parts.append(f'<g transform="rotate(-90)">{turned}</g>')
    against = escape(x_label or "names")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {_WIDTH} {_HEIGHT}" role="img" '
        f'aria-label="{escape(y_label)} against {against}" font-size="8.5" '
        f'font-family="Liberation Sans, DejaVu Sans, sans-serif">{"".join(parts)}</svg>'
    )


def _ticks(low: float, high: float, most: int) -> list[float]:
    decade = 10.0 ** math.floor(math.log10((high - low) / most))
    step = next(m * decade for m in (1, 2, 5, 10, 20) if (high - low) / (m * decade) <= most)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _number(value: float) -> str:
    return formatting.plain(value).replace("-", "−")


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
