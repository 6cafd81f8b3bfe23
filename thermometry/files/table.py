"""The one reader of tables: rows under a header, from text or a workbook."""

import difflib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from thermometry.files import dates, header_rows, notes, numbers, workbook
from thermometry.files.grid import Grid, Row, padded
from thermometry.files.headings import (
    OWN,
    Heading,
    column_name,
    split_unit,
    unit_of,
)
from thermometry.files.layout import Layout, is_number
from thermometry.files.numbers import Habits
from thermometry.files.refusals import in_cell, quoted, unsaved_formula

__all__ = ["NoRowsError", "Row", "Table", "column_name", "read_table"]

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source")
# Says whether a value can be right, given the index of its row.
Possible = Callable[[int, float], bool]


class NoRowsError(ValueError):
    """The file has a header, and nothing below it."""


@dataclass(frozen=True)
class Table:
    header: list[str]  # as written
    headings: list[Heading]
    rows: list[Row]
    known: Sequence[str]  # the names of the columns that the caller can use
    delimiter: str = ""  # empty for a workbook

    @property
    def columns(self) -> list[str]:
        return [heading.column for heading in self.headings]

    def texts(self, column: str) -> list[str]:
        """A column's cells; all empty if the file does not have it."""
        if column not in self.columns:
            return [""] * len(self.rows)
        if self.columns.count(column) > 1:
            raise ValueError(f"the header has {column} twice")
        index = self.columns.index(column)
        if not self.delimiter:
            for row in self.rows:
                if isinstance(row.cells[index], workbook.Unsaved):
                    raise unsaved_formula(row.number)
        return [row.cells[index] for row in self.rows]

    def account_for_others(self, telling: Iterable[str] = ()) -> None:
        """Name each column that is not used. One that may be a misspelling, or whose name has a
        `telling` word, is refused, since what was meant would quietly take its default.
        """
        absent = [name for name in self.known if name not in self.columns]
        # A first word of one letter, as in r_tpw_ohm, says too little.
        first_words = {name.split("_")[0] for name in absent if name[1:2] != "_"}
        suspect_words = first_words | set(telling)
        for index, (text, column) in enumerate(zip(self.header, self.columns, strict=True)):
            is_empty = not any(row.cells[index].strip() for row in self.rows)
            if column in (*self.known, *_REMARKS) or (is_empty and not column):
                continue
            shown = quoted(text) if column else str(index + 1)
            close_names = difflib.get_close_matches(column[:80], absent, cutoff=0.75)
            if close_names or suspect_words & set(column.split("_")):
                raise ValueError(
                    f"the column {shown} is not understood; use {', '.join(self.known)} or note"
                )
            notes.say(f"the column {shown} is not used")

    def measured(self, columns: Sequence[str]) -> "Table":
        """The table without the rows that have a dash in one of `columns`, and a value in none."""
        measured_rows: list[Row] = []
        dashed_rows: list[Row] = []
        texts = [self.texts(column) for column in columns]
        for row, *cells in zip(self.rows, *texts, strict=True):
            if any(map(numbers.is_dash, cells)) and all(map(numbers.is_blank, cells)):
                dashed_rows.append(row)
            else:
                measured_rows.append(row)
        if not measured_rows:
            raise ValueError(
                f"row {dashed_rows[0].number}: no row has more than a dash for its value"
            )
        if dashed_rows:
            where = notes.about_rows([row.number for row in dashed_rows])
            notes.say(f"{where}: left out, since a dash says that nothing was measured")
        return replace(self, rows=measured_rows)

    def numbers(
        self,
        columns: Sequence[str],
        may_be_infinite: str = "",
        possible: Mapping[str, Possible] | None = None,
    ) -> dict[str, list[float | None]]:
        """Columns as numbers in their own units, with None for a blank.

        The columns are read together, since any of them may settle the decimal mark.
        `may_be_infinite` names the one column that may say "infinite".
        """
        possible = possible or {}
        split = {column: [split_unit(text) for text in self.texts(column)] for column in columns}
        habits = Habits.of(text for cells in split.values() for text, _ in cells)
        return {
            column: self._numbers_in(
                column, cells, habits, possible.get(column), column == may_be_infinite
            )
            for column, cells in split.items()
        }

    def dates(
        self, columns: Sequence[str], latest: Mapping[str, date] | None = None
    ) -> dict[str, list[date | None]]:
        """Columns as dates, with None for a blank.

        The columns are read together, since any of them may settle whether the day or the month
        comes first. So may `latest`, which gives the last day that a column is likely to hold.
        """
        latest = latest or {}
        texts = {column: self.texts(column) for column in columns}
        orders = dates.orders_of(text for cells in texts.values() for text in cells)
        return {
            column: self._dates_in(column, cells, orders, latest.get(column, date.max))
            for column, cells in texts.items()
        }

    def _dates_in(
        self, column: str, cells: list[str], orders: frozenset[str], latest: date
    ) -> list[date | None]:
        doubts = _Doubts(column)
        days: list[date | None] = []
        for row, text in zip(self.rows, cells, strict=True):
            if numbers.is_blank(text):
                days.append(None)
                continue
            try:
                day, why = dates.settle(text, orders, latest)
            except ValueError as error:
                raise in_cell(row.number, column, error) from None
            days.append(day)
            doubts.add(row, text, day, why)
        doubts.tell()
        return days

    def _numbers_in(
        self,
        column: str,
        cells: list[tuple[str, str]],
        habits: Habits,
        possible: Possible | None,
        may_be_infinite: bool,
    ) -> list[float | None]:
        if column not in self.columns:
            return [None] * len(cells)
        place = self.columns.index(column)
        if self.delimiter == ",":
            self._require_unsplit(place)
        heading = self.headings[place]
        doubts = _Doubts(column)
        values: list[float | None] = []

        def read(index: int, row: Row, text: str, symbol: str) -> float | None:
            if isinstance(text, workbook.Percentage):
                raise ValueError("a cell is formatted as %; give a plain number")
            if numbers.is_blank(text):
                return None
            if may_be_infinite and numbers.is_infinite(text):
                return math.inf
            unit = unit_of(symbol, column) if symbol else heading.unit
            if unit is None:
                fault = "is not in a unit of it" if symbol else "has no unit, nor has its heading"
                raise ValueError(f"{quoted(row.cells[place])} {fault}")
            digits, why = numbers.settle(
                text,
                habits,
                lambda candidate: not possible or possible(index, float(unit.convert(candidate))),
            )
            doubts.add(row, text, digits, why)
            return numbers.finite(digits if unit == OWN else unit.convert(digits), text)

        for index, (row, cell) in enumerate(zip(self.rows, cells, strict=True)):
            try:
                values.append(read(index, row, *cell))
            except ValueError as error:
                raise in_cell(row.number, column, error) from None
        doubts.tell()
        return values

    def _require_unsplit(self, place: int) -> None:
        """Refuse what may be an unquoted decimal comma, in a file that is separated by commas.

        That would leave the whole part in this column and the decimals in the next.
        """
        if place + 1 == len(self.columns):
            return
        column = self.columns[place]
        following = self.columns[place + 1]
        following_has_values = following in self.known or (
            following not in _REMARKS and all(is_number(row.cells[place + 1]) for row in self.rows)
        )
        # Beside a column of values, only a quantity that is seldom a whole number is suspect.
        if following_has_values and column not in ("resistance_ohm", "ratio", "emf_mv"):
            return
        least_decimals = 3 if following_has_values else 1
        for row in self.rows:
            whole = row.cells[place].strip()
            rest = row.cells[place + 1].strip()
            if whole.lstrip("-").isdecimal() and rest.isdecimal() and len(rest) >= least_decimals:
                raise ValueError(
                    f"row {row.number}: '{whole},{rest}' could be one number or two cells; "
                    f"write {whole}.{rest} or {whole}.0,{rest}"
                )


