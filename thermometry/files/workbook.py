"""The first sheet of an XLSX workbook, as CSV."""

import csv
import io
import warnings
import zipfile
from itertools import islice
from typing import Any

_MOST_UNPACKED_BYTES = 20_000_000
_MOST_COLUMNS = 100


def is_workbook(content: bytes) -> bool:
    return content.startswith(b"PK\x03\x04")


def as_csv(content: bytes, most_rows: int, sheet: str | None = None) -> bytes:
    """Row numbers are kept, so that messages name the sheet's own."""
    values, formulas = (_cells(content, most_rows, cached, sheet) for cached in (True, False))
    text = io.StringIO()
    for number, (row, written) in enumerate(zip(values, formulas, strict=True), 1):
        for cell, source in zip(row, written, strict=True):
            if source.data_type == "f" and cell.value is None and cell.data_type != "str":
                raise ValueError(f"row {number}: a formula has no saved result; save it in Excel")
            if cell.value is not None and cell.data_type == "n" and "%" in cell.number_format:
                raise ValueError(f"row {number}: a cell is formatted as %; give a plain number")
        cells = ["" if each.value is None else " ".join(str(each.value).split()) for each in row]
        csv.writer(text, quoting=csv.QUOTE_ALL).writerow(cells)
    return text.getvalue().encode()


def _cells(content: bytes, most_rows: int, cached: bool, name: str | None) -> list[Any]:
    import openpyxl  # a third of a second

    try:
        unpacked = sum(each.file_size for each in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked <= _MOST_UNPACKED_BYTES:
            with warnings.catch_warnings(action="ignore"):
                book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=cached)
                sheet: Any = book[name] if name else book.worksheets[0]
                sheet.reset_dimensions()  # some programs state too few rows
                rows = sheet.iter_rows(max_col=_MOST_COLUMNS)
                found = list(islice(rows, most_rows))
                is_longer = any(c.value is not None for row in islice(rows, 2000) for c in row)
    except KeyError:
        raise ValueError(f"the workbook has no sheet {name or 'at all'}") from None
    except Exception:
        raise ValueError("this is not an XLSX workbook, or it is damaged") from None
    if unpacked > _MOST_UNPACKED_BYTES:
        raise ValueError(f"it unpacks to more than {_MOST_UNPACKED_BYTES // 10**6} MB")
    if is_longer:
        raise ValueError(f"the sheet has more than the limit of {most_rows} rows")
    return found
