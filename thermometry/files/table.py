"""Delimited text to rows under a header."""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from thermometry.files.numbers import decimal_marks, is_blank, is_infinite, parse_number
from thermometry.files.text import decode

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_ROWS = 50
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source")


class NoRowsError(ValueError):
    """A header, with nothing below it."""


@dataclass(frozen=True)
class Row:
    number: int  # as an editor counts lines
    cells: list[str]


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[Row]

    @property
    def columns(self) -> list[str]:
        return [column_name(each) for each in self.header]

    def texts(self, column: str) -> list[str]:
        """A column's cells; all empty if the file does not have it."""
        if column not in self.columns:
            return [""] * len(self.rows)
        if self.columns.count(column) > 1:
            raise ValueError(f"the header has {column} twice")
        index = self.columns.index(column)
        return [row.cells[index] for row in self.rows]

    def require_only(self, known: Sequence[str]) -> None:
        """For a file in which a misspelt column would quietly take its default."""
        for heading, column in zip(self.header, self.columns, strict=True):
            if column not in (*known, *_REMARKS) and (column or any(self.texts(column))):
                raise ValueError(
                    f"the column {heading.strip()[:40]!r} is not understood; "
                    f"use {', '.join(known)} or note"
                )

    def numbers(
        self, columns: Sequence[str], may_be_infinite: str = ""
    ) -> dict[str, list[float | None]]:
        """Columns as numbers, None where blank. Together they settle the decimal mark."""
        texts = {column: self.texts(column) for column in columns}
        marks = decimal_marks(text for cells in texts.values() for text in cells)
        numbers: dict[str, list[float | None]] = {column: [] for column in columns}
        for column, cells in texts.items():
            for row, text in zip(self.rows, cells, strict=True):
                if column == may_be_infinite and is_infinite(text):
                    numbers[column].append(math.inf)
                    continue
                try:
                    numbers[column].append(None if is_blank(text) else parse_number(text, marks))
                except ValueError as error:
                    raise ValueError(f"row {row.number}: in {column}, {error}") from None
        return numbers


def column_name(heading: str) -> str:
    """The headings "Resistance (Ω)" and "resistance_ohm" name one column."""
    spelled = re.sub("[\u03a9\u2126]", " ohm", heading).lower().replace("ohms", "ohm")
    return re.sub(r"[\W_]+", "_", spelled).strip("_")


def read_table(content: bytes, required: Sequence[str], most_bytes: int, most_rows: int) -> Table:
    """The rows below the first row that names every required column."""
    text = decode(content, most_bytes)
    if not text.strip():
        raise ValueError("the file is empty")
    delimiter, header = _find_header(text, required)
    width = max(index for index, cell in enumerate(header.cells) if cell.strip()) + 1
    headings = header.cells[:width]
    first_heading = column_name(headings[0])
    rows: list[Row] = []
    for row in _rows(text, delimiter):
        if row.number <= header.number or not "".join(row.cells).strip():
            continue
        if column_name(row.cells[0]) == first_heading and _names(row) == _names(header):
            continue
        if "".join(row.cells[width:]).strip():
            raise ValueError(
                f"row {row.number}: it has more cells than the header's {width}. If commas are "
                "decimal marks, separate the cells with semicolons"
            )
        if len(rows) == most_rows:
            raise ValueError(f"the file has more than the limit of {most_rows} rows")
        rows.append(Row(row.number, (row.cells + [""] * width)[:width]))
    if not rows:
        raise NoRowsError(f"there are no rows below the header in row {header.number}")
    table = Table(headings, rows)
    if delimiter == "," and "resistance_ohm" in table.columns[:-1]:
        _require_unsplit(table, table.columns.index("resistance_ohm"))
    return table


def _require_unsplit(table: Table, index: int) -> None:
    """An unquoted decimal comma leaves the whole ohms here and the rest in the next column."""
    for row in table.rows:
        whole, rest = (cell.strip() for cell in row.cells[index : index + 2])
        if whole.isdecimal() and rest.isdecimal() and len(rest) >= 3:
            raise ValueError(
                f"row {row.number}: '{whole},{rest}' could be one number or two cells; "
                f"write {whole}.{rest} or {whole}.0,{rest}"
            )


def _names(row: Row) -> list[str]:
    return [column_name(cell) for cell in row.cells if cell.strip()]


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    unbalanced = text.count('"') % 2
    start = 1
    try:
        for cells in reader:
            # An unclosed quotation mark would swallow the rows below it without a word.
            if reader.line_num > start and unbalanced:
                raise ValueError(f"row {start}: a quotation mark is never closed")
            yield Row(start, cells)
            start = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(f"row {start}: {error}") from None


def _find_header(text: str, required: Sequence[str]) -> tuple[str, Row]:
    nearest: list[str] = []
    for delimiter in _DELIMITERS:
        for row in islice(_rows(text, delimiter), _HEADER_WITHIN_ROWS):
            found = [name for name in required if name in _names(row)]
            # One heading alone shows no delimiter, and "resistance_ohm;" only seems to be one.
            if len(found) == len(required) and not _split_wrongly(row, delimiter):
                return delimiter, row
            nearest = max(nearest, found, key=len)
    missing = [name for name in required if name not in nearest]
    raise ValueError(
        f"no column is headed {' or '.join(missing)}; the header row needs {', '.join(required)}"
    )


def _split_wrongly(row: Row, delimiter: str) -> bool:
    return len(row.cells) == 1 and any(d in row.cells[0] for d in _DELIMITERS if d != delimiter)
