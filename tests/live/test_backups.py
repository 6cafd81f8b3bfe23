"""The commands themselves, each in a process of its own."""

import hashlib
import json
import re
import sqlite3
import stat
import subprocess
import sys
import tarfile
import zipfile
from contextlib import closing

import pytest

from tests.live.server import Server, command, environment, wait_for
from tests.live.services import PostgreSQL
from tests.published import ROOT, SPRT_4415_OHM

# Each was made on SQLite, by the release that it names. None is ever changed or removed.
ONE_REPORT, OPEN_WORK = (
    ROOT / "tests/data/backups" / name for name in ("0.1.0.zip", "0.1.0-open-work.zip")
)


def run(folder, *arguments, **settings):
    env = environment(folder) | settings
    return subprocess.run(command(*arguments), env=env, capture_output=True, text=True)


def rows_in(path):
    with zipfile.ZipFile(path) as archive:
        tables = (each for each in archive.namelist() if each.startswith("tables/"))
        lines = {name: list(map(json.loads, archive.read(name).splitlines())) for name in tables}
    return {
        name: [dict(zip(h, r, strict=True)) for r in rows] for name, (h, *rows) in lines.items()
    }


def assert_nothing_lost(before, after):
    """Every value of every row, but for what Django and the audit trail keep up themselves."""
    found = rows_in(after)
    for name, rows in rows_in(before).items():
        if name.startswith(("tables/django_", "tables/auth_", "tables/accounts_audithead")):
            continue
        key = next(iter(rows[0])) if rows else None
        kept = {each[key]: each for each in found[name]} if rows else {}
        for row in rows:
            assert {column: kept[row[key]][column] for column in row} == row, name


def test_the_released_backups_have_not_been_renewed():
    found = {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()[:32]
        for path in ONE_REPORT.parent.iterdir()
    }
    assert found == {
        ONE_REPORT.name: "65e4bc81846f1b46b34321f7a5ecb2e8",
        OPEN_WORK.name: "c68dcc5c53769e27f7f4bb7c07bfeaea",
    }


def files_in(path):
    with zipfile.ZipFile(path) as archive:
        return {n: archive.read(n) for n in archive.namelist() if n.startswith(("files/", "keys/"))}


