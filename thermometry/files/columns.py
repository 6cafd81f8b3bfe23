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
from thermometry.files.refusals import in_cell, unsaved_formula
from thermometry.files.table import Row, Table, column_name, read_table
from thermometry.files.text import decode

MOST_BYTES = 2_000_000
MOST_ROWS = 50_000


@dataclass(frozen=True)
class Column:
    """What one column may hold. `names` are alternatives, of which a file has one."""

    names: tuple[str, ...]
    kind: str = "number"  # or "text", "date", or "amount", which may be "<0.01"
    between: tuple[float, float] = (-1e12, 1e12)
    choices: tuple[str, ...] = ()
    is_optional: bool = False
    may_be_blank: bool = False  # in some rows, which then have None
    may_be_infinite: bool = False  # an infinite value becomes None too
    most_characters: int = 60
    convert: Callable[[str], Any] = str  # for text

    def allows(self, row: int, value: float) -> bool:
        return self.between[0] <= value <= self.between[1]


def read_columns(content: bytes, columns: Sequence[Column]) -> dict[str, list[Any]]:
    """Each column's values, under the name that the file uses for it.

    An empty cell is refused, unless its column may be blank.
    """
    _, by_column = _read(content, columns, None)
    return by_column


def read_rows(
    content: bytes, columns: Sequence[Column], sheet: str | None = None
) -> list[tuple[int, dict[str, Any]]]:
    """What `read_columns` reads, but as each row's number and its values by column."""
    table, by_column = _read(content, columns, sheet)
    return [
        (row.number, {name: values[index] for name, values in by_column.items()})
        for index, row in enumerate(table.rows)
    ]


def as_text(content: bytes) -> str:
    """A file's table, to be kept and shown as text."""
    grid = Grid(content, MOST_BYTES)
    if not grid.is_workbook:
        return decode(content, MOST_BYTES)
    rows = list(islice(grid.rows(""), MOST_ROWS + 1))
    if len(rows) > MOST_ROWS:
        raise ValueError(f"the sheet has more than the limit of {MOST_ROWS} rows")
    for row in rows:
        if any(isinstance(cell, workbook.Unsaved) for cell in row.cells):
            raise unsaved_formula(row.number)
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(row.cells for row in rows)
    return text.getvalue()


def _read(
    content: bytes, columns: Sequence[Column], sheet: str | None
) -> tuple[Table, dict[str, list[Any]]]:
    required = [column.names for column in columns if not column.is_optional]
    optional = [name for column in columns if column.is_optional for name in column.names]
    table = read_table(content, required, MOST_BYTES, MOST_ROWS, optional=optional, sheet=sheet)
    table.account_for_others()
    present = dict(_present(table, columns))
    numeric = _of_kind(present, "number", "amount")
    # The first column says what the row is of, so it is filled even if nothing was measured.
    measured = [name for name in numeric if name not in columns[0].names or len(present) == 1]
    if not any(present[name].may_be_blank and not present[name].is_optional for name in measured):
        table = table.measured(measured)
    parsed = _numbers_and_dates(table, present)
    checked: dict[str, list[Any]] = {name: [] for name in present}
    for name, column in present.items():
        values = parsed.get(name, [None] * len(table.rows))
        for row, text, value in zip(table.rows, table.texts(name), values, strict=True):
            try:
                checked[name].append(_value(column, text.strip(), value))
            except ValueError as error:
                raise in_cell(row.number, name, error) from None
    return table, checked


def _of_kind(present: dict[str, Column], *kinds: str) -> list[str]:
    return [name for name, column in present.items() if column.kind in kinds]


def _numbers_and_dates(table: Table, present: dict[str, Column]) -> dict[str, list[Any]]:
    numeric = _of_kind(present, "number", "amount")
    may_be_infinite = next((name for name, column in present.items() if column.may_be_infinite), "")
    possible = {name: present[name].allows for name in numeric}
    plain = _without_bounds(table, _of_kind(present, "amount"))
    numbers = plain.numbers(numeric, may_be_infinite, possible)
    dates = table.dates(_of_kind(present, "date"))
    return {**numbers, **dates}


def _present(table: Table, columns: Sequence[Column]) -> Iterator[tuple[str, Column]]:
    """The columns that the file has, each with its name there. A blank optional one is left out."""
    for column in columns:
        names = [name for name in column.names if name in table.columns]
        if len(names) > 1 or not (names or column.is_optional):
            raise ValueError(f"the header needs exactly one of {', '.join(column.names)}")
        if not names:
            continue
        if column.is_optional and all(map(is_blank, table.texts(names[0]))):
            continue
        yield names[0], column


def _without_bounds(table: Table, names: Sequence[str]) -> Table:
    """The table with the "<" taken off each cell such as "<0.01", in the named columns."""
    places = {table.columns.index(name) for name in names}
    if not places:
        return table
    rows = []
    for row in table.rows:
        cells = list(row.cells)
        for place in places:
            if "<" in cells[place]:
                cells[place] = cells[place].lstrip("< ")
        rows.append(Row(row.number, cells))
    return replace(table, rows=rows)


def _value(column: Column, text: str, value: Any) -> Any:
    """A cell's checked value. `value` is its number or date, or None in a column of text."""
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
