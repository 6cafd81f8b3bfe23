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
_ZIP = b"PK\x03\x04"  # how an XLSX or an ODS file starts
_COMPOUND = b"\xd0\xcf\x11\xe0"  # how an XLS file starts
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_TEXT = "{urn:oasis:names:tc:opendocument:xmlns:text:1.0}"

_Rows = Iterator[tuple[int, list[str]]]  # each row's number, and its cells


class _Refused(ValueError):
    """A refusal of our own, whose message is shown. Any other error means a damaged file."""


class Percentage(str):
    """A number that is formatted as a percentage. It is refused only if its cell is needed."""


class Unsaved(str):
    """A formula whose result the file lacks."""


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _COMPOUND))


def rows(content: bytes, sheet: str | None = None) -> _Rows:
    """The rows that hold anything, with the sheet's own numbers. The default sheet is the first."""
    try:
        for number, cells in _all_rows(content, sheet):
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


def _all_rows(content: bytes, sheet: str | None) -> _Rows:
    if content.startswith(_COMPOUND):
        return _xls(content, sheet)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise _Refused(f"it unpacks to more than {MOST_UNPACKED_BYTES // 10**6} MB")
    if "content.xml" in archive.namelist():
        return _ods(archive, sheet)
    return _xlsx(content, sheet)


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
    import openpyxl  # importing it takes a third of a second

    def cells(*, saved: bool) -> Iterable[Any]:
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=saved)
        chosen: Any = book[_chosen([worksheet.title for worksheet in book.worksheets], sheet)]
        chosen.reset_dimensions()  # some programs state too few rows
        return iter(chosen.iter_rows())

    # openpyxl gives either the formulas or their saved results. The sheet is read a second time,
    # for the results, only once a formula is met.
    results = None
    results_read = 0
    cell_count = 0
    for number, row in enumerate(cells(saved=False), 1):
        # openpyxl fills each row out to its last formatted cell.
        cell_count += len(row)
        if cell_count > MOST_UNPACKED_BYTES // 4:
            raise _Refused(f"the sheet has more than {MOST_UNPACKED_BYTES // 4} cells")
        texts = [_text(cell.value, cell.number_format or "") for cell in row]
        if formulas := [index for index, cell in enumerate(row) if cell.data_type == "f"]:
            if results is None:
                results = enumerate(cells(saved=True), 1)
            while results_read < number:
                results_read, saved = next(results)
            for index in formulas:
                result = saved[index]
                is_lost = result.value is None and result.data_type != "str"
                texts[index] = (
                    Unsaved("=") if is_lost else _text(result.value, result.number_format)
                )
        yield number, texts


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
        yield index + 1, [text(cell) for cell in chosen.row(index)]


def _ods(archive: zipfile.ZipFile, sheet: str | None) -> _Rows:
    """The rows of an ODS sheet. No library is used, since those expand a repeated row before its
    count can be checked.
    """
    from lxml import etree

    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    root = etree.fromstring(archive.read("content.xml"), parser)
    tables = root.findall(f"{_OFFICE}body/{_OFFICE}spreadsheet/{_TABLE}table")
    names = [table.get(f"{_TABLE}name", "") for table in tables]
    number = 1
    for row in tables[names.index(_chosen(names, sheet))].iter(f"{_TABLE}table-row"):
        cells: list[str] = []
        for cell in row:
            text = _ods_cell(cell)
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            # Repeats stop just past the limit. A filled cell is always kept, so that a row which
            # is too wide gets refused.
            room = max(MOST_COLUMNS + 1 - len(cells), 1 if text else 0)
            cells += [text] * min(repeats, room)
        row_count = int(row.get(f"{_TABLE}number-rows-repeated", 1))
        if any(cells):
            for offset in range(row_count):
                yield number + offset, cells.copy()
        number += row_count


def _ods_cell(cell: Any) -> str:
    kind = cell.get(f"{_OFFICE}value-type")
    paragraphs = cell.findall(f"{_TEXT}p")
    for paragraph in paragraphs:
        for space in paragraph.iter(f"{_TEXT}s"):
            space.text = " "
    shown = "\n".join("".join(paragraph.itertext()) for paragraph in paragraphs).strip()
    is_word = shown.startswith(("#", "Err:")) or shown.isalpha()  # an error, or TRUE
    if kind in ("float", "currency", "percentage") and not is_word:
        number_format = "%" if kind == "percentage" else ""
        return _text(float(cell.get(f"{_OFFICE}value")), number_format)
    if kind == "date":
        return _text(datetime.fromisoformat(cell.get(f"{_OFFICE}date-value")))
    if cell.get(f"{_TABLE}formula") and not (kind or paragraphs):
        return Unsaved("=")
    return shown
