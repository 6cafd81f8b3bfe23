"""`triplepoint table`: W or resistance against temperature."""

import argparse
import csv
import json
import sys

from thermometry.sprt import tables
from triplepoint.cli.inputs import Commands, add_calibration_arguments, open_calibration, refusing


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("table", help="W and dt/dW over the range of use")
    add_calibration_arguments(parser)
    parser.add_argument("--unit", choices=list(tables.UNITS), default="C", help="of temperature")
    parser.add_argument(
        "--quantity", choices=list(tables.QUANTITIES), default="w", help="W, R or R − R(TPW)"
    )
    parser.add_argument("--step", type=float, default=1.0, metavar="T", help="default: 1 degree")
    parser.add_argument("--start", type=float, metavar="T", help="the first temperature")
    parser.add_argument("--stop", type=float, metavar="T", help="the last temperature")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    calibration = open_calibration(options)
    with refusing(options.calibration):
        table = tables.table(
            calibration, options.unit, options.quantity, options.step, options.start, options.stop
        )
    if options.json:
        rows = [dict(zip(table.columns, row, strict=True)) for row in table.rows]
        print(json.dumps({"scale": table.scale, "rows": rows}, indent=2))
        return
    csv.writer(sys.stdout, lineterminator="\n").writerows([table.columns, *table.as_text()])
