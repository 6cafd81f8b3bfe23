import json
import shutil
import subprocess
import sys

import pytest
from pypdf import PdfReader

from tests.published import ROOT
from triplepoint.cli import main


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_the_installation_passes(tmp_path, capsys):
    assert main(["validate", "--json", "--report", str(tmp_path / "record.pdf")]) == 0
    cases = json.loads(capsys.readouterr().out)["cases"]
    assert all(each["passed"] and each["largest_error"] <= each["tolerance"] for each in cases)
    assert {862, 815, 1001} < {each["values"] for each in cases}
    record = text_of(tmp_path / "record.pdf")
    assert f"All {len(cases)} cases pass" in record
    assert all(each["source"].partition(",")[0] in record for each in cases)


@pytest.mark.parametrize(
    ("module", "right", "wrong", "failing"),
    [
        ("its90/reference.py", "1.64650916", "1.64650961", "Reference function at the fixed"),
        ("uncertainty/published.py", ".28, .18, .12", ".28, .08, .12", "Coverage"),
        ("cvd.py", "-5.775e-7", "-5.757e-7", "A Pt100's resistance"),
        ("cvd.py", "-5.775e-7", "float('nan')", "A Pt100's resistance"),
    ],
)
def test_a_wrong_constant_fails(tmp_path, module, right, wrong, failing):
    copy = shutil.copytree(ROOT / "thermometry", tmp_path / "thermometry") / module
    assert right in copy.read_text()
    copy.write_text(copy.read_text().replace(right, wrong))
    report = ["--report", "record.pdf"] * module.startswith("its90")
    done = subprocess.run(
        [sys.executable, "-m", "triplepoint", "validate", "--json", *report],
        cwd=tmp_path,  # where the changed copy is found first
        capture_output=True,
    )
    assert done.returncode == 1, done.stderr
    verdicts = {each["name"]: each["passed"] for each in json.loads(done.stdout)["cases"]}
    assert [passed for name, passed in verdicts.items() if name.startswith(failing)] == [False]
    assert verdicts["Thermocouples of the eight letter types"]
    assert not report or "FAILED: do not use" in text_of(tmp_path / "record.pdf")
