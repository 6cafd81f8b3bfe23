"""A table of named columns, from CSV, XLSX or pasted cells."""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from typing import Any

from thermometry.files import workbook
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
    return decode(_as_csv(content, None), MOST_BYTES)


def _as_csv(content: bytes, sheet: str | None) -> bytes:
    is_workbook = len(content) <= MOST_BYTES and workbook.is_workbook(content)
    return workbook.as_csv(content, 5000, sheet) if is_workbook else content


def _read(
    content: bytes, columns: Sequence[Column], sheet: str | None
) -> tuple[Table, dict[str, list[Any]]]:
    content = _as_csv(content, sheet)
    fixed = [each.names[0] for each in columns if len(each.names) == 1 and not each.is_optional]
    table = _table(content, fixed, next((c.names for c in columns if len(c.names) > 1), ()))
    table.require_only([name for each in columns for name in each.names])
    present = dict(_present(table, columns))
    bounds = {name: table.texts(name) for name, each in present.items() if each.kind == "amount"}
    numeric = [name for name, each in present.items() if each.kind in ("number", "amount")]
    numbers = _without_bounds(table, bounds).numbers(
        numeric, next((n for n, c in present.items() if c.may_be_infinite), "")
    )
    found: dict[str, list[Any]] = {name: [] for name in present}
    for name, column in present.items():
        for index, (row, text) in enumerate(zip(table.rows, table.texts(name), strict=True)):
            try:
                number = numbers[name][index] if name in numbers else None
                found[name].append(_value(column, text.strip(), number))
            except ValueError as error:
                raise ValueError(f"row {row.number}: in {name}, {error}") from None
    return table, found


def _table(content: bytes, fixed: list[str], alternatives: Sequence[str]) -> Table:
    if not fixed:
        for name in alternatives[:-1]:
            with suppress(ValueError):
                return read_table(content, [name], MOST_BYTES, MOST_ROWS)
    return read_table(content, fixed or alternatives[-1:], MOST_BYTES, MOST_ROWS)


def _present(table: Table, columns: Sequence[Column]) -> Iterator[tuple[str, Column]]:
    for column in columns:
        names = [name for name in column.names if name in table.columns]
        if len(names) > 1 or not (names or column.is_optional):
            raise ValueError(f"the header needs exactly one of {', '.join(column.names)}")
        if names and not (column.is_optional and all(map(is_blank, table.texts(names[0])))):
            yield names[0], column


def _without_bounds(table: Table, bounds: Mapping[str, list[str]]) -> Table:
    places = {table.columns.index(name) for name in bounds}
    rows = [
        Row(row.number, [c.lstrip("< ") if n in places else c for n, c in enumerate(row.cells)])
        for row in table.rows
    ]
    return Table(table.header, rows) if places else table


def _value(column: Column, text: str, number: float | None) -> Any:
    if (column.may_be_blank and is_blank(text)) or number == math.inf:
        return None
    if not text or (column.kind != "text" and is_blank(text)):
        raise ValueError("the value is missing")
    if number is not None:
        low, high = column.between
        if not low <= number <= high:
            raise ValueError(f"{number:.10g} is not between {low:g} and {high:g}")
        # Half of a detection limit: BIPM, Guide to the Realization of the ITS-90, 2.1, section 3.2.
        return number / 2 if text.startswith("<") else number
    if column.kind == "date":
        with suppress(ValueError):
            if re.fullmatch(r"\d{4}-\d\d-\d\d( 00:00:00)?", text):
                return date.fromisoformat(text[:10])
        raise ValueError(f"{text[:40]!r} is not a date, written as 2024-03-31")
    if column.choices and column_name(text) not in column.choices:
        raise ValueError(f"{text[:40]!r} is not one of {', '.join(column.choices)}")
    return column_name(text) if column.choices else column.convert(text[: column.most_characters])
