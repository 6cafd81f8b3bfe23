"""What the tables that end the reports share."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from reports.layout.types import TableWishes
from reports.layout.wording import with_minus_signs
from thermometry import formatting, scales, units
from thermometry.sprt.tables import Table

_ROWS_PER_BLOCK = 50
_BLOCKS_PER_PAGE = 3
_PAGE_WIDTH = 100  # characters

TEMPERATURE_HEADINGS = {"C": "t/°C", "K": "T/K", "F": "t/°F"}


def usual_wishes() -> TableWishes:
    """W at every degree Celsius."""
    return {"unit": "C", "quantity": "w", "step": 1.0}


def step_text(step: float, unit: str) -> str:
    return f"{formatting.plain(step)} {units.SYMBOLS[unit]}"


def slope_symbol(table: Table) -> str:
    temperature = "T" if table.unit == "K" else "t"
    value = "W" if table.quantity == "w" else "R"
    return f"d{temperature}/d{value}"


def slope_unit(table: Table) -> str:
    degree = units.SYMBOLS[table.unit]
    return degree if table.quantity == "w" else f"{degree}/Ω"


def interpolation_mk(calibration: scales.Calibration, table: Table) -> float:
    """The worst error of a straight line between two rows."""
    row_k = units.to_kelvin(np.array([row[0] for row in table.rows]), table.unit)
    t90_k = np.linspace(row_k[0], row_k[-1], 20 * (len(row_k) - 1) + 1)
    interpolated_k = np.interp(calibration.ratio(t90_k), calibration.ratio(row_k), row_k)
    return 1000 * float(np.abs(interpolated_k - t90_k).max())


def pages(heading: Sequence[str], rows: Sequence[Sequence[str]], step: float) -> list[str]:
    """The table as preformatted text, with blocks of rows side by side on each page.

    WeasyPrint sets whole lines many times faster than it sets cells.
    """
    heading_line, *lines = _aligned([heading, *rows])
    first_number = round(float(rows[0][0]) / step)
    last_number = round(float(rows[-1][0]) / step)
    by_block: dict[int, list[str]] = {}
    for number, line in enumerate(lines, first_number):
        # The last row or two join the block before, rather than start one.
        block_number = min(number, last_number - 2) // _ROWS_PER_BLOCK
        by_block.setdefault(block_number, [heading_line]).append(line)
    blocks = list(by_block.values())

    block_width = len(heading_line)
    if len(blocks) > 2:
        # A short first block ends at the foot of the page, where the next one takes over.
        while len(blocks[0]) < len(blocks[1]):
            blocks[0].insert(1, " " * block_width)
    return [
        _side_by_side(blocks[start : start + _BLOCKS_PER_PAGE], block_width)
        for start in range(0, len(blocks), _BLOCKS_PER_PAGE)
    ]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """Each row as a line. All lines are equally long."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    gap = "  " if sum(widths) <= 24 else " "
    lines = []
    for row in rows:
        cells = zip(row, widths, strict=True)
        lines.append(gap.join(with_minus_signs(cell).rjust(width) for cell, width in cells))
    return lines


def _side_by_side(blocks: Sequence[Sequence[str]], block_width: int) -> str:
    spare_width = _PAGE_WIDTH - _BLOCKS_PER_PAGE * block_width
    gap_width = spare_width // (_BLOCKS_PER_PAGE - 1)
    gap = " " * gap_width
    lines = zip_longest(*blocks, fillvalue=" " * block_width)
    return "\n".join(gap.join(parts).rstrip() for parts in lines)
