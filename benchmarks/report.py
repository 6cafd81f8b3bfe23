"""A signed report from argon to aluminium, beside WeasyPrint and pyHanko on its table alone.

Run: .venv/bin/python -m benchmarks.report [OUT.pdf]
"""

import logging
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median
from typing import Any

import django
from django.core.management import call_command

RUNS = 7


def timed(work: Callable[..., object], *arguments: Any) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def bare(rows: list[list[str]], key: bytes) -> None:
    from weasyprint import HTML

    from reports import signatures

    cells = "".join(f"<tr><td>{'</td><td>'.join(row)}</td></tr>" for row in rows)
    signatures.sign(HTML(string=f"<table>{cells}</table>").write_pdf(), key, "")


def main() -> None:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    call_command("migrate", verbosity=0)
    logging.disable(logging.WARNING)  # no broker is running, and none is needed
    from reports import keys
    from reports.content import assembly
    from tests import pdf
    from tests.helpers.laboratory import Lab

    lab = Lab()
    times: dict[str, list[float]] = {"draft": [], "signed report": [], "peer": []}
    for _ in range(RUNS + 1):
        job = lab.analysed("33200C")
        times["draft"].append(timed(lab.work, job))
        lab.approve(job)
        times["signed report"].append(timed(lab.work, job))
        report = job.documents.first()
        rows = assembly.stored_with(report)["table"]["rows"]
        times["peer"].append(timed(bare, rows, keys.path_of(keys.current()).read_bytes()))
    print(f"{len(pdf.pages_of(pdf.read(report)))} pages, {len(rows)} rows, {RUNS} runs")
    for name, (first, *later) in times.items():
        print(
            f"{name:<14} median {median(later):.2f} s, slowest {max(later):.2f} s; "
            f"{first:.2f} s the first time, with imports"
        )
    if sys.argv[1:]:
        Path(sys.argv[1]).write_bytes(pdf.read(report))


if __name__ == "__main__":
    main()
