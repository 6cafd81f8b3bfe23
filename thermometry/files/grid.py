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
_ONE_NUMBER = re.compile(r"[-+]?\d+[.,][\d ]{3,}(?:[eE][-+]?\d+)?")
_SEPARATING_COMMA = re.compile(r"\D,|,\D|\.\d+,|,\d+\.")  # one that cannot be a decimal mark


class Row(NamedTuple):
    number: int  # as an editor counts lines
    cells: list[str]


def padded(cells: list[str], width: int) -> list[str]:
    """Exactly `width` cells: empty ones are added at the end, or extra ones dropped."""
    return (cells + [""] * width)[:width]


def filled_width(row: Row) -> int:
    """The number of cells, up to the last that holds anything."""
    return max(index for index, cell in enumerate(row.cells) if cell.strip()) + 1


class Grid:
    def __init__(self, content: bytes, most_bytes: int, sheet: str | None = None) -> None:
        require_size(content, most_bytes)
        self._content = content
        self._sheet = sheet
        self.is_workbook = workbook.is_workbook(content)
        self._text = "" if self.is_workbook else decode(content, most_bytes)
        if not (self.is_workbook or self._text.strip()):
            raise ValueError("the file is empty")

    @property
    def delimiters(self) -> list[str]:
        return [""] if self.is_workbook else list(DELIMITERS)

    def rows(self, delimiter: str) -> Iterator[Row]:
        """The rows that hold anything."""
        if self.is_workbook:
            return map(Row._make, workbook.rows(self._content, self._sheet))
        return (row for row in self._split(delimiter) if "".join(row.cells).strip())

    def top(self, delimiter: str) -> list[Row]:
        return list(islice(self.rows(delimiter), NEAR_THE_TOP))

    def likely_delimiter(self) -> str:
        """Guess the delimiter from the data, for a file that has no header to show it.

        A comma is tried last, since it may be the decimal mark.
        """
        if self.is_workbook:
            return ""
        lines = list(filter(str.strip, self._text[:20_000].splitlines()))[:NEAR_THE_TOP]
        sample = lines[len(lines) // 2 :] or [""]  # the upper half may be a title
        for delimiter in "\t;|":
            if all(delimiter in line for line in sample):
                return delimiter
        if all(_ONE_NUMBER.fullmatch(line.strip()) for line in sample):
            return "\t"  # one column
        has_commas = all(_SEPARATING_COMMA.search(line) for line in sample)
        has_spaces = all(" " in line.strip() for line in sample)
        return " " if has_spaces and not has_commas else ","

    def _split(self, delimiter: str) -> Iterator[Row]:
        lines = io.StringIO(self._text, newline="")
        # Text after a closing quotation mark is joined on, as spreadsheets do.
        reader = csv.reader(
            (line.strip(" ") for line in lines) if delimiter == " " else lines,
            delimiter=delimiter,
            skipinitialspace=True,
        )
        is_unbalanced = self._text.count('"') % 2 == 1
        start = 1
        try:
            for cells in reader:
                # An unclosed quotation mark would swallow the rows below it without a word.
                if reader.line_num > start and is_unbalanced:
                    raise ValueError(f"row {start}: a quotation mark is never closed")
                if reader.line_num > start and any(_is_ditto(cell, delimiter) for cell in cells):
                    raise ValueError(f"row {start}: write the value in place of a ditto mark")
                yield Row(start, cells)
                start = reader.line_num + 1
        except csv.Error as error:
            raise ValueError(f"row {start}: {error}") from None


def _is_ditto(cell: str, delimiter: str) -> bool:
    """Whether a cell is really all that lies between two ditto marks, which were read as quotes."""
    first_line = re.split(r"[\r\n]", cell, maxsplit=1)[0]
    starts_empty = first_line.strip(" ")[:1] in ("", delimiter)
    return first_line != cell and delimiter in cell and starts_empty
