"""A participant's workbook, and the tables that its form takes too."""

from collections.abc import Sequence
from typing import Any, cast

from thermometry.comparisons.submissions import CORRECTIONS, SIGNS, Submitted
from thermometry.files import workbook
from thermometry.files.columns import MOST_BYTES, Column, read_rows
from thermometry.files.comparisons import EXPANDED, POINT
from thermometry.files.numbers import is_blank, parse_number
from thermometry.files.refusals import on_sheet
from thermometry.files.table import NoRowsError

_MOST_ROWS = 2000


def _figure(name: str, low: float, high: float) -> Column:
    return Column((name,), between=(low, high), may_be_blank=True)


_CURVE = Column(("change_mk",), between=(-1e4, 1e4))
TABLES = {
    "measurements": (
        POINT,
        _figure("measured_ohm", 0, 1000),
        *(_figure(f"{name}_ohm", -0.1, 0.1) for name in CORRECTIONS),
        _figure("corrected_ohm", 0, 1000),
        _figure("w", 0, 5),
        _figure("expanded_uncertainty_mk", *EXPANDED),
        _figure("k", 1, 13),
    ),
    "budget": (
        POINT,
        Column(("component",), "text"),
        Column(("standard_uncertainty_mk",), between=(0, 1000)),
        Column(("degrees_of_freedom",), between=(1, 1e12), may_be_blank=True, may_be_infinite=True),
    ),
    "immersion": (POINT, Column(("height_cm",), between=(0, 100)), _CURVE),
    "plateaus": (POINT, Column(("time_h",), between=(0, 1e4)), _CURVE),
}
_ENDS = {"arrival_ohm": "R(TPW) on arrival / Ω", "departure_ohm": "R(TPW) on departure / Ω"}
_SIGNS = {name: f"The {words} correction is" for name, words in CORRECTIONS.items()}
_ITEMS = {**_ENDS, **_SIGNS, "equipment": "Equipment"}


def header(name: str) -> list[str]:
    return [column.names[0] for column in TABLES[name]]


def read_part(name: str, content: bytes, sheet: str | None = None) -> list[dict[str, Any]]:
    """Read one of TABLES. A row with only its point filled in was not measured, and is left out."""
    try:
        rows = [row for _, row in read_rows(content, TABLES[name], sheet)]
    except NoRowsError:
        return []
    if len(rows) > _MOST_ROWS:
        raise ValueError(f"the limit is {_MOST_ROWS} rows")
    return [row for row in rows if is_filled(row)]


def is_filled(row: dict[str, Any]) -> bool:
    return any(value is not None for key, value in row.items() if key != "point")


def template(points: Sequence[str]) -> dict[str, list[list[Any]]]:
    """The rows of a blank workbook, by the name of their sheet."""
    notes = dict.fromkeys(_ENDS, "Corrected, and at zero power.")
    notes |= dict.fromkeys(_SIGNS, "Write added or subtracted: what is done with it, to correct.")
    notes["equipment"] = "Bridge, reference resistor, cells and furnaces."
    about = [[label, None, notes[key]] for key, label in _ITEMS.items()]
    sheets: dict[str, list[list[Any]]] = {"Laboratory": [["item", "value", "note"], *about]}
    sheets |= {name.capitalize(): [header(name)] for name in TABLES}
    sheets["Measurements"] += [[name] for point in points for name in (point, "TPW")]
    return sheets


def read_workbook(content: bytes) -> Submitted:
    if len(content) > MOST_BYTES or not workbook.is_workbook(content):
        raise ValueError(f"it must be the template's workbook, of at most {MOST_BYTES // 10**6} MB")
    with on_sheet("Laboratory"):
        values = _laboratory_items(content)
    for name in TABLES:
        sheet = name.capitalize()
        with on_sheet(sheet):
            values[name] = read_part(name, content, sheet)
    return cast(Submitted, values)


def _laboratory_items(content: bytes) -> dict[str, object]:
    """The first sheet's values, under their keys in `Submitted`."""
    value = Column(("value",), "text", may_be_blank=True, most_characters=4000)
    rows = read_rows(content, (Column(("item",), "text"), value), "Laboratory")
    given = {row["item"].casefold(): row["value"] or "" for _, row in rows}
    if missing := [label for label in _ITEMS.values() if label.casefold() not in given]:
        raise ValueError(f"the row “{missing[0]}” is missing")
    texts = {key: given[label.casefold()] for key, label in _ITEMS.items()}
    signs = {key: texts[key].lower() for key in _SIGNS}
    if unsigned := [label for key, label in _SIGNS.items() if signs[key] not in SIGNS]:
        raise ValueError(f"after “{unsigned[0]}”, write added or subtracted")
    ends_ohm = {key: None if is_blank(texts[key]) else parse_number(texts[key]) for key in _ENDS}
    return {**ends_ohm, "signs": signs, "equipment": texts["equipment"]}
