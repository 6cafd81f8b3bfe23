"""CSV and XLSX that a spreadsheet opens without running anything."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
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


def written(rows: Sequence[Sequence[object]], kind: str) -> bytes:
    """The first row is the header."""
    if kind == "csv":
        return "".join(csv_lines(rows)).encode()
    return workbook({"Sheet": rows})


def plain_csv(rows: Sequence[Sequence[object]]) -> str:
    """For a text box, from which it is read back."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def workbook(sheets: Mapping[str, Sequence[Sequence[object]]]) -> bytes:
    import openpyxl  # a third of a second

    book, file = openpyxl.Workbook(), io.BytesIO()
    for index, (name, rows) in enumerate(sheets.items()):
        _fill(book.create_sheet() if index else book.worksheets[0], name, rows)
    book.save(file)
    return file.getvalue()


def _fill(sheet: Any, name: str, rows: Sequence[Sequence[object]]) -> None:
    sheet.title = name
    for row_number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            cell: Any = sheet.cell(row_number, column)
            if isinstance(value, str):
                cell.value = re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f]", " ", value)
                cell.data_type = "s"  # or a leading "=" would make it a formula
            else:
                cell.value = value
            width = sheet.column_dimensions[cell.column_letter]
            width.width = min(max(width.width, len(str(value)) + 2), 50)
