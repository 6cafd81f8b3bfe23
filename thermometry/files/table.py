"""The one reader of tables: rows under a header, from text or a workbook."""

import difflib
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date

from thermometry.files import dates, header_rows, notes, numbers, workbook
from thermometry.files.grid import Grid, Row
from thermometry.files.headings import (
    OWN,
    Heading,
    column_name,
    split_unit,
    unit_of,
)
from thermometry.files.layout import Layout, is_number
from thermometry.files.numbers import Habits

__all__ = ["NoRowsError", "Row", "Table", "column_name", "read_table"]

_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "source")
# Says whether a value can be right, given the index of its row.
Possible = Callable[[int, float], bool]


class NoRowsError(ValueError):
    """A header, with nothing below it."""


@dataclass(frozen=True)
class Table:
    header: list[str]  # as written
    headings: list[Heading]
    rows: list[Row]
    known: Sequence[str]
    delimiter: str = ""

    @property
    def columns(self) -> list[str]:
        return [each.column for each in self.headings]

    def texts(self, column: str) -> list[str]:
        """A column's cells; all empty if the file does not have it."""
        if column not in self.columns:
            return [""] * len(self.rows)
        if self.columns.count(column) > 1:
            raise ValueError(f"the header has {column} twice")
        index = self.columns.index(column)
        for row in self.rows if not self.delimiter else ():
            if isinstance(row.cells[index], workbook.Unsaved):
                raise ValueError(
                    f"row {row.number}: a formula has no saved result; save it in Excel"
                )
        return [row.cells[index] for row in self.rows]

    def account_for_others(self, telling: Iterable[str] = ()) -> None:
        """Name each column that is not used. One that may be a misspelling, or whose name has a
        `telling` word, is refused, since what was meant would quietly take its default.
        """
        absent = [each for each in self.known if each not in self.columns]
        for index, (text, column) in enumerate(zip(self.header, self.columns, strict=True)):
            is_empty = not any(row.cells[index].strip() for row in self.rows)
            if column in (*self.known, *_REMARKS) or (is_empty and not column):
                continue
            words = set(column.split("_"))
            shown = repr(text.strip()[:40]) if column else str(index + 1)
            if (
                difflib.get_close_matches(column[:80], absent, cutoff=0.75)
                or words & {each.split("_")[0] for each in absent if each[1:2] != "_"}
                or words & set(telling)
            ):
                raise ValueError(
                    f"the column {shown} is not understood; use {', '.join(self.known)} or note"
                )
            notes.say(f"the column {shown} is not used")

    def measured(self, columns: Sequence[str]) -> "Table":
        """Without the rows that have a dash in one of `columns`, and a value in none."""
        kept: list[Row] = []
        dashed: list[Row] = []
        texts = [self.texts(column) for column in columns]
        for row, *cells in zip(self.rows, *texts, strict=True):
            is_dashed = any(map(numbers.is_dash, cells)) and all(map(numbers.is_blank, cells))
            (dashed if is_dashed else kept).append(row)
        if not kept:
            raise ValueError(f"row {dashed[0].number}: no row has more than a dash for its value")
        if dashed:
            where = notes.about_rows([row.number for row in dashed])
            notes.say(f"{where}: left out, since a dash says that nothing was measured")
        return replace(self, rows=kept)

    def numbers(
        self,
        columns: Sequence[str],
        may_be_infinite: str = "",
        possible: Mapping[str, Possible] | None = None,
    ) -> dict[str, list[float | None]]:
        """Columns as numbers in their own units, None where blank. Together they settle the
        decimal mark.
        """
        cells = {column: [split_unit(each) for each in self.texts(column)] for column in columns}
        habits = Habits.of(text for each in cells.values() for text, _ in each)
        return {
            column: self._column(
                column, each, habits, (possible or {}).get(column), column == may_be_infinite
            )
            for column, each in cells.items()
        }

    def dates(
        self, columns: Sequence[str], latest: Mapping[str, date] | None = None
    ) -> dict[str, list[date | None]]:
        """Together they settle whether the day or the month comes first."""
        texts = {column: self.texts(column) for column in columns}
        orders = dates.orders_of(text for cells in texts.values() for text in cells)
        found: dict[str, list[date | None]] = {column: [] for column in columns}
        for column, cells in texts.items():
            doubts, last = _Doubts(column), (latest or {}).get(column, date.max)
            for row, text in zip(self.rows, cells, strict=True):
                try:
                    is_blank = numbers.is_blank(text)
                    day, why = (None, "") if is_blank else dates.settle(text, orders, last)
                except ValueError as error:
                    raise ValueError(f"row {row.number}: in {column}, {error}") from None
                found[column].append(day)
                doubts.add(row, text, day, why)
            doubts.tell()
        return found

    def _column(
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
        heading, doubts = self.headings[place], _Doubts(column)
        found: list[float | None] = []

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
                raise ValueError(f"{row.cells[place].strip()[:40]!r} {fault}")
            digits, why = numbers.settle(
                text, habits, lambda d: not possible or possible(index, float(unit.convert(d)))
            )
            doubts.add(row, text, digits, why)
            return numbers.finite(digits if unit == OWN else unit.convert(digits), text)

        for index, (row, cell) in enumerate(zip(self.rows, cells, strict=True)):
            try:
                found.append(read(index, row, *cell))
            except ValueError as error:
                raise ValueError(f"row {row.number}: in {column}, {error}") from None
        doubts.tell()
        return found

    def _require_unsplit(self, place: int) -> None:
        """An unquoted decimal comma leaves the whole part here and the rest in the next column."""
        column, following = [*self.columns, None][place : place + 2]
        if following is None:
            return
        pairs = [(row, row.cells[place].strip(), row.cells[place + 1].strip()) for row in self.rows]
        is_own = following in self.known or (
            following not in _REMARKS and all(is_number(rest) for _, _, rest in pairs)
        )
        if is_own and column not in ("resistance_ohm", "ratio", "emf_mv"):
            return
        for row, whole, rest in pairs:
            if whole.lstrip("-").isdecimal() and rest.isdecimal() and (len(rest) > 2 or not is_own):
                raise ValueError(
                    f"row {row.number}: '{whole},{rest}' could be one number or two cells; "
                    f"write {whole}.{rest} or {whole}.0,{rest}"
                )


class _Doubts:
    """One note for all the cells of a column that were settled."""

    def __init__(self, column: str) -> None:
        self._column = column
        self._rows: dict[bool, list[int]] = defaultdict(list)
        self._first: dict[bool, str] = {}

    def add(self, row: Row, text: str, value: object, why: str) -> None:
        if why:
            kind = why.startswith("other")
            self._rows[kind].append(row.number)
            self._first.setdefault(kind, f"{text.strip()!r} was read as {value}, since {why}")

    def tell(self) -> None:
        for kind, (first, *others) in self._rows.items():
            likewise = f"; likewise in {notes.about_rows(others)}" if others else ""
            notes.say(f"row {first}: in {self._column}, {self._first[kind]}{likewise}")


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
    needed = [(each,) if isinstance(each, str) else tuple(each) for each in required]
    known = [*(name for names in needed for name in names), *optional]
    if layout:
        delimiter, header, headings = header_rows.as_laid_out(grid, layout, needed, known)
    else:
        delimiter, header, headings = header_rows.find(grid, needed, known)
    width, names = len(headings), _names(header)
    rows: list[Row] = []
    for row in grid.rows(delimiter):
        if row.number <= header.number:
            continue
        if not row.cells[0][:1].isdigit() and names and _is_again(row, names):
            continue
        if len(row.cells) > width and "".join(row.cells[width:]).strip():
            raise ValueError(
                f"row {row.number}: it has more cells than the header's {width}. If commas are "
                "decimal marks, separate the cells with semicolons"
            )
        if len(rows) == most_rows:
            raise ValueError(f"the file has more than the limit of {most_rows} rows")
        is_even = len(row.cells) == width
        rows.append(row if is_even else Row(row.number, (row.cells + [""] * width)[:width]))
    if not rows:
        raise NoRowsError(f"there are no rows below the header in row {header.number}")
    written = (header.cells + [""] * width)[:width]
    for index, heading in enumerate(headings):
        if heading.unit is None and not any(split_unit(row.cells[index])[1] for row in rows):
            headings[index] = _without_unit(written[index], heading, optional)
    return Table(written, headings, rows, known, delimiter)


def _without_unit(text: str, heading: Heading, optional: Sequence[str]) -> Heading:
    """Neither the heading nor any cell gives one."""
    if heading.column in optional:
        return Heading(column_name(text))
    if heading.column == "resistance_ohm":
        notes.say(f"the column {text.strip()!r} gives no unit, and was taken to be in Ω")
        return Heading(heading.column)
    return heading


def _names(row: Row) -> list[str]:
    return [column_name(cell) for cell in row.cells if cell.strip()]


def _is_again(row: Row, names: list[str]) -> bool:
    first = next(cell for cell in row.cells if cell.strip())
    return column_name(first) == names[0] and _names(row) == names
