"""Five simulated SPRTs from as received to approved reports, by buttons alone."""

import json
import re
import sqlite3
import subprocess
from contextlib import closing, contextmanager

import pytest

from tests.helpers.bench import PORTS, largest_error_mk
from tests.live.browser import ROOM, Person
from tests.live.reading_reports import zero_power_calibration
from tests.live.seed_bench import ANNEALING_SPEED, PASSWORD
from tests.live.server import Server, command, environment
from tests.live.simulator import truth
from tests.live.steps import anneal, approve, measure_everything

NAMES = [f"SPRT-{number}" for number in range(1, 6)]


@contextmanager
def station(server, name):
    (line,) = (each for each in server.descendants().values() if "valkey" in each)
    broker = {"REDIS_URL": "redis+socket://" + re.search(r"/\S+broker\.sock", line)[0]}
    env = environment(server.folder) | broker
    with subprocess.Popen(command("station", name), env=env) as process:
        try:
            yield
        finally:
            process.terminate()


def verify(folder):
    done = subprocess.run(command("verify", "--json"), env=environment(folder), capture_output=True)
    found = json.loads(done.stdout)
    assert found["counts"]["reports"] == 5
    return done.returncode, found["altered"], found["software_differences"]


@pytest.mark.slow
@pytest.mark.longest
def test_from_aluminium_to_argon(seed, browser, tmp_path):
    # In a furnace and in the cells, nothing depends on the clock's rate.
    seed("seed_bench", ANNEALING_SPEED)

    with Server(tmp_path) as server:
        technician = Person(browser, server.url).sign_in("technician", PASSWORD)
        assert measure_everything(technician, PORTS) == 5
        # The first anneal takes their strain out, and the second shows that it is gone.
        for _ in range(2):
            anneal(technician, "Furnace", NAMES, lambda: station(server, "annealing"))
            assert measure_everything(technician, PORTS) == 5
        for number in range(1, 6):
            technician.go(f"/jobs/{number}/batch/")
            technician.submit("Put it in the batch", {"Batch": "B2" if number > 1 else "A new"})
        # At each of seven points: two checks, five thermometers, and each SPRT's water point.
        assert measure_everything(technician, PORTS) == 7 * 13
        technician.photograph()

        for number in range(1, 6):
            technician.go(f"/jobs/{number}/analyse/")
            technician.submit("Start the analysis", ROOM if number == 1 else {})
        signatory = Person(browser, server.url).sign_in("signatory", PASSWORD)
        for number in range(1, 6):
            approve(signatory, number, PASSWORD)
        for number, name in enumerate(NAMES, 1):
            signatory.go(f"/jobs/{number}/")
            signatory.sees("is issued", "#next")
            report = signatory.download("Report of Calibration")
            error_mk = largest_error_mk(zero_power_calibration(report), truth().thermometers[name])
            print(f"{name}: at most {error_mk:.3f} mK from the truth")
            assert error_mk < 0.1
    assert "Traceback" not in server.everything_printed

    assert verify(tmp_path) == (0, [], [])
    with closing(sqlite3.connect(tmp_path / "data/triplepoint.sqlite3")) as database, database:
        database.execute(
            "UPDATE instruments_rawreading SET text = '+0.250000000B' WHERE id = "
            "(SELECT MAX(id) FROM instruments_rawreading WHERE counted)"
        )
    status, (reading, report), _ = verify(tmp_path)
    assert (status, "or one of its readings, was changed" in reading) == (1, True)
    assert "no longer follows from its readings" in report
