"""The `triplepoint` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence

from common.version import VERSION
from thermometry.files import notes
from triplepoint.cli import (
    backup,
    budget,
    compare,
    convert,
    fit,
    production,
    serve,
    simulate,
    station,
    table,
    validate,
    verify,
)
from triplepoint.cli.inputs import CommandError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="triplepoint", description="Runs a temperature calibration laboratory."
    )
    parser.add_argument("--version", action="version", version=f"triplepoint {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    running = (serve, production, station, simulate, backup, verify, validate)
    for module in (*running, fit, convert, table, budget, compare):
        module.add_to(commands)
    options = parser.parse_args(arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # for a terminal that has no ± or Ω
    try:
        with notes.collected() as reader_notes:
            status: int = options.run(options) or 0
        if options.command != "serve":
            for note in reader_notes:
                print(f"warning: {note}", file=sys.stderr)
        return status
    except CommandError as error:
        print(f"triplepoint {options.command}: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
