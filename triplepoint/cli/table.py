"""`triplepoint table`: W against temperature."""

import argparse
import csv
import json
import sys
from dataclasses import asdict

from thermometry import sprt
from triplepoint.cli.inputs import Commands, add_calibration_arguments, open_calibration, refusing


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("table", help="W and dt/dW over the range of use")
    add_calibration_arguments(parser)
    parser.add_argument("--step", type=float, default=1.0, metavar="C", help="default: 1 °C")
    parser.add_argument("--start", type=float, metavar="C", help="the first temperature")
    parser.add_argument("--stop", type=float, metavar="C", help="the last temperature")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    calibration = open_calibration(options)
    with refusing(options.calibration):
        rows = sprt.ratio_table(calibration, options.step, options.start, options.stop)
    if options.json:
        print(json.dumps({"scale": "ITS-90", "rows": [asdict(row) for row in rows]}, indent=2))
        return
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["t90_c", "w", "dt_dw"])
    writer.writerows(row.as_text() for row in rows)
