"""A demonstration laboratory as stored before signatures, with an approval still to be issued."""

import json
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing

import pytest

from tests.live.server import command, environment
from tests.published import ROOT

pytestmark = pytest.mark.slow


def test_it_opens_whole_and_verifies(tmp_path):
    def run(*arguments):
        env = environment(tmp_path) | {"DJANGO_SETTINGS_MODULE": "triplepoint.settings"}
        return subprocess.run(arguments, env=env, cwd=ROOT, capture_output=True, text=True)

    assert "holds no laboratory" in run(*command("verify")).stderr
    with tarfile.open(ROOT / "tests/data/laboratory-before-signatures.tar.xz") as archive:
        archive.extractall(tmp_path / "data")
    refused = run(*command("verify"))
    assert (refused.returncode, "run `serve` once" in refused.stderr) == (2, True)

    done = run(sys.executable, "-m", "tests.live.after_upgrade")
    assert done.returncode == 0, done.stderr
    standings, (old, pending, amended) = zip(*json.loads(done.stdout), strict=True)
    assert standings == ("superseded", "issued", "issued")
    assert ("digitally signed" in old, "digitally signed" in pending) == (False, True)
    assert "Item Was Is Customer's address 2 Sample Street Example Town Moved The res" in amended

    intact = run(*command("verify"))
    assert (intact.returncode, intact.stderr) == (0, "")
    assert "results of 3 reports" in intact.stdout
    with closing(sqlite3.connect(tmp_path / "data/triplepoint.sqlite3")) as database, database:
        database.execute("UPDATE accounts_auditentry SET summary = 'Nothing' WHERE id = 7")
    altered = run(*command("verify", "--json"))
    assert altered.returncode == 1
    assert json.loads(altered.stdout)["altered"] == ["audit entry 7 was changed"]
