"""`triplepoint convert`: a file of resistances, with temperatures added."""

import argparse
import csv
import json
import math
import sys

import numpy as np

from thermometry import formatting, scales
from thermometry._arrays import RangeError
from thermometry.files.table import Table, read_table
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from triplepoint.cli.inputs import (
    Commands,
    add_calibration_arguments,
    open_calibration,
    read_bytes,
    refusing,
)

MOST_BYTES = 100_000_000
MOST_ROWS = 2_000_000


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("convert", help="add t90_c, or t68_c, to a file of resistances")
    add_calibration_arguments(parser)
    parser.add_argument("file", metavar="FILE", help="with a column resistance_ohm")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    calibration = open_calibration(options)
    column = f"t{scales.YEARS[calibration.scale]}_c"
    with refusing(options.file):
        content = read_bytes(options.file, MOST_BYTES)
        table = read_table(content, ["resistance_ohm"], MOST_BYTES, MOST_ROWS)
        if column in table.columns:
            raise ValueError(f"it already has a column {column}; rename that to keep it")
        resistances_ohm = table.numbers(["resistance_ohm"])["resistance_ohm"]
        found_c = _temperatures_c(calibration, table, resistances_ohm)
    if options.json:
        rows = [
            {"row": row.number, "resistance_ohm": resistance, column: temperature}
            for row, resistance, temperature in zip(
                table.rows, resistances_ohm, found_c, strict=True
            )
        ]
        print(json.dumps({"scale": calibration.scale, "rows": rows}, indent=2))
        return
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow([*table.header, column])
    writer.writerows(
        [*row.cells, "" if value is None else formatting.fixed(value, 7)]
        for row, value in zip(table.rows, found_c, strict=True)
    )


def _temperatures_c(
    calibration: scales.Calibration, table: Table, resistances_ohm: list[float | None]
) -> list[float | None]:
    try:
        found_k = calibration.temperature_k(np.array(resistances_ohm, dtype=np.float64))
    except RangeError as error:
        raise ValueError(f"row {table.rows[error.index].number}: {error}") from None
    return [None if math.isnan(value) else value for value in (found_k - ZERO_CELSIUS_K).tolist()]
