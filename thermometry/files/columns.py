"""A table of named columns, each with its kind and its range."""

import csv
import io
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any

from thermometry.files import notes, workbook
from thermometry.files.grid import Grid
from thermometry.files.numbers import is_blank
from thermometry.files.table import Row, Table, column_name, read_table
from thermometry.files.text import decode

MOST_BYTES = 2_000_000
MOST_ROWS = 50_000


@dataclass(frozen=True)
class Column:
    """`names` are alternatives, of which a file has one."""

    names: tuple[str, ...]
    kind: str = "number"  # or "text", "date", or "amount", which may be "<0.01"
    between: tuple[float, float] = (-1e12, 1e12)
    choices: tuple[str, ...] = ()
    is_optional: bool = False
    may_be_blank: bool = False  # in some rows, which then have None
    may_be_infinite: bool = False  # which is None too
    most_characters: int = 60
    convert: Callable[[str], Any] = str  # for text

    def allows(self, row: int, value: float) -> bool:
        return self.between[0] <= value <= self.between[1]


def read_columns(content: bytes, columns: Sequence[Column]) -> dict[str, list[Any]]:
    """By the names that the file uses. No cell of a column that it has may be empty."""
    return _read(content, columns, None)[1]


def read_rows(
    content: bytes, columns: Sequence[Column], sheet: str | None = None
) -> list[tuple[int, dict[str, Any]]]:
    """The same by row, each with its number."""
    table, found = _read(content, columns, sheet)
    return [
        (row.number, {n: found[n][index] for n in found}) for index, row in enumerate(table.rows)
    ]


def as_text(content: bytes) -> str:
    """A file's table, to be kept and shown as text."""
    if not (grid := Grid(content, MOST_BYTES)).is_workbook:
        return decode(content, MOST_BYTES)
    text, rows = io.StringIO(), list(islice(grid.rows(""), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise ValueError(f"the sheet has more than the limit of {MOST_ROWS} rows")
    if lost := [row for row in rows if workbook.Unsaved in map(type, row.cells)]:
        raise ValueError(f"row {lost[0].number}: a formula has no saved result; save it in Excel")
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(row.cells for row in rows)
    return text.getvalue()


def _read(
    content: bytes, columns: Sequence[Column], sheet: str | None
) -> tuple[Table, dict[str, list[Any]]]:
    required = [each.names for each in columns if not each.is_optional]
    optional = [name for each in columns if each.is_optional for name in each.names]
    table = read_table(content, required, MOST_BYTES, MOST_ROWS, optional=optional, sheet=sheet)
    table.account_for_others()
    present = dict(_present(table, columns))
    numeric = [name for name, each in present.items() if each.kind in ("number", "amount")]
    # The first column says what the row is of, so it is filled even if nothing was measured.
    values = [name for name in numeric if name not in columns[0].names or len(present) == 1]
    if not any(present[name].may_be_blank and not present[name].is_optional for name in values):
        table = table.measured(values)
    found: dict[str, list[Any]] = {
        **_without_bounds(table, [n for n in numeric if present[n].kind == "amount"]).numbers(
            numeric,
            next((n for n, c in present.items() if c.may_be_infinite), ""),
            {name: present[name].allows for name in numeric},
        ),
        **table.dates([name for name, each in present.items() if each.kind == "date"]),
    }
    checked: dict[str, list[Any]] = {name: [] for name in present}
    for name, column in present.items():
        read = found.get(name, [None] * len(table.rows))
        for row, text, value in zip(table.rows, table.texts(name), read, strict=True):
            try:
                checked[name].append(_value(column, text.strip(), value))
            except ValueError as error:
                raise ValueError(f"row {row.number}: in {name}, {error}") from None
    return table, checked


def _present(table: Table, columns: Sequence[Column]) -> Iterator[tuple[str, Column]]:
    for column in columns:
        names = [name for name in column.names if name in table.columns]
        if len(names) > 1 or not (names or column.is_optional):
            raise ValueError(f"the header needs exactly one of {', '.join(column.names)}")
        if names and not (column.is_optional and all(map(is_blank, table.texts(names[0])))):
            yield names[0], column


def _without_bounds(table: Table, names: Sequence[str]) -> Table:
    places = {table.columns.index(name) for name in names}
    if not places:
        return table
    rows = [
        Row(n, [c.lstrip("< ") if i in places and "<" in c else c for i, c in enumerate(cells)])
        for n, cells in table.rows
    ]
    return replace(table, rows=rows)


def _value(column: Column, text: str, value: Any) -> Any:
    if (column.may_be_blank and is_blank(text)) or value == math.inf:
        return None
    if not text or (column.kind != "text" and is_blank(text)):
        raise ValueError("the value is missing")
    if column.kind == "date":
        return value
    if value is not None:
        low, high = column.between
        if not low <= value <= high:
            raise ValueError(f"{value:.10g} is not between {low:g} and {high:g}")
        # Half of a detection limit: BIPM, Guide to the Realization of the ITS-90, 2.1, section 3.2.
        return value / 2 if text.startswith("<") else value
    if column.choices and column_name(text) not in column.choices:
        raise ValueError(f"{text[:40]!r} is not one of {', '.join(column.choices)}")
    if len(text) > column.most_characters:
        notes.say(f"in {column.names[0]}, text is cut off at {column.most_characters} characters")
    return column_name(text) if column.choices else column.convert(text[: column.most_characters])