class _Doubts:
    """Gathers the cells of a column whose meaning had to be settled, so that they share a note.

    Those that other cells settled get one note, and the rest get another.
    """

    def __init__(self, column: str) -> None:
        self._column = column
        self._rows: dict[bool, list[int]] = defaultdict(list)
        self._first: dict[bool, str] = {}

    def add(self, row: Row, text: str, value: object, why: str) -> None:
        if why:
            is_by_other_cells = why.startswith("other")
            self._rows[is_by_other_cells].append(row.number)
            self._first.setdefault(
                is_by_other_cells, f"{text.strip()!r} was read as {value}, since {why}"
            )

    def tell(self) -> None:
        for is_by_other_cells, (first, *others) in self._rows.items():
            likewise = f"; likewise in {notes.about_rows(others)}" if others else ""
            notes.say(f"row {first}: in {self._column}, {self._first[is_by_other_cells]}{likewise}")


def read_table(
    content: bytes,
    required: Sequence[str | Sequence[str]],
    most_bytes: int,
    most_rows: int,
    *,
    optional: Sequence[str] = (),
    layout: Layout | None = None,
    sheet: str | None = None,
) -> Table:
    """The rows below the first row that names every required column, or one of its alternatives.
    With a `layout`, no header is needed.
    """
    grid = Grid(content, most_bytes, sheet)
    needed = [(names,) if isinstance(names, str) else tuple(names) for names in required]
    known = [*(name for names in needed for name in names), *optional]
    if layout:
        delimiter, header, headings = header_rows.as_laid_out(grid, layout, needed, known)
    else:
        delimiter, header, headings = header_rows.find(grid, needed, known)
    width = len(headings)
    rows = _rows_below(header, grid.rows(delimiter), width, most_rows)
    written = padded(header.cells, width)
    for index, heading in enumerate(headings):
        if heading.unit is None and not any(_has_unit(row.cells[index]) for row in rows):
            headings[index] = _without_unit(written[index], heading, optional)
    return Table(written, headings, rows, known, delimiter)


