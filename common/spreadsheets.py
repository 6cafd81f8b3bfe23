"""CSV and XLSX that a spreadsheet opens without running anything."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, zip_longest
from typing import Any

CONTENT_TYPES = {
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_NOT_ALLOWED_IN_XML = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def as_text(cell: object) -> object:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    if isinstance(cell, str) and cell.lstrip().startswith(tuple("=+-@＝＋－＠")):
        return f"'{cell}"
    return cell


def csv_lines(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    # Without the byte order mark, Excel does not read the file as UTF-8.
    yield "\ufeff"
    for row in rows:
        line = io.StringIO()
        # All text is quoted, so that a semicolon starts no new cell where that is the separator.
        csv.writer(line, quoting=csv.QUOTE_NONNUMERIC).writerow(map(as_text, row))
        yield line.getvalue()


def written(rows: Iterable[Sequence[object]], kind: str) -> bytes:
    """The bytes of a file of this `kind`, "csv" or "xlsx". The first row is the header."""
    if kind == "csv":
        return "".join(csv_lines(rows)).encode()
    return workbook({"Sheet": rows})


def unguarded(text: str) -> str:
    """Take off the apostrophe that `as_text` adds."""
    if text.startswith("'") and as_text(text[1:]) == text:
        return text[1:]
    return text


def plain_csv(rows: Sequence[Sequence[object]]) -> str:
    """CSV for a text box, from which it is read back. It has no guard against formulas."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    import openpyxl  # imported here, since that takes a third of a second

    book = openpyxl.Workbook(write_only=True)
    for name, rows in sheets.items():
        _fill(book.create_sheet(name), iter(rows))
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Iterator[Sequence[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, _NOT_ALLOWED_IN_XML.sub(" ", value))
        text.data_type = "s"  # or a leading "=" would make it a formula
        return text

    # Widths must be set before any row is written, so they are judged from the first rows.
    first_rows = list(islice(rows, 100))
    for number, column in enumerate(zip_longest(*first_rows, fillvalue=""), 1):
        longest = max(len(str(value)) for value in column)
        sheet.column_dimensions[get_column_letter(number)].width = min(max(13, longest + 2), 50)
    for row in chain(first_rows, rows):
        sheet.append([cell(value) for value in row])
