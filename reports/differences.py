"""How two contents of one report differ, in what they print. Wording alone is no difference."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reports.content import receipt
from thermometry import formatting, units

_Content = Mapping[str, Any]

ABSENT = "(not stated)"
_NUMBER = re.compile(r"[-+−]?\d+\.?\d*(?:E[-+]?\d+)?")
_LONGEST_FIGURE = 30  # characters; anything longer is a sentence or a drawing
# These come from no calculation, or are compared below by other means.
_SKIPPED = ("laboratory", "logo", "amendment", "cover", "fit", "failures", "departures", "table")
_VERDICTS = ("purity", "conformity")
_ROW_LABELS = {"name": "{}", "title": "{}", "t90_c": "at {} °C", "t_k": "at {} K"}
# The uncertainties, by the key that each is printed from.
_UNCERTAINTIES = {
    "expanded_mk": "U / mK",
    "expanded_c": "U / °C",
    "total_mk": "total U / mK",
    "in_use_mk": "U over the range of use / mK",
    "resistance_mk": "U of R / mK",
}
_TITLES = {
    **_UNCERTAINTIES,
    "points": "Point",
    "maxima": "Largest uncertainty",
    "uncertainty_rows": "Uncertainty",
    "points_mk": "from the fixed points / mK",
    "coefficients": "Result",
    "checks": "Criterion",
    "r_tpw": "Resistance at the water point",
    "ratios": "W",
    "texts": "column",
    "text": "value",
    "value_text": "value",
}


@dataclass(frozen=True)
class Difference:
    name: str
    stored: str
    recomputed: str
    factor: float | None = None  # of an uncertainty: today's over the printed one
    growth_mk: float | None = None  # and today's less the printed one
    shift_mk: float | None = None  # of the table


def between(printed: _Content, today: _Content) -> list[Difference]:
    if printed.get("budget_method") == "elementary" and "r_tpw" not in printed:
        today = _with_resistance_at_the_water_point(today)
    found = list(_of_table(printed["table"], today["table"]))
    found += [
        Difference("Departure", ABSENT, text)
        for text in today["departures"]
        if text not in printed["departures"]
    ]
    found += [
        Difference("Departure", text, ABSENT)
        for text in printed["departures"]
        if text not in today["departures"]
    ]
    for key in (each for each in today if each in printed and each not in _SKIPPED):
        if key in _VERDICTS and printed[key] != today[key]:
            found.append(Difference(key.capitalize(), str(printed[key]), str(today[key])))
        else:
            found += _within(_title(key).capitalize(), key, printed[key], today[key])
    then = receipt.stated_results(printed)
    added = {name: text for name, text in receipt.stated_results(today).items() if name not in then}
    found += [Difference(name, ABSENT, text) for name, text in added.items()]
    return list(dict.fromkeys(found))


def _with_resistance_at_the_water_point(content: _Content) -> _Content:
    """The first release's elementary reports gave the U of R(273.16 K) in that point's row."""
    of_resistance = {"expanded_mk": content["r_tpw"]["expanded_mk"]}
    points = [row | of_resistance if row["t90_k"] == "273.16" else row for row in content["points"]]
    return {**content, "points": points}


def _title(key: str) -> str:
    return _TITLES.get(key, key.replace("_", " "))


def _within(name: str, key: str, then: Any, now: Any) -> Iterator[Difference]:
    """What today's software adds to a row, or words anew, is passed over."""
    if isinstance(then, Mapping) and isinstance(now, Mapping):
        for part in (each for each in now if each in then):
            yield from _within(f"{name}, {_title(part)}", part, then[part], now[part])
    elif isinstance(then, list) and isinstance(now, list):
        rows = _by_label(now)
        for label, row in _by_label(then).items():
            if label in rows:
                yield from _within(f"{name} {label}", key, row, rows[label])
            elif isinstance(row, Mapping):
                yield Difference(f"{name} {label}", "stated", ABSENT)
    elif then != now and (difference := _of_text(name, key, str(then), str(now))):
        yield difference


