import doctest
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.published import ROOT
from thermometry import (
    assurance,
    comparisons,
    cvd,
    files,
    ipts68,
    its90,
    least_squares,
    sprt,
    thermocouples,
    uncertainty,
    units,
)


def test_python_examples(monkeypatch):
    monkeypatch.chdir(ROOT)
    failed, attempted = doctest.testfile("docs/python.md", module_relative=False, encoding="utf-8")
    assert (failed, attempted > 0) == (0, True)


@pytest.mark.parametrize(
    "module",
    [ipts68, its90, uncertainty, sprt, files, units, assurance, thermocouples, cvd, least_squares]
    + [comparisons],
)
def test_every_public_name_is_documented(module):
    page = (ROOT / "docs/python.md").read_text()
    assert [name for name in module.__all__ if not re.search(rf"[`.]{name}\b", page)] == []


def test_command_examples(tmp_path):
    (script,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/commands.md").read_text(), re.DOTALL)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["sh", "-ec", script],
        cwd=tmp_path,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stderr) == (0, "")
    # The file's last water point is the calibration's own.
    assert done.stdout.endswith("TPW,25.5393613,0.0100000\n")


def test_every_link_leads_somewhere():
    def anchors(path):
        titles = re.findall(r"^#+ (.+)", path.read_text(), re.MULTILINE)
        return {re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in titles}

    lost = []
    for page in [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]:
        for name, anchor in re.findall(r"\]\(([^)#:]*)(?:#([^)]+))?\)", page.read_text()):
            target = page.parent / name if name else page
            if not target.exists() or (anchor and anchor not in anchors(target)):
                lost.append(f"{page.name}: {name}#{anchor}")
    assert lost == []
