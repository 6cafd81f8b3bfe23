"""The table that ends an SPRT's report."""

from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

import numpy as np

from thermometry import formatting, scales, sprt, units
from thermometry.sprt import tables

_ROWS_PER_BLOCK = 50
_BLOCKS_PER_PAGE = 3
_PAGE_WIDTH = 100  # characters
_TEMPERATURES = {"C": "t/°C", "K": "T/K", "F": "t/°F"}
_VALUES = {"w": ("W", "dW"), "r": ("R/Ω", "dR"), "r_change": ("(R−RTPW)/Ω", "dR")}


def content(working: sprt.CoefficientSet, unit: str, quantity: str, step: float) -> dict[str, Any]:
    table = sprt.table(working.calibration, unit, quantity, step)
    rows, (value, differential) = table.as_text(), _VALUES[quantity]
    slope = f"d{_TEMPERATURES[unit][0]}/{differential}"
    return {
        "unit": unit,
        "quantity": quantity,
        "symbol": tables.QUANTITIES[quantity],
        "step": f"{formatting.plain(step)} {tables.UNITS[unit]}",
        "set": working.title.lower().replace(" ma", " mA"),
        "current_ma": "" if working.current_ma is None else formatting.plain(working.current_ma),
        "slope": slope,
        "slope_unit": tables.UNITS[unit] + ("" if quantity == "w" else "/Ω"),
        "interpolation_mk": formatting.uncertainty(interpolation_mk(working.calibration, table)),
        "columns": table.columns,
        "rows": rows,
        "pages": pages((_TEMPERATURES[unit], value, slope), rows, step),
    }


def interpolation_mk(calibration: scales.Calibration, table: tables.Table) -> float:
    """The worst error of a straight line between two rows."""
    row_k = units.to_kelvin(np.array([row[0] for row in table.rows]), table.unit)
    t90_k = np.linspace(row_k[0], row_k[-1], 20 * (len(row_k) - 1) + 1)
    interpolated_k = np.interp(calibration.ratio(t90_k), calibration.ratio(row_k), row_k)
    return 1000 * float(np.abs(interpolated_k - t90_k).max())


def pages(heading: Sequence[str], rows: Sequence[Sequence[str]], step: float) -> list[str]:
    """Preformatted text in whole lines, which WeasyPrint sets many times faster than cells."""
    widths = [max(map(len, column)) for column in zip(heading, *rows, strict=True)]
    gap = " " * (2 if sum(widths) <= 24 else 1)
    block_width = sum(widths) + 2 * len(gap)
    between = " " * ((_PAGE_WIDTH - _BLOCKS_PER_PAGE * block_width) // (_BLOCKS_PER_PAGE - 1))

    def line(cells: Sequence[str]) -> str:
        return gap.join(c.replace("-", "−").rjust(w) for c, w in zip(cells, widths, strict=True))

    blocks: dict[int, list[str]] = {}
    first, last = (round(float(rows[end][0]) / step) for end in (0, -1))
    for number, row in enumerate(rows, first):
        # The last row or two join the block before, rather than start one.
        block = min(number, last - 2) // _ROWS_PER_BLOCK
        blocks.setdefault(block, [line(heading)]).append(line(row))
    columns = list(blocks.values())
    blank = " " * block_width
    if len(columns) > 2:  # a short first block ends at the foot, where the next one takes over
        columns[0][1:1] = [blank] * (len(columns[1]) - len(columns[0]))
    return [
        "\n".join(
            between.join(cells).rstrip()
            for cells in zip_longest(*columns[start : start + _BLOCKS_PER_PAGE], fillvalue=blank)
        )
        for start in range(0, len(columns), _BLOCKS_PER_PAGE)
    ]
