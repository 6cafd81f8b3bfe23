"""A user's own word on what a file's columns are, for one whose header does not say."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from thermometry.files.grid import Grid, Row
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


def preview(grid: Grid, known: Sequence[str]) -> Preview:
    delimiter = max(
        [grid.likely_delimiter(), *grid.delimiters],
        key=lambda each: max((len(_named(row, known)) for row in grid.top(each)), default=0),
    )
    top = grid.top(delimiter)
    if not top:
        raise ValueError("the file is empty")
    width = max(index for row in top for index, cell in enumerate(row.cells) if cell.strip()) + 1
    if width > MOST_COLUMNS:
        raise ValueError(f"columns can be chosen only in a file with up to {MOST_COLUMNS}")
    header = header_of(top, known)
    rows = [Row(row.number, (row.cells + [""] * width)[:width]) for row in top]
    below = [row for row in rows if not header or row.number > header.number]
    if not header:
        below = [row for row in below if any(map(is_number, row.cells))] or below
    names = [heading_of(each, known).column for each in header.cells] if header else []
    columns = [name if name in known else "" for name in (names + [""] * width)[:width]]
    shape = [*map(column_name, header.cells)] if header else [*map(is_number, below[0].cells)]
    first_row = below[0].number if below else top[-1].number + 1
    signature = hashlib.sha256(repr((width, shape)).encode()).hexdigest()
    shown = [row for row in rows if row.number < first_row][-4:] + below[:8]
    return Preview(shown, Layout(columns, first_row), signature, delimiter)


def header_of(top: Sequence[Row], known: Sequence[str]) -> Row | None:
    """The row with most known names; or else the first full row of words, above any numbers."""
    best = max(top, key=lambda row: len(_named(row, known)))
    if _named(best, known):
        return best
    widest = max(_filled(row) for row in top)
    for row in top:
        if any(map(is_number, row.cells)) and _filled(row) > 1:
            break
        if _filled(row) == widest and not any(map(is_number, row.cells)):
            return row
    return None


def _named(row: Row, known: Sequence[str]) -> set[str]:
    if any(map(is_number, row.cells)):
        return set()
    return {heading_of(each, known).column for each in row.cells} & set(known)


def _filled(row: Row) -> int:
    return sum(bool(each.strip()) for each in row.cells)
