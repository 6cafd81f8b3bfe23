"""The acceptance criteria, as a document prints them."""

from collections.abc import Iterable

from reports.layout.types import PrintedCheck
from thermometry import sprt


def check_as_text(check: sprt.Check) -> PrintedCheck:
    return {
        "title": check.title,
        "note": check.note,
        "value_text": check.value_text,
        "limit_text": check.limit_text,
        "summary": check.summary,
        "passed": check.passed,
    }


def failed(checks: Iterable[PrintedCheck]) -> list[PrintedCheck]:
    return [check for check in checks if not check["passed"]]
