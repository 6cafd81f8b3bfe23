"""`triplepoint validate`: does this installation reproduce the published examples?"""

import argparse
import json
from pathlib import Path
from typing import Any

from triplepoint.cli.inputs import Commands, refusing
from triplepoint.cli.text import aligned


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("validate", help="rerun the published examples")
    parser.add_argument("--report", metavar="OUT.pdf", help="write the validation record")
    parser.add_argument("--json", action="store_true", help="print JSON in place of a table")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from triplepoint import validation

    found = validation.record()
    rows = [each | _in_words(each) for each in found["cases"]]
    if options.report:
        from reports.layout import pdf  # WeasyPrint takes a second to import

        content = found | {"template": "validation.html", "cases": rows}
        with refusing(options.report):
            Path(options.report).write_bytes(pdf.render(content).data)
    if options.json:
        print(json.dumps(found, indent=2))
    else:
        table = [(e["name"], e["verdict"], f"{e['error']}, of {e['limit']} allowed") for e in rows]
        failed = sum(not each["passed"] for each in rows)
        print(aligned(table))
        print(
            f"{failed} of {len(rows)} cases FAILED." if failed else f"All {len(rows)} cases pass."
        )
    return 0 if found["passed"] else 1


def _in_words(case: dict[str, Any]) -> dict[str, str]:
    return {
        "verdict": "pass" if case["passed"] else "FAIL",
        "error": case["fault"] or f"{case['largest_error']:.3g} {case['unit']}".strip(),
        "limit": f"{case['tolerance']:g} {case['unit']}".strip(),
    }
