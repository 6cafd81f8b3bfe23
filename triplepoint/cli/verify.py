"""`triplepoint verify`: has anything stored been altered, and do the issued results still hold?"""

import argparse
import json
import os
import re
from dataclasses import asdict
from typing import TYPE_CHECKING

from common.version import VERSION
from triplepoint import data_folder
from triplepoint.cli.inputs import CommandError, Commands

if TYPE_CHECKING:
    from reports.verification import Findings


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("verify", help="check the audit trail, documents and results")
    parser.add_argument("--demo", action="store_true", help="the demonstration laboratory")
    parser.add_argument(
        "--head",
        action="append",
        default=[],
        metavar="SHA256",
        help="a head noted earlier, which the audit trail must still hold",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    if not all(re.fullmatch("[0-9a-f]{64}", each) for each in options.head):
        raise CommandError("--head takes the 64 characters that an earlier `verify` printed")
    _open_laboratory(options.demo)
    from reports import verification

    found = verification.verify(options.head)
    print(json.dumps(asdict(found), indent=2) if options.json else _as_text(found))
    return 1 if found.altered else 0


def _open_laboratory(is_demo: bool) -> None:
    folder = data_folder.location() / "demo" if is_demo else data_folder.location()
    if not (os.environ.get("DATABASE_URL") or (folder / "triplepoint.sqlite3").is_file()):
        raise CommandError(f"{folder} holds no laboratory")
    os.environ["TRIPLEPOINT_DATA_DIR"] = str(folder)
    os.environ["DJANGO_SETTINGS_MODULE"] = "triplepoint.settings"
    # The calculating commands should not wait for Django to load.
    import django
    from django.db import DatabaseError, connection
    from django.db.migrations.executor import MigrationExecutor

    django.setup()
    from accounts.models import Laboratory

    try:
        executor = MigrationExecutor(connection)
        if executor.migration_plan(executor.loader.graph.leaf_nodes()):
            raise CommandError("the database is of an earlier version; run `serve` once first")
        if not Laboratory.objects.exists():
            raise CommandError("the laboratory has not been set up yet")
    except DatabaseError as error:
        raise CommandError(f"the database cannot be used: {error}") from None


def _as_text(found: "Findings") -> str:
    lines = [
        "Checked {entries} audit entries and {documents} documents, and recomputed the results "
        "of {reports} reports.".format_map(found.counts),
        f"Head of the audit trail: {found.head}",
        *(f"ALTERED: {each}" for each in found.altered),
    ]
    for each in found.software_differences:
        lines.append(
            f"SOFTWARE: report {each['report']} ({each['standing']}) is intact, but Triplepoint "
            f"{VERSION} now calculates otherwise than {each['made_by_version']} did then. "
            "Judge whether it needs amending."
        )
        lines += [
            "  {name}: {stored} then, {recomputed} now".format_map(d) for d in each["differences"]
        ]
    if not found.altered:
        lines.append("Nothing has been altered.")
    return "\n".join(lines)
