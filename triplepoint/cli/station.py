"""`triplepoint station NAME`: the worker of a computer that instruments are plugged into."""

import argparse
import os
import re

from triplepoint import parts
from triplepoint.cli.inputs import CommandError, Commands
from triplepoint.cli.laboratory import require_a_usable_broker_address, set_up


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("station", help="serve the instruments of one bench computer")
    parser.add_argument("name", metavar="NAME", help="as entered on its instruments")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> None:
    if not re.fullmatch(r"[-\w]{1,40}", options.name, re.ASCII):
        raise CommandError("a station's name is up to 40 letters, digits, hyphens or underscores")
    if not os.environ.get("REDIS_URL"):
        raise CommandError("set REDIS_URL and DATABASE_URL to those that the server uses")
    require_a_usable_broker_address()
    set_up()
    from instruments.models import station_queue

    command = parts.worker([station_queue(options.name)])
    print(f"Serving station {options.name}. Ctrl-C stops it.", flush=True)
    os.execv(command[0], command)
