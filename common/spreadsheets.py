"""CSV that a spreadsheet opens without running anything."""

import csv
import io
from collections.abc import Iterable, Iterator, Sequence


def as_text(cell: object) -> object:
    """An apostrophe keeps text that starts like a formula from being one."""
    if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return f"'{cell}"
    return cell


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    # Without the mark, Excel does not take it for UTF-8.
    yield "\ufeff"
    for row in rows:
        line = io.StringIO()
        # Quoted throughout, so that a semicolon starts no new cell where that is the separator.
        csv.writer(line, quoting=csv.QUOTE_NONNUMERIC).writerow(map(as_text, row))
        yield line.getvalue()