@pytest.mark.slow
def test_a_released_laboratory_finishes_its_open_work(tmp_path):
    restored, finished = tmp_path / "restored.zip", tmp_path / "finished.zip"
    done = run(tmp_path, "restore", OPEN_WORK)
    assert (done.returncode, "results of 11 reports" in done.stdout) == (0, True), done.stderr
    # Its conceded report left the miss out, and its tables all still hold.
    assert "SOFTWARE: report 2026-0009" in done.stdout
    assert "Largest uncertainty TPW-In, U / mK: 0.36 then, 1.5 now" in done.stdout
    assert ("The table would move" in done.stdout, "refused" in done.stdout) == (False, False)
    assert run(tmp_path, "backup", restored).returncode == 0
    assert_nothing_lost(OPEN_WORK, restored)
    tables = rows_in(restored)
    numbers = {
        row["id"]: row["report_number"] for row in tables["tables/calibration_approval.jsonl"]
    }
    assert {
        row["certificate"]: numbers[row["own_report_id"]]
        for row in tables["tables/instruments_equipment.jsonl"]
        if row["own_report_id"]
    } == {"Report 2026-0005": "2026-0005"}

    env = environment(tmp_path) | {"DJANGO_SETTINGS_MODULE": "triplepoint.settings"}
    finishing = [sys.executable, "-m", "tests.live.finish_open_work"]
    done = subprocess.run(finishing, env=env, cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    documents = {serial: " ".join(pages) for serial, pages in json.loads(done.stdout).items()}
    assert len(documents) == 27
    assert "A lead is open." in documents.pop("letter-waiting")
    for serial_number, text in documents.items():
        assert serial_number in text
        assert "DRAFT" not in text
    # These are all the thermometer of SP 250-81 Appendix A.
    for serial_number in ("not-arrived", "to-anneal", "on-a-plateau", "analysis-waiting"):
        printed_ohm = re.search(r"R\(273.16 K\) / Ω (\S+)", documents[serial_number])[1]
        assert float(printed_ohm) == pytest.approx(SPRT_4415_OHM, abs=1e-7)

    assert run(tmp_path, "backup", finished).returncode == 0
    assert all(job["closed_at"] for job in rows_in(finished)["tables/calibration_job.jsonl"])
    assert files_in(OPEN_WORK).items() <= files_in(finished).items()
    with PostgreSQL() as database:
        done = run(tmp_path / "moved", "restore", finished, DATABASE_URL=database.create("moved"))
    # One for each job but the rejected one, and one for the amendment.
    assert (done.returncode, "results of 27 reports" in done.stdout) == (0, True), done.stderr


@pytest.mark.slow
def test_a_released_backup_opens_on_postgresql_and_then_on_sqlite(tmp_path):
    archive = ONE_REPORT
    there, back = tmp_path / "there", tmp_path / "back"
    copy, later = tmp_path / "copy.zip", tmp_path / "later.zip"
    with PostgreSQL() as database:
        url = {"DATABASE_URL": database.create("laboratory")}
        done = run(there, "restore", archive, **url)
        assert (done.returncode, "Nothing has been altered" in done.stdout) == (0, True), (
            done.stderr
        )
        again = run(there, "restore", archive, **url)
        assert (again.returncode, "nothing is overwritten" in again.stderr) == (2, True)
        assert run(there, "backup", copy, **url).returncode == 0
        assert_nothing_lost(archive, copy)
        assert "is not overwritten" in run(there, "backup", copy, **url).stderr
        # It goes on working there: an amendment is approved, and signed with the restored key.
        env = environment(there) | url | {"DJANGO_SETTINGS_MODULE": "triplepoint.settings"}
        subprocess.run(
            [sys.executable, "-m", "tests.live.after_restore"], env=env, cwd=ROOT, check=True
        )
        assert run(there, "backup", later, **url).returncode == 0
    assert stat.S_IMODE(later.stat().st_mode) == 0o600
    (key,) = (there / "data/keys").iterdir()
    (back / "data/keys").mkdir(parents=True)
    (back / "data/keys" / key.name).touch()  # as an attempt on a full disk might have left it
    done = run(back, "restore", later)
    assert (back / "data/keys" / key.name).read_bytes() == key.read_bytes()
    assert (done.returncode, "results of 2 reports" in done.stdout) == (0, True), done.stderr

    # On SQLite, a backup does not wait for a writer, and has nothing of its unfinished work.
    with closing(sqlite3.connect(back / "data/triplepoint.sqlite3")) as database:
        database.execute("UPDATE calibration_customer SET address = 'Unfinished'")
        with subprocess.Popen(
            command("backup", last := tmp_path / "last.zip"), env=environment(back)
        ) as process:
            wait_for(last.exists, "the backup")
            database.rollback()
    assert process.returncode == 0
    assert_nothing_lost(later, last)

    for damaged in (back / "data/keys" / key.name, next((back / "data/files").rglob("*.pdf"))):
        damaged.write_bytes(b"")
    done = run(back, "backup", tmp_path / "damaged.zip")
    assert (done.returncode, done.stderr.count("the backup is not whole")) == (1, 2)


def rewritten(path, name, change):
    with zipfile.ZipFile(ONE_REPORT) as source, zipfile.ZipFile(path, "w") as copy:
        for each in source.namelist():
            if (
                content := change(source.read(each)) if each == name else source.read(each)
            ) is not None:
                copy.writestr(each, content)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("tables/calibration_reading.jsonl", lambda c: c.replace(b"25.", b"26.", 1), "altered"),
        ("tables/calibration_job.jsonl", lambda c: None, "not those that its manifest lists"),
        ("manifest.json", lambda c: c.replace(b'version": 1', b'version": 99'), "a later version"),
        (
            "manifest.json",
            lambda c: c.replace(b"0001_initial", b"9999_later", 1),
            "a later version",
        ),
        ("manifest.json", lambda c: b"[]", "not a backup"),
        (None, None, "damaged"),
    ],
)
def test_a_bad_archive_restores_nothing(tmp_path, name, change, cause):
    if name:
        rewritten(tmp_path / "bad.zip", name, change)
    else:
        (tmp_path / "bad.zip").write_bytes(ONE_REPORT.read_bytes()[:-5000])
    done = run(tmp_path, "restore", tmp_path / "bad.zip")
    assert (done.returncode, cause in done.stderr) == (2, True), done.stderr
    assert not (tmp_path / "data/files").exists()


@pytest.mark.slow
def test_serve_backs_up_before_it_upgrades(tmp_path):
    with tarfile.open(ROOT / "tests/data/laboratory-before-signatures.tar.xz") as old:
        old.extractall(tmp_path / "data")
    (tmp_path / "data/backups").write_text("In the way")
    assert "nothing was upgraded" in run(tmp_path, "serve", "--port", "0").stderr
    (tmp_path / "data/backups").unlink()
    with Server(tmp_path) as server:
        assert "Backed up to" in server.output
    (archive,) = (tmp_path / "data/backups").glob("before-upgrade-*.zip")
    assert "tables/api_token.jsonl" not in rows_in(archive)
    with PostgreSQL() as database:
        done = run(tmp_path / "again", "restore", archive, DATABASE_URL=database.create("old"))
    assert (done.returncode, "Nothing has been altered" in done.stdout) == (0, True), done.stderr
