"""Any file or pasted text as rows of cells, before anything is made of them."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from thermometry.files import workbook
from thermometry.files.text import decode, require_size

DELIMITERS = ";\t|,"  # the comma last, since it may also be a decimal mark or in a heading
NEAR_THE_TOP = 50  # rows, within which the header must be


class Row(NamedTuple):
    number: int  # as an editor counts lines
    cells: list[str]


class Grid:
    def __init__(self, content: bytes, most_bytes: int, sheet: str | None = None) -> None:
        require_size(content, most_bytes)
        self._content, self._sheet = content, sheet
        self.is_workbook = workbook.is_workbook(content)
        self._text = "" if self.is_workbook else decode(content, most_bytes)
        if not (self.is_workbook or self._text.strip()):
            raise ValueError("the file is empty")

    @property
    def delimiters(self) -> list[str]:
        return [""] if self.is_workbook else list(DELIMITERS)

    def rows(self, delimiter: str) -> Iterator[Row]:
        """Those that hold anything."""
        if self.is_workbook:
            return map(Row._make, workbook.rows(self._content, self._sheet))
        return (row for row in self._split(delimiter) if "".join(row.cells).strip())

    def top(self, delimiter: str) -> list[Row]:
        return list(islice(self.rows(delimiter), NEAR_THE_TOP))

    def likely_delimiter(self) -> str:
        """Where no header shows it. A comma comes last, since it may be the decimal mark."""
        if self.is_workbook:
            return ""
        lines = list(filter(str.strip, self._text[:20_000].splitlines()))[:NEAR_THE_TOP]
        lower = lines[len(lines) // 2 :] or [""]
        for delimiter in "\t;|":
            if all(delimiter in line for line in lower):
                return delimiter
        if all(re.fullmatch(r"[-+]?\d+[.,][\d ]{3,}(?:[eE][-+]?\d+)?", e.strip()) for e in lower):
            return "\t"  # one column
        has_commas = all(re.search(r"\D,|,\D|\.\d+,|,\d+\.", line) for line in lower)
        return " " if not has_commas and all(" " in line.strip() for line in lower) else ","

    def _split(self, delimiter: str) -> Iterator[Row]:
        lines = io.StringIO(self._text, newline="")
        # Text after a closing quotation mark is joined on, as spreadsheets do.
        reader = csv.reader(
            (line.strip(" ") for line in lines) if delimiter == " " else lines,
            delimiter=delimiter,
            skipinitialspace=True,
        )
        unbalanced = self._text.count('"') % 2
        start = 1
        try:
            for cells in reader:
                # An unclosed quotation mark would swallow the rows below it without a word.
                if reader.line_num > start and unbalanced:
                    raise ValueError(f"row {start}: a quotation mark is never closed")
                if reader.line_num > start and any(_is_ditto(each, delimiter) for each in cells):
                    raise ValueError(f"row {start}: write the value in place of a ditto mark")
                yield Row(start, cells)
                start = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(f"row {start}: {error}") from None


def _is_ditto(cell: str, delimiter: str) -> bool:
    """Two of them quote all that lies between."""
    first = re.split(r"[\r\n]", cell, maxsplit=1)[0]
    return first != cell and delimiter in cell and first.strip(" ")[:1] in ("", delimiter)