def _rows_below(header: Row, all_rows: Iterable[Row], width: int, most_rows: int) -> list[Row]:
    """The rows of data, each `width` cells wide. Any repeat of the header is left out."""
    names = _names(header)
    rows: list[Row] = []
    for row in all_rows:
        if row.number <= header.number:
            continue
        if not row.cells[0][:1].isdigit() and names and _repeats_header(row, names):
            continue
        if len(row.cells) > width and "".join(row.cells[width:]).strip():
            raise ValueError(
                f"row {row.number}: it has more cells than the header's {width}. If commas are "
                "decimal marks, separate the cells with semicolons"
            )
        if len(rows) == most_rows:
            raise ValueError(f"the file has more than the limit of {most_rows} rows")
        rows.append(row if len(row.cells) == width else Row(row.number, padded(row.cells, width)))
    if not rows:
        raise NoRowsError(f"there are no rows below the header in row {header.number}")
    return rows


def _has_unit(cell: str) -> bool:
    _, symbol = split_unit(cell)
    return bool(symbol)


def _without_unit(text: str, heading: Heading, optional: Sequence[str]) -> Heading:
    """What becomes of a column when neither its heading nor any of its cells gives a unit."""
    if heading.column in optional:
        return Heading(column_name(text))
    if heading.column == "resistance_ohm":
        notes.say(f"the column {text.strip()!r} gives no unit, and was taken to be in Ω")
        return Heading(heading.column)
    return heading


def _names(row: Row) -> list[str]:
    return [column_name(cell) for cell in row.cells if cell.strip()]


def _repeats_header(row: Row, names: list[str]) -> bool:
    first = next(cell for cell in row.cells if cell.strip())
    return column_name(first) == names[0] and _names(row) == names
