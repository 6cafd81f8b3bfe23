"""How two contents of one report differ, in what they print. Wording alone is no difference.

Each procedure's module of `reports.content` puts these together in its `compare`.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reports.layout.types import Circumstances, InterpolatedTable, PrintedTable
from thermometry import formatting, units

ABSENT = "(not stated)"
_NUMBER = re.compile(r"[-+−]?\d+\.?\d*(?:E[-+]?\d+)?")
_LONGEST_FIGURE = 30  # characters; anything longer is a sentence or a drawing
# These come from no calculation, or are compared by other means.
_SKIPPED = ("laboratory", "logo", "amendment", "cover", "fit", "failures", "departures", "table")
# A row is named after the first of these keys that it has.
_ROW_LABELS = {"name": "{}", "title": "{}", "t90_c": "at {} °C", "t_k": "at {} K"}
# These two hold the keys that every layout uses. `Terms` adds a layout's own.
_UNCERTAINTIES = {"expanded_mk": "U / mK"}
_TITLES = {
    "points": "Point",
    "uncertainty_rows": "Uncertainty",
    "coefficients": "Result",
    "checks": "Criterion",
    "texts": "column",
    "text": "value",
    "value_text": "value",
}


@dataclass(frozen=True)
class Difference:
    name: str
    stored: str
    recomputed: str
    factor: float | None = None  # today's uncertainty over the printed one
    growth_mk: float | None = None  # today's uncertainty less the printed one
    shift_mk: float | None = None  # how far a table has moved


@dataclass(frozen=True)
class Terms:
    """What the keys of one layout's content mean."""

    # Sentences that state a verdict, so that any change of their wording is a difference.
    verdicts: Sequence[str] = ()
    # The titles of uncertainties. Each is in °C if its key ends in `_c`, and otherwise in mK.
    uncertainties: Mapping[str, str] = field(default_factory=dict)
    # The titles of other keys, where the key itself would not do.
    titles: Mapping[str, str] = field(default_factory=dict)
    # Lists whose rows go by number. A measured temperature may itself differ, so it names no row.
    numbered: Sequence[str] = ()

    def title(self, key: str) -> str:
        titles = {**_UNCERTAINTIES, **_TITLES, **self.uncertainties, **self.titles}
        return titles.get(key, key.replace("_", " "))

    def is_uncertainty(self, key: str) -> bool:
        return key in _UNCERTAINTIES or key in self.uncertainties


def of_figures(printed: Circumstances, today: Circumstances, terms: Terms) -> list[Difference]:
    """The differences in all but the table. Both contents must have been through JSON."""
    differences = _of_departures(printed["departures"], today["departures"])
    printed_values = dict(printed)
    for key, now in today.items():
        if key not in printed_values or key in _SKIPPED:
            continue
        then = printed_values[key]
        if key in terms.verdicts and then != now:
            differences.append(Difference(key.capitalize(), str(then), str(now)))
        else:
            differences += _within(terms.title(key).capitalize(), key, then, now, terms)
    return differences


def _of_departures(then: Sequence[str], now: Sequence[str]) -> list[Difference]:
    added = [Difference("Departure", ABSENT, text) for text in now if text not in then]
    dropped = [Difference("Departure", text, ABSENT) for text in then if text not in now]
    return added + dropped


def _within(name: str, key: str, then: object, now: object, terms: Terms) -> Iterator[Difference]:
    """The differences in the value at `key`, at any depth.

    What today's software adds to a row, or words anew, is passed over.
    """
    if isinstance(then, Mapping) and isinstance(now, Mapping):
        for part in now:
            if part in then:
                part_name = f"{name}, {terms.title(part)}"
                yield from _within(part_name, part, then[part], now[part], terms)
    elif isinstance(then, list) and isinstance(now, list):
        is_numbered = key in terms.numbered
        rows_now = _by_label(now, is_numbered)
        for label, row in _by_label(then, is_numbered).items():
            if label in rows_now:
                yield from _within(f"{name} {label}", key, row, rows_now[label], terms)
            elif isinstance(row, Mapping):
                yield Difference(f"{name} {label}", "stated", ABSENT)
    elif then != now and (difference := _of_text(name, str(then), str(now))):
        if terms.is_uncertainty(key):
            difference = _with_growth(difference, mk_per_unit=1000 if key.endswith("_c") else 1)
        yield difference


def _by_label(rows: Sequence[object], is_numbered: bool) -> dict[str, object]:
    """A row that has no label, or the same as an earlier row, goes by its number."""
    by_label: dict[str, object] = {}
    for number, row in enumerate(rows, 1):
        label = None if is_numbered else _label(row)
        if label is None or label in by_label:
            label = f"({number})"
        by_label[label] = row
    return by_label


def _label(row: object) -> str | None:
    if isinstance(row, Mapping):
        for key, pattern in _ROW_LABELS.items():
            if key in row:
                return pattern.format(row[key])
    return None


def _of_text(name: str, then: str, now: str) -> Difference | None:
    """A long text differs only if its numbers are all that has changed."""
    if max(len(then), len(now)) > _LONGEST_FIGURE:
        if _NUMBER.sub("", then) != _NUMBER.sub("", now):
            return None
        if then.startswith("<svg"):
            return Difference("A plot", "its curves", "other curves")
    return Difference(name, then or ABSENT, now or ABSENT)


