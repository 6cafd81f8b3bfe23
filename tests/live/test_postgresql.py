"""The tests of the workflow and of concurrency again, on a real PostgreSQL and a real Redis."""

import re
import subprocess
import sys

import pytest

from tests.published import ROOT

_OF_SPRTS = ("stabilization", "measuring", "uploads", "analysis", "no_way_round")
FILES = [
    "tests/background/test_queue.py",
    "tests/reports/test_amendments.py",
    "tests/calibration/test_login.py",
    "tests/calibration/test_interruptions.py",
    "tests/calibration/test_two_at_once.py",
    "tests/calibration/observations/test_resuming.py",
    *(f"tests/calibration/sprt/test_{name}.py" for name in _OF_SPRTS),
]


@pytest.mark.slow
def test_the_workflow_on_postgresql_and_redis(tmp_path):
    inner = [sys.executable, "-m", "pytest", "-q", "--basetemp", tmp_path / "inner"]
    inner += ["-k", "not absent_broker", *FILES]
    done = subprocess.run(
        [sys.executable, "-m", "tests.live.services", *inner],
        cwd=ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout[-20_000:] + done.stderr
    assert int(re.search(r"(\d+) passed", done.stdout)[1]) > 150
