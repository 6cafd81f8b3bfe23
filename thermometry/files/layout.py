"""A user's own choice of what a file's columns are, for a file whose header does not say."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from thermometry.files.grid import Grid, Row, filled_width, padded
from thermometry.files.headings import column_name, heading_of, split_unit
from thermometry.files.numbers import meanings

MOST_COLUMNS = 60


@dataclass(frozen=True)
class Layout:
    columns: Sequence[str]  # from the left; empty for one that is not used
    first_row: int | None = None  # of the data; by default, as `preview` finds it


@dataclass(frozen=True)
class Preview:
    rows: list[Row]  # the first few, all as wide as the widest
    layout: Layout  # a guess
    signature: str  # the same for files of one kind
    delimiter: str


def is_number(text: str) -> bool:
    return bool(meanings(split_unit(text.strip())[0]))


def has_number(row: Row) -> bool:
    return any(map(is_number, row.cells))


def preview(grid: Grid, known: Sequence[str]) -> Preview:
    """The top of a file with a guess at its layout, for the user to confirm."""
    delimiter = _best_delimiter(grid, known)
    top = grid.top(delimiter)
    if not top:
        raise ValueError("the file is empty")
    width = max(filled_width(row) for row in top)
    if width > MOST_COLUMNS:
        raise ValueError(f"columns can be chosen only in a file with up to {MOST_COLUMNS}")
    header = header_of(top, known)
    rows = [Row(row.number, padded(row.cells, width)) for row in top]
    shape: list[str] | list[bool]
    if header:
        data = [row for row in rows if row.number > header.number]
        names = [heading_of(cell, known).column for cell in header.cells]
        shape = [column_name(cell) for cell in header.cells]
    else:
        data = [row for row in rows if has_number(row)] or rows
        names = []
        shape = [is_number(cell) for cell in data[0].cells]
    columns = [name if name in known else "" for name in padded(names, width)]
    first_row = data[0].number if data else top[-1].number + 1
    signature = hashlib.sha256(repr((width, shape)).encode()).hexdigest()
    above = [row for row in rows if row.number < first_row]
    return Preview(above[-4:] + data[:8], Layout(columns, first_row), signature, delimiter)


def _best_delimiter(grid: Grid, known: Sequence[str]) -> str:
    """The delimiter that shows most known names in one row. A tie goes to the likely one."""

    def most_names(delimiter: str) -> int:
        return max((len(_known_names(row, known)) for row in grid.top(delimiter)), default=0)

    return max([grid.likely_delimiter(), *grid.delimiters], key=most_names)


def header_of(top: Sequence[Row], known: Sequence[str]) -> Row | None:
    """The row with most known names; or else the first full row of words, above any numbers."""
    best = max(top, key=lambda row: len(_known_names(row, known)))
    if _known_names(best, known):
        return best
    widest = max(_filled_count(row) for row in top)
    for row in top:
        if has_number(row) and _filled_count(row) > 1:
            break
        if _filled_count(row) == widest and not has_number(row):
            return row
    return None


def _known_names(row: Row, known: Sequence[str]) -> set[str]:
    if has_number(row):
        return set()
    return {heading_of(cell, known).column for cell in row.cells} & set(known)


def _filled_count(row: Row) -> int:
    return sum(1 for cell in row.cells if cell.strip())