def _with_growth(difference: Difference, mk_per_unit: int) -> Difference:
    """The difference of an uncertainty, with how much it has grown if both sides state one."""
    numbers = _NUMBER.findall(f"{difference.stored} {difference.recomputed}")
    if len(numbers) != 2:
        return difference
    then, now = (float(number.replace("−", "-")) for number in numbers)
    if then <= 0:
        return difference
    was_a_bound = "<" in difference.stored
    factor = None if was_a_bound else now / then
    return replace(difference, factor=factor, growth_mk=(now - then) * mk_per_unit)


def of_table(then: PrintedTable, now: PrintedTable) -> list[Difference]:
    """At most one difference. If values differ, it names the worst row."""
    name = _table_name(then)
    if _column(then, 0) != _column(now, 0):
        return [Difference(name, _extent(then["rows"]), _extent(now["rows"]))]
    if _column(then, 1) != _column(now, 1):
        return [_worst_row(name, then, now)]
    if then["rows"] != now["rows"] or _numbers(then["pages"]) != _numbers(now["pages"]):
        return [Difference(name, "as printed", "other slopes, or other figures on its pages")]
    return []


def of_interpolated_table(then: InterpolatedTable, now: InterpolatedTable) -> list[Difference]:
    differences = of_table(then, now)
    if "interpolation_mk" in then:
        name = f"{_table_name(then)}, error of interpolation / mK"
        differences += _within(name, "", then["interpolation_mk"], now["interpolation_mk"], Terms())
    return differences


def _table_name(table: PrintedTable) -> str:
    return f"Table of {table['symbol']} every {table['step']}"


def _column(table: PrintedTable, index: int) -> list[str]:
    return [row[index] for row in table["rows"]]


def _extent(rows: Sequence[Sequence[str]]) -> str:
    return f"{len(rows)} rows from {rows[0][0]} to {rows[-1][0]}" if rows else ABSENT


def _numbers(pages: Sequence[str]) -> list[str]:
    return _NUMBER.findall("\n".join(pages))


def _worst_row(name: str, then: PrintedTable, now: PrintedTable) -> Difference:
    temperatures = np.array(_column(then, 0), dtype=float)
    values_then = np.array(_column(then, 1), dtype=float)
    values_now = np.array(_column(now, 1), dtype=float)
    shifts_mk = np.full(len(values_now), np.nan)  # NaN where there is no slope
    if len(values_now) > 1:
        mk_per_degree = 1 / units.difference_in(1.0, then["unit"])
        slopes = np.gradient(values_then, temperatures)
        changes = mk_per_degree * (values_now - values_then)
        shifts_mk = np.divide(changes, slopes, shifts_mk, where=slopes != 0)
    has_changed = values_now != values_then
    # The small term picks a row that has changed, even if no shift can be worked out.
    worst = int(np.argmax(np.nan_to_num(np.abs(shifts_mk)) + np.where(has_changed, 1e-12, 0.0)))
    shift_mk = None if np.isnan(shifts_mk[worst]) else float(shifts_mk[worst])
    where = f"{name}, in {int(has_changed.sum())} rows; most at {then['rows'][worst][0]}"
    return Difference(where, then["rows"][worst][1], now["rows"][worst][1], shift_mk=shift_mk)


def summary(differences: Sequence[Difference]) -> list[str]:
    """The sizes that a decision on amending turns on."""
    if not differences:
        return ["No printed figure would change."]
    lines = _on_uncertainties(differences)
    shifts_mk = [abs(difference.shift_mk) for difference in differences if difference.shift_mk]
    if shifts_mk:
        largest = formatting.significant(max(shifts_mk), 2)
        lines.append(f"The table would move by up to {largest} mK.")
    if any(difference.name == "Departure" for difference in differences):
        lines.append("The departures from the method would differ.")
    added = [
        f"{difference.name}, {difference.recomputed}"
        for difference in differences
        if difference.stored == ABSENT and difference.name.startswith(("Change", "U of"))
    ]
    if added:
        lines.append(f"It would also state: {'; '.join(added)}.")
    first = differences[0].name
    return lines or [f"Its uncertainties and table would stand. This would change: {first}."]


def _on_uncertainties(differences: Sequence[Difference]) -> list[str]:
    if grown := [difference for difference in differences if _growth_mk(difference) > 0]:
        lines = [f"U would be larger by up to {_described(max(grown, key=_growth_mk))}."]
        factor = max(difference.factor or 1 for difference in grown)
        if factor >= 1.5:
            lines.append(f"It would be up to {formatting.significant(factor, 2)} times as large.")
        return lines
    if shrunk := [difference for difference in differences if _growth_mk(difference) < 0]:
        return [f"U would be smaller by up to {_described(min(shrunk, key=_growth_mk))}."]
    return []


def _growth_mk(difference: Difference) -> float:
    return difference.growth_mk or 0.0


def _described(difference: Difference) -> str:
    size_mk = formatting.significant(abs(_growth_mk(difference)), 2)
    return f"{size_mk} mK ({difference.name}: from {difference.stored} to {difference.recomputed})"
