"""`triplepoint validate`: does this installation reproduce the published examples?"""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from triplepoint.cli.inputs import Commands, refusing
from triplepoint.cli.text import aligned

if TYPE_CHECKING:
    from triplepoint.validation import Outcome


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("validate", help="rerun the published examples")
    parser.add_argument("--report", metavar="OUT.pdf", help="write the validation record")
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from triplepoint import validation

    record = validation.record()
    cases = record["cases"]
    if options.report:
        from reports.layout import pdf  # WeasyPrint takes a second to import

        rows = [
            {**case, "verdict": _verdict(case), "error": _error(case), "limit": _limit(case)}
            for case in cases
        ]
        content = {**record, "template": "validation.html", "cases": rows}
        with refusing(options.report):
            Path(options.report).write_bytes(pdf.render(content).data)
    if options.json:
        print(json.dumps(record, indent=2))
    else:
        table = [
            (case["name"], _verdict(case), f"{_error(case)}, of {_limit(case)} allowed")
            for case in cases
        ]
        print(aligned(table))
        if failed := [case for case in cases if not case["passed"]]:
            print(f"{len(failed)} of {len(cases)} cases FAILED.")
        else:
            print(f"All {len(cases)} cases pass.")
    return 0 if record["passed"] else 1


def _verdict(case: "Outcome") -> str:
    return "pass" if case["passed"] else "FAIL"


def _error(case: "Outcome") -> str:
    return case["fault"] or f"{case['largest_error']:.3g} {case['unit']}".strip()


def _limit(case: "Outcome") -> str:
    return f"{case['tolerance']:g} {case['unit']}".strip()
