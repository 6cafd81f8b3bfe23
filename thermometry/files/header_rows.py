"""Where a table starts, what separates its cells, and what each column is."""

from collections.abc import Iterable, Sequence

from thermometry.files import notes, workbook
from thermometry.files.grid import DELIMITERS, Grid, Row
from thermometry.files.headings import OWN, Heading, column_name, heading_of, unit_in_heading
from thermometry.files.layout import Layout, header_of, is_number, preview

_Found = tuple[str, Row, list[Heading]]  # the delimiter, the header, and what it means


def _headings(row: Row, known: Sequence[str]) -> list[Heading]:
    width = max(index for index, cell in enumerate(row.cells) if cell.strip()) + 1
    found = [heading_of(each, known) for each in row.cells[:width]]
    exact = {each.column for each in found if not each.is_other_name}
    return [
        Heading(column_name(text)) if each.is_other_name and each.column in exact else each
        for text, each in zip(row.cells, found, strict=False)
    ]


def _missing(columns: Iterable[str], needed: list[tuple[str, ...]]) -> list[str]:
    present = set(columns)
    return [names[0] for names in needed if not present & set(names)]


def find(grid: Grid, needed: list[tuple[str, ...]], known: Sequence[str]) -> _Found:
    fewest = _missing((), needed)
    for delimiter in grid.delimiters:
        top = grid.top(delimiter)
        for index, row in enumerate(top):
            if len(row.cells) > workbook.MOST_COLUMNS:
                continue
            headings = _headings(row, known)
            missing = _missing((each.column for each in headings), needed)
            if not missing and not _split_wrongly(top[index:], delimiter):
                if like := [
                    each.number for each in top[:index] if _is_like(each, top[index + 1 :])
                ]:
                    notes.say(f"{notes.about_rows(like)}: above the header, and so left out")
                return delimiter, row, headings
            fewest = min(fewest, missing or fewest, key=len)
    wanted = ", ".join(" or ".join(names) for names in needed)
    raise ValueError(f"no column is headed {' or '.join(fewest)}; the header row needs {wanted}")


def _split_wrongly(rows: list[Row], delimiter: str) -> bool:
    """One heading alone shows no delimiter, but a trailing one does."""
    others = tuple(each for each in DELIMITERS if delimiter and each != delimiter)
    header, *below = rows
    return len(header.cells) == 1 and (
        any(each in header.cells[0] for each in others)
        or any(row.cells[-1].rstrip(" ").endswith(others) for row in below)
    )


def _is_like(row: Row, data: list[Row]) -> bool:
    """It has its numbers where the first row of data has."""
    numeric = [[n for n, cell in enumerate(e.cells) if is_number(cell)] for e in (row, *data[:1])]
    return bool(data and numeric[0]) and numeric[0] == numeric[1]


def as_laid_out(
    grid: Grid, layout: Layout, needed: list[tuple[str, ...]], known: Sequence[str]
) -> _Found:
    if unknown := [each for each in layout.columns if each and each not in known]:
        raise ValueError(f"{unknown[0][:40]!r} is not one of the columns {', '.join(known)}")
    if missing := _missing(layout.columns, needed):
        raise ValueError(f"no column is chosen as {' or '.join(missing)}")
    seen = preview(grid, known)
    if len(layout.columns) != (width := len(seen.layout.columns)):
        raise ValueError(f"the file has {width} columns, and {len(layout.columns)} were named")
    first_row, top = layout.first_row or seen.layout.first_row or 1, grid.top(seen.delimiter)
    above = [row for row in top if row.number < first_row]
    if any(is_number(cell) for row in above for cell in row.cells):
        notes.say(f"the rows above row {first_row} were left out, though they hold numbers")
    # The units may have a row of their own below the names. A title has only one cell.
    words = [r for r in above if not any(map(is_number, r.cells)) and len(r.cells) >= min(width, 2)]
    named = header_of(top, known)
    start = words.index(named) if named and named in words else -2
    heads = [(row.cells + [""] * width)[:width] for row in words[start:][:2]]
    headings = []
    for index, column in enumerate(layout.columns):
        units = {unit_in_heading(each[index], column): each[index].strip() for each in heads}
        unit = next((each for each in units if each != OWN), OWN)
        if unit != OWN and heading_of(units[unit], known).column != column:
            notes.say(f"{column} was converted from the unit in {units[unit][:40]!r}")
        headings.append(Heading(column, unit))
    return seen.delimiter, Row(first_row - 1, [*heads, [""] * width][0]), headings
