"""Reruns the published examples on the installed software (ISO/IEC 17025 section 7.11)."""

import hashlib
import math
import platform
import sys
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import TypedDict

import numpy as np

import thermometry
from common.version import VERSION
from triplepoint import assets
from triplepoint.validation.cases import CASES, Case

__all__: list[str] = []


class Outcome(TypedDict):
    """How one case came out. `largest_error` and `tolerance` are in `unit`."""

    name: str
    source: str
    values: int  # how many were compared
    unit: str
    largest_error: float | None  # None if there is a fault
    tolerance: float
    passed: bool
    fault: str


class Record(TypedDict):
    """What `triplepoint validate --json` prints."""

    passed: bool
    made_at: str
    software: dict[str, str]  # by the label that is printed
    cases: list[Outcome]


def record() -> Record:
    cases = [_outcome(case) for case in CASES]
    package = Path(thermometry.__file__).parent
    return {
        "passed": all(case["passed"] for case in cases),
        "made_at": datetime.now(UTC).isoformat(" ", "seconds"),
        "software": {
            "Triplepoint": VERSION,
            "Python": sys.version.split()[0],
            "NumPy": version("numpy"),
            "SciPy": version("scipy"),
            "System": platform.platform(),
            "Computer": platform.node(),
            "SHA-256 of the mathematics": _digest(package.rglob("*.py")),
            "SHA-256 of the examples": _digest(assets.EXAMPLES.glob("*.csv")),
        },
        "cases": cases,
    }


def _outcome(case: Case) -> Outcome:
    largest = None
    count = 0
    fault = ""
    try:
        errors = np.abs(np.asarray(case.errors(), dtype=float))
        largest = float(errors.max())
        count = errors.size
        if not math.isfinite(largest):
            largest = None
            fault = "a result is not a number"
    except Exception as error:  # whatever stops a case fails it, and the others still run
        fault = f"{type(error).__name__}: {error}"
    return {
        "name": case.name,
        "source": case.source,
        "values": count,
        "unit": case.unit,
        "largest_error": largest,
        "tolerance": case.tolerance,
        "passed": largest is not None and largest <= case.tolerance,
        "fault": fault,
    }


def _digest(paths: Iterable[Path]) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(paths))).hexdigest()
