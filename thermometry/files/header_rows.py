"""Finds where a table starts, what separates its cells, and what each column is."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from thermometry.files import notes, workbook
from thermometry.files.grid import DELIMITERS, Grid, Row, filled_width, padded
from thermometry.files.headings import OWN, Heading, column_name, heading_of, unit_in_heading
from thermometry.files.layout import Layout, has_number, header_of, is_number, preview
from thermometry.files.refusals import quoted

# For each column that a file must have, the names of which any one will do.
_Needed = list[tuple[str, ...]]


class Header(NamedTuple):
    delimiter: str
    row: Row
    headings: list[Heading]  # what each cell of the row means


def find(grid: Grid, needed: _Needed, known: Sequence[str]) -> Header:
    """The first row that names every needed column, with each delimiter tried in turn."""
    fewest_missing = _missing((), needed)
    for delimiter in grid.delimiters:
        top = grid.top(delimiter)
        for index, row in enumerate(top):
            if len(row.cells) > workbook.MOST_COLUMNS:
                continue
            headings = _headings(row, known)
            missing = _missing((heading.column for heading in headings), needed)
            if not missing and not _is_split_wrongly(top[index:], delimiter):
                _note_data_above(top[:index], top[index + 1 :])
                return Header(delimiter, row, headings)
            if missing and len(missing) < len(fewest_missing):
                fewest_missing = missing
    wanted = ", ".join(" or ".join(names) for names in needed)
    raise ValueError(
        f"no column is headed {' or '.join(fewest_missing)}; the header row needs {wanted}"
    )


def _headings(row: Row, known: Sequence[str]) -> list[Heading]:
    """What each cell means. Another name for a column counts only if no cell has its own name."""
    cells = row.cells[: filled_width(row)]
    headings = [heading_of(cell, known) for cell in cells]
    named_exactly = {heading.column for heading in headings if not heading.is_other_name}
    for index, heading in enumerate(headings):
        if heading.is_other_name and heading.column in named_exactly:
            headings[index] = Heading(column_name(cells[index]))
    return headings


def _missing(columns: Iterable[str], needed: _Needed) -> list[str]:
    present = set(columns)
    return [names[0] for names in needed if not present & set(names)]


def _is_split_wrongly(rows: list[Row], delimiter: str) -> bool:
    """Whether a table that seems to have one column really has another delimiter.

    One heading alone shows no delimiter, but a trailing one on any row does.
    """
    header, *below = rows
    if not delimiter or len(header.cells) != 1:
        return False
    others = tuple(other for other in DELIMITERS if other != delimiter)
    if any(other in header.cells[0] for other in others):
        return True
    return any(row.cells[-1].rstrip(" ").endswith(others) for row in below)


def _note_data_above(above: list[Row], below: list[Row]) -> None:
    """Name the rows above the header that have numbers where the first row of data has them."""
    if not (above and below):
        return
    places = _places_of_numbers(below[0])
    row_numbers = [row.number for row in above if _places_of_numbers(row) == places]
    if places and row_numbers:
        notes.say(f"{notes.about_rows(row_numbers)}: above the header, and so left out")


def _places_of_numbers(row: Row) -> list[int]:
    return [index for index, cell in enumerate(row.cells) if is_number(cell)]


def as_laid_out(grid: Grid, layout: Layout, needed: _Needed, known: Sequence[str]) -> Header:
    """The header that a user's choice of columns stands for."""
    if unknown := [column for column in layout.columns if column and column not in known]:
        raise ValueError(f"{unknown[0][:40]!r} is not one of the columns {', '.join(known)}")
    if missing := _missing(layout.columns, needed):
        raise ValueError(f"no column is chosen as {' or '.join(missing)}")
    seen = preview(grid, known)
    width = len(seen.layout.columns)
    if len(layout.columns) != width:
        raise ValueError(f"the file has {width} columns, and {len(layout.columns)} were named")
    first_row = layout.first_row or seen.layout.first_row or 1
    top = grid.top(seen.delimiter)
    above = [row for row in top if row.number < first_row]
    if any(has_number(row) for row in above):
        notes.say(f"the rows above row {first_row} were left out, though they hold numbers")
    heading_rows = _heading_rows(above, header_of(top, known), width)
    headings = [
        _chosen_heading(column, [cells[index] for cells in heading_rows], known)
        for index, column in enumerate(layout.columns)
    ]
    written = heading_rows[0] if heading_rows else padded([], width)
    return Header(seen.delimiter, Row(first_row - 1, written), headings)


def _heading_rows(above: list[Row], header: Row | None, width: int) -> list[list[str]]:
    """The cells of up to two rows of words, since units may have a row below the names."""
    # A title has only one cell.
    of_words = [row for row in above if not has_number(row) and len(row.cells) >= min(width, 2)]
    if header and header in of_words:
        start = of_words.index(header)
        chosen = of_words[start : start + 2]
    else:
        chosen = of_words[-2:]
    return [padded(row.cells, width) for row in chosen]


def _chosen_heading(column: str, texts: list[str], known: Sequence[str]) -> Heading:
    """The heading of a column that the user named, in any unit that the `texts` above it give."""
    text_by_unit = {unit_in_heading(text, column): text.strip() for text in texts}
    for unit, text in text_by_unit.items():
        if unit != OWN:
            if heading_of(text, known).column != column:
                notes.say(f"{column} was converted from the unit in {quoted(text)}")
            return Heading(column, unit)
    return Heading(column)
