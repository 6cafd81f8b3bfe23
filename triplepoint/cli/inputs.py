"""What the calculating commands share: opening files, and refusing them by name."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TypeAlias

from thermometry import scales
from thermometry.files import calibrations

Commands: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"


class CommandError(Exception):
    """Ends the command with status 2 and this message."""


@contextmanager
def refusing(subject: str) -> Iterator[None]:
    """Turn bad input into one message that starts with the file or option at fault."""
    try:
        yield
    except ValueError as error:
        raise CommandError(f"{subject}: {error}") from None
    except OSError as error:
        raise CommandError(f"{subject}: {error.strerror or error}") from None


def read_bytes(path: str, most_bytes: int) -> bytes:
    """Read a file, or "-" for standard input, up to one byte past the limit, to show an excess."""
    if path == "-":
        return sys.stdin.buffer.read(most_bytes + 1)
    with Path(path).open("rb") as file:
        return file.read(most_bytes + 1)


def add_calibration_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("calibration", metavar="CALIBRATION.json", help="as `fit --json` writes")
    parser.add_argument(
        "--current",
        type=float,
        metavar="MA",
        help="the coefficient set, 0 for zero power; needed when there are two",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of CSV")


def open_calibration(options: argparse.Namespace) -> scales.Calibration:
    with refusing(options.calibration):
        content = read_bytes(options.calibration, calibrations.MOST_BYTES)
        return calibrations.read_calibration(content, options.current)
