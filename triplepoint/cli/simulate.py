"""`triplepoint simulate`: instruments on loopback, for trying the product without hardware."""

import argparse
import contextlib
import json
import signal
import sys
import threading

from instruments.simulation import console
from instruments.simulation.laboratory import SimulatedLaboratory
from triplepoint.cli.inputs import CommandError, Commands


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("simulate", help="serve simulated instruments until stopped")
    parser.add_argument("--json", action="store_true", help="print lines of JSON")
    parser.add_argument("--speed", type=float, default=1.0, help="of its clock; default: 1")
    parser.add_argument("--seed", type=int, default=1990, help="of its thermometers and noise")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if not 0.01 <= options.speed <= 100_000:
        raise CommandError("--speed must be between 0.01 and 100000")
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    # In the background of a shell, reading the terminal must fail rather than suspend it.
    signal.signal(signal.SIGTTIN, signal.SIG_IGN)
    with (
        contextlib.suppress(KeyboardInterrupt),
        SimulatedLaboratory(options.speed, options.seed) as laboratory,
    ):
        instruments = laboratory.instruments()
        rows = [
            f"{device['name']:<11}{device['model']:<28}{device['address']}"
            for device in instruments
        ]
        text = "\n".join([*rows, "", "Type `help` for commands. Ctrl-C stops it."])
        print(json.dumps({"instruments": instruments}) if options.json else text, flush=True)
        with contextlib.suppress(OSError):
            for line in sys.stdin or ():
                try:
                    key = "result"
                    text = console.obey(laboratory, line)
                except ValueError as error:
                    key = "error"
                    text = str(error)
                print(json.dumps({key: text}) if options.json else text, flush=True)
        threading.Event().wait()
