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


def written(rows: Iterable[Sequence[object]], kind: str) -> bytes:
    """The first row is the header."""
    if kind == "csv":
        return "".join(csv_lines(rows)).encode()
    return workbook({"Sheet": rows})


def unguarded(text: str) -> str:
    """Takes off the apostrophe of `as_text`."""
    return text[1:] if text[:1] == "'" and as_text(text[1:]) == text else text


def plain_csv(rows: Sequence[Sequence[object]]) -> str:
    """For a text box, from which it is read back."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def workbook(sheets: Mapping[str, Iterable[Sequence[object]]]) -> bytes:
    import openpyxl  # a third of a second

    book, file = openpyxl.Workbook(write_only=True), io.BytesIO()
    for name, rows in sheets.items():
        _fill(book.create_sheet(name), iter(rows))
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, rows: Iterator[Sequence[object]]) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.utils import get_column_letter

    def cell(value: object) -> object:
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]", " ", value))
        text.data_type = "s"  # or a leading "=" would make it a formula
        return text

    first = list(islice(rows, 100))
    for number, values in enumerate(zip_longest(*first, fillvalue=""), 1):
        width = min(max(13, *(len(str(each)) + 2 for each in values)), 50)
        sheet.column_dimensions[get_column_letter(number)].width = width
    for row in chain(first, rows):
        sheet.append([cell(each) for each in row])
