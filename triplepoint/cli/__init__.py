"""The `triplepoint` command."""

import argparse
import os
import sys
from collections.abc import Sequence

from common.version import VERSION
from triplepoint.cli import budget, compare, convert, fit, serve, simulate, station, table, verify
from triplepoint.cli.inputs import CommandError

__all__ = ["main"]


def main(arguments: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        prog="triplepoint", description="Runs a temperature calibration laboratory."
    )
    parser.add_argument("--version", action="version", version=f"triplepoint {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for module in (serve, station, simulate, verify, fit, convert, table, budget, compare):
        module.add_to(commands)
    options = parser.parse_args(arguments)
    try:
        return options.run(options) or 0
    except CommandError as error:
        print(f"triplepoint {options.command}: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:
        # The reader, such as `head`, has had enough. Python would complain again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