def _by_label(rows: Sequence[Any]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for number, row in enumerate(rows, 1):
        keys = [key for key in _ROW_LABELS if isinstance(row, Mapping) and key in row]
        label = _ROW_LABELS[keys[0]].format(row[keys[0]]) if keys else f"({number})"
        # A temperature that was measured may itself differ, so it names no row.
        is_unnamed = label in found or (keys and "residual_mk" in row)
        found[f"({number})" if is_unnamed else label] = row
    return found


def _of_text(name: str, key: str, then: str, now: str) -> Difference | None:
    if max(len(then), len(now)) > _LONGEST_FIGURE:
        if _NUMBER.sub("", then) != _NUMBER.sub("", now):
            return None
        if then.startswith("<svg"):
            return Difference("A plot", "its curves", "other curves")
    found = Difference(name, then or ABSENT, now or ABSENT)
    sizes = [float(number.replace("−", "-")) for number in _NUMBER.findall(f"{then} {now}")]
    if key not in _UNCERTAINTIES or len(sizes) != 2 or sizes[0] <= 0:
        return found
    growth_mk = (sizes[1] - sizes[0]) * (1000 if key == "expanded_c" else 1)
    factor = None if "<" in then else sizes[1] / sizes[0]
    return replace(found, factor=factor, growth_mk=growth_mk)


def _of_table(then: _Content, now: _Content) -> Iterator[Difference]:
    """One difference for each part, with its worst row."""
    parts = [table.get("parts", [table]) for table in (then, now)]
    for old, new in zip(*parts, strict=False):
        name = f"Table of {old['symbol']} every {old['step']}"
        if [row[0] for row in old["rows"]] != [row[0] for row in new["rows"]]:
            yield Difference(name, _extent(old["rows"]), _extent(new["rows"]))
        elif [row[1] for row in old["rows"]] != [row[1] for row in new["rows"]]:
            yield _worst_row(name, old, new)
        elif old["rows"] != new["rows"] or _numbers(old["pages"]) != _numbers(new["pages"]):
            yield Difference(name, "as printed", "other slopes, or other figures on its pages")
        if "interpolation_mk" in old:
            sizes_mk = (old["interpolation_mk"], new["interpolation_mk"])
            yield from _within(f"{name}, error of interpolation / mK", "", *sizes_mk)


def _extent(rows: Sequence[Sequence[str]]) -> str:
    return f"{len(rows)} rows from {rows[0][0]} to {rows[-1][0]}" if rows else ABSENT


def _numbers(pages: Sequence[str]) -> list[str]:
    return _NUMBER.findall("\n".join(pages))


def _worst_row(name: str, old: _Content, new: _Content) -> Difference:
    temperatures, then = np.array([row[:2] for row in old["rows"]], dtype=float).T
    now = np.array([row[1] for row in new["rows"]], dtype=float)
    shifts_mk = np.full(len(now), np.nan)
    if len(now) > 1:
        mk_per_degree = 1 / units.difference_in(1.0, old["unit"])
        slopes = np.gradient(then, temperatures)
        shifts_mk = np.divide(mk_per_degree * (now - then), slopes, shifts_mk, where=slopes != 0)
    worst = int(np.argmax(np.nan_to_num(np.abs(shifts_mk)) + 1e-12 * (now != then)))
    shift_mk = None if np.isnan(shifts_mk[worst]) else float(shifts_mk[worst])
    where = f"{name}, in {int((now != then).sum())} rows; most at {old['rows'][worst][0]}"
    return Difference(where, old["rows"][worst][1], new["rows"][worst][1], shift_mk=shift_mk)


def summary(found: Sequence[Difference]) -> list[str]:
    """The sizes that a decision on amending turns on."""
    lines, grown = [], [each for each in found if (each.growth_mk or 0) > 0]
    if grown:
        most = max(grown, key=lambda each: each.growth_mk or 0)
        lines.append(f"U would be larger by up to {_described(most)}.")
        if (factor := max(each.factor or 1 for each in grown)) >= 1.5:
            lines.append(f"It would be up to {formatting.significant(factor, 2)} times as large.")
    elif shrunk := [each for each in found if each.growth_mk]:
        most = min(shrunk, key=lambda each: each.growth_mk or 0)
        lines.append(f"U would be smaller by up to {_described(most)}.")
    if shifts_mk := [abs(each.shift_mk) for each in found if each.shift_mk]:
        lines.append(
            f"The table would move by up to {formatting.significant(max(shifts_mk), 2)} mK."
        )
    if any(each.name == "Departure" for each in found):
        lines.append("The departures from the method would differ.")
    if added := [d for d in found if d.stored == ABSENT and d.name.startswith(("Change", "U of"))]:
        lines.append(
            f"It would also state: {'; '.join(f'{d.name}, {d.recomputed}' for d in added)}."
        )
    if found and not lines:
        lines.append(
            f"Its uncertainties and table would stand. This would change: {found[0].name}."
        )
    return lines or ["No printed figure would change."]


def _described(difference: Difference) -> str:
    size_mk = formatting.significant(abs(difference.growth_mk or 0), 2)
    return f"{size_mk} mK ({difference.name}: from {difference.stored} to {difference.recomputed})"
