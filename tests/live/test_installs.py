"""The two ways to install Triplepoint, each in an environment that borrows no package."""

import os
import re
import sys

import pytest

from tests import pdf
from tests.live.browser import Person
from tests.live.installing import assert_holds_only_what_is_pinned, fresh_clone, run
from tests.live.server import Server, environment
from tests.published import EXAMPLES
from tests.tools import program

pytestmark = pytest.mark.slow


def follow_the_first_calibration(people, passwords, checkout):
    """docs/first-calibration.md, each of whose rows names a role, a link, entries and a button."""
    page = (checkout / "docs/first-calibration.md").read_text()
    rows = re.findall(r"^\| \d \| (\w+) \| (.+?) \|(.*)\| \*(.+)\* \|$", page, re.MULTILINE)
    assert len(rows) == 7
    job = "/"
    for role, links, typed, button in rows:
        person = people[role]
        person.go(job)
        for link in re.findall(r"\*(.+?)\*", links):
            person.sees(link)
            person.follow(link)
        entries = {}
        for each in filter(None, typed.strip().split("<br>")):
            label, value = re.fullmatch(r"(?:Tick )?\*(.+)\*(?:: (.+))?", each).groups()
            is_file = (value or "").endswith(".csv`")
            entries[label] = checkout / value.strip("`") if is_file else value or True
        if "Your password" in entries:
            entries["Your password"] = passwords[role]
        person.submit(button, entries)
        job = person.page.url
    person.sees("is issued", "#next")
    return person.download("Report of Calibration")


def test_from_a_fresh_clone_to_a_signed_report(browser, tmp_path):
    clone = fresh_clone(tmp_path)
    python = os.path.realpath(sys.executable)  # the one that this environment was made from
    with Server(tmp_path, start=[clone / "scripts/run"], PYTHON=python) as server:
        assert_holds_only_what_is_pinned(clone / ".venv")
        people = {
            role: Person(browser, server.url).sign_in(role, server.passwords[role])
            for role in ("technician", "signatory")
        }
        report = follow_the_first_calibration(people, server.passwords, clone)
    assert "Traceback" not in server.everything_printed
    assert "−1.2370947" in pdf.text_of(report).replace("-", "−")
    assert pdf.coefficients_in(report)["a8"] == [-1.2370947e-4]
    (tmp_path / "report.pdf").write_bytes(report)
    assert "Signature is Valid" in run(program("pdfsig"), "-nocert", tmp_path / "report.pdf")


def test_the_commands_of_a_wheel(installed, tmp_path):
    """test_demonstration.py and test_tours.py serve from this same install."""
    assert_holds_only_what_is_pinned(installed)
    fit = ("fit", EXAMPLES / "sprt-tin-and-zinc.csv", "--subrange", "TPW-Zn", "--report", "r.pdf")
    for arguments in (fit, ["validate"]):
        run(installed / "bin/triplepoint", *arguments, cwd=tmp_path, env=environment(tmp_path))
    assert "a8" in pdf.text_of((tmp_path / "r.pdf").read_bytes())
