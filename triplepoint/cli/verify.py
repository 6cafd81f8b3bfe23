"""`triplepoint verify`: has anything stored been altered, and do the issued results still hold?"""

import argparse
import json
import re
from dataclasses import asdict
from typing import TYPE_CHECKING

from common.version import VERSION
from triplepoint.cli.inputs import CommandError, Commands
from triplepoint.cli.laboratory import open_laboratory

if TYPE_CHECKING:
    from reports.verification import Findings

_MOST_LISTED = 12  # differences of one report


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
    if not all(re.fullmatch("[0-9a-f]{64}", head) for head in options.head):
        raise CommandError("--head takes the 64 characters that an earlier `verify` printed")
    open_laboratory(is_demo=options.demo)
    from reports import verification

    findings = verification.verify(options.head)
    print(json.dumps(asdict(findings), indent=2) if options.json else as_text(findings))
    return 1 if findings.altered else 0


def as_text(findings: "Findings") -> str:
    lines = [
        "Checked {entries} audit entries and {documents} documents, and recomputed the results "
        "of {reports} reports.".format_map(findings.counts),
        f"Head of the audit trail: {findings.head}",
        *(f"ALTERED: {fault}" for fault in findings.altered),
    ]
    for change in findings.software_differences:
        lines.append(
            f"SOFTWARE: report {change['report']} ({change['standing']}) is intact, but "
            f"Triplepoint {VERSION} now calculates otherwise than {change['made_by_version']} "
            "did then. Judge whether it needs amending."
        )
        lines += [f"  {line}" for line in change["summary"]]
        listed = change["printed"] or change["differences"]
        lines += [
            "  {name}: {stored} then, {recomputed} now".format_map(difference)
            for difference in listed[:_MOST_LISTED]
        ]
        if len(listed) > _MOST_LISTED:
            lines.append(f"  and {len(listed) - _MOST_LISTED} more, which --json lists")
    if not findings.altered:
        lines.append("Nothing has been altered.")
    return "\n".join(lines)
