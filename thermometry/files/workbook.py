"""The cells of one sheet of an XLSX, XLS or ODS workbook."""

import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from typing import Any

from thermometry.files import notes
from thermometry.files.numbers import Exact

MOST_UNPACKED_BYTES = 20_000_000
MOST_COLUMNS = 200
_LAST_ROW = 1_048_576
_ZIP, _COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"

_Rows = Iterator[tuple[int, list[str]]]


class _Refused(ValueError):
    pass


class Percentage(str):
    """0.5 shown as 50 %, which is refused only if it is needed."""


class Unsaved(str):
    """A formula whose result the file lacks."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def rows(content: bytes, sheet: str | None = None) -> _Rows:
    """Those that hold anything, with the sheet's own numbers. By default, of the first sheet."""
    try:
        if content.startswith(_COMPOUND):
            found = _xls(content, sheet)
        else:
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(each.file_size for each in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise _Refused(f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB")
            is_open = "content.xml" in archive.namelist()
            found = _ods(archive, sheet) if is_open else _xlsx(content, sheet)
        for number, cells in found:
            while cells and not cells[-1]:
                cells.pop()
            if len(cells) > MOST_COLUMNS or number > _LAST_ROW:
                raise _Refused(f"row {number}: the limit is {MOST_COLUMNS} columns")
            if cells:
                yield number, cells
    except _Refused:
        raise
    except Exception:
        raise ValueError(
            "this is not an XLSX, XLS or ODS workbook, or it is damaged or has a password"
        ) from None


def _chosen(names: list[str], sheet: str | None) -> str:
    if sheet and sheet not in names:
        raise _Refused(f"the workbook has no sheet {sheet}")
    if not sheet and len(names) > 1:
        notes.say(f"only the first of its {len(names)} sheets, {names[0][:40]!r}, was read")
    return sheet or names[0]


def _text(value: object, number_format: str = "") -> str:
    if isinstance(value, float | int) and not isinstance(value, bool):
        digits = repr(value).removesuffix(".0")
        return Percentage(f"{100 * value:.12g} %") if "%" in number_format else Exact(digits)
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return "" if value is None else str(value).strip()


def _xlsx(content: bytes, sheet: str | None) -> _Rows:
    import openpyxl  # a third of a second

    def cells(*, saved: bool) -> Iterable[Any]:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
        chosen: Any = book[_chosen([each.title for each in book.worksheets], sheet)]
        chosen.reset_dimensions()  # some programs state too few rows
        return iter(chosen.iter_rows())

    results, results_read, padding = None, 0, 0
    for number, row in enumerate(cells(saved=False), 1):
        # openpyxl fills each row out to its last formatted cell.
        if (padding := padding + len(row)) > MOST_UNPACKED_BYTES // 4:
            raise _Refused(f"the sheet has more than {MOST_UNPACKED_BYTES // 4} cells")
        found = [_text(each.value, each.number_format or "") for each in row]
        if formulas := [index for index, each in enumerate(row) if each.data_type == "f"]:
            results = results or enumerate(cells(saved=True), 1)
            while results_read < number:
                results_read, saved = next(results)
            for index in formulas:
                cell = saved[index]
                is_lost = cell.value is None and cell.data_type != "str"
                found[index] = Unsaved("=") if is_lost else _text(cell.value, cell.number_format)
        yield number, found


def _xls(content: bytes, sheet: str | None) -> _Rows:
    import xlrd

    options = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO(), **options)
    chosen = book.sheet_by_name(_chosen(book.sheet_names(), sheet))

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            style = book.format_map[book.xf_list[cell.xf_index].format_key]
            return _text(cell.value, style.format_str or "")
        # These two are stored as small numbers, which they must not be taken for.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return _text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)

    for index in range(chosen.nrows):
        yield index + 1, [text(each) for each in chosen.row(index)]


def _ods(archive: zipfile.ZipFile, sheet: str | None) -> _Rows:
    """Read here, since the libraries expand a repeated row before its count can be checked."""
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    root = etree.fromstring(archive.read("content.xml"), parser)
    tables = root.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    names = [each.get(f"{_TABLE}name", "") for each in tables]
    number = 1
    for row in tables[names.index(_chosen(names, sheet))].iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        for cell in row:
            text, count = _ods_cell(cell), int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            cells += [text] * min(count, max(MOST_COLUMNS + 1 - len(cells), bool(text)))
        count = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        for offset in range(count if any(cells) else 0):
            yield number + offset, cells.copy()
        number += count


def _ods_cell(cell: Any) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in (each for paragraph in paragraphs for each in paragraph.iter(f"{_TEXT}s")):
        space.text = " "
    shown = "\n".join("".join(each.itertext()) for each in paragraphs).strip()
    is_word = shown.startswith(("#", "Err:")) or shown.isalpha()  # an error, or TRUE
    if kind in ("float", "currency", "percentage") and not is_word:
        return _text(float(cell.get(f"{_OFFICE}value")), "%" * (kind == "percentage"))
    if kind == "date":
        return _text(datetime.fromisoformat(cell.get(f"{_OFFICE}date-value")))
    return Unsaved("=") if cell.get(f"{_TABLE}formula") and not (kind or paragraphs) else shown
