"""The demonstration's accounts, reports, hold and API, as installed from a wheel."""

import json
import os
import re
import signal
import sqlite3
from collections import Counter
from contextlib import closing
from datetime import date, timedelta

import pytest

from tests import pdf
from tests.live.browser import Person
from tests.live.installing import run
from tests.live.server import Server, environment, wait_for
from tests.live.simulator import truth
from tests.live.steps import measure_next
from tests.published import APMP_COEFFICIENTS, ROOT

pytestmark = pytest.mark.slow
TWO_CURRENTS = (
    ("Resistance (Ω)", "Current (mA)"),
    ("Second resistance (Ω)", "Second current (mA)"),
)


def stored(server, query):
    with closing(sqlite3.connect(server.folder / "data/demo/triplepoint.sqlite3")) as database:
        return database.execute(query).fetchall()


def measure_with_a_worker_killed(technician, server):
    readings = "SELECT id, sweep, counted, text FROM instruments_rawreading ORDER BY id"
    (worker,) = (pid for pid, line in server.descendants().items() if "--queues bench" in line)
    technician.follow("Bench")
    step = technician.page.locator("#steps tr", has_text="s/n SPRT-1")
    step.get_by_role("combobox").select_option(label="Port 1")
    step.get_by_role("button", name="Measure").click()
    wait_for(lambda: len(stored(server, readings)) > 20, "the second set")
    os.kill(worker, signal.SIGKILL)
    before = stored(server, readings)
    technician.sees("Measuring", ".run")

    technician.sees("Done", ".run")
    after = stored(server, readings)
    assert after[: len(before)] == before
    counts = Counter(sweep for _, sweep, counted, _ in after if counted)
    assert (list(counts.values()).count(9), max(counts.values())) == (8, 9)
    attempts = "SELECT attempts FROM background_task WHERE name = 'instruments.measure'"
    assert stored(server, attempts) == [(2,)]
    assert stored(server, "SELECT COUNT(run_id) FROM calibration_measurement") == [(1,)]


def study_the_uncertainty(manager):
    manager.follow("Equipment")
    manager.follow("Budget of Ag cell")
    manager.follow("Draft a new version")
    row = manager.page.get_by_role("group", name="Component 5", exact=True)
    row.get_by_label("Degrees of freedom").fill("4")
    manager.submit("Save the draft", {"Coverage by": "a prob", "Factor or probability": "95"})
    manager.follow("Approve the draft")
    manager.submit("Approve it")
    manager.sees("95 %, so k = 2.34")  # 4 × (0.605/0.52)⁴ = 7.4 degrees of freedom

    manager.go("/jobs/3/")
    manager.sees("4. Analysis")
    manager.follow("Study the uncertainty")
    manager.sees("Al: Repeatability of the realization")
    for page in ("With and without correlations", "Against temperature", "What if"):
        manager.follow(page)
        manager.sees("Temperature" if page != "What if" else "All inputs", ".chart >> nth=0")
    manager.follow("Covariance")
    manager.sees("c7")
    manager.follow("Monte Carlo")
    manager.follow("Run Monte Carlo")
    manager.submit("Start", {"Draws": "50000"})
    manager.sees("W(Al)", ".trial")
    manager.follow("In use")
    manager.submit("Calculate", {"Your water triple point (mK)": "0.1"})
    manager.sees("Total / °C", "#results")
    assert manager.script_errors == []


def read_an_issued_report(visitor):
    visitor.go("/")
    assert visitor.page.locator("#tours h3").count() == 8
    assert visitor.page.locator("#tours .first-step a").count() == 8
    report = visitor.download("Open report")
    assert all("SIMULATED DATA" in page for page in pdf.pages_of(report))
    assert "digitally signed" in pdf.text_of(report)


def trace_the_planted_hold(manager):
    manager.go("/")
    manager.follow("See the affected reports")
    rows = manager.page.locator("#reports tbody tr").all_inner_texts()
    assert [("1001" in rows[0], "1005" in rows[1]), len(rows)] == [(True, True), 2]
    assert all("Issued" in row for row in rows)
    manager.sees("Example Standards Institute", "#customers")
    manager.sees("Example Instruments", "#customers")
    manager.follow("Assurance")
    manager.sees("not in control", "#verdict")
    manager.sees("Old GaTP cell is on hold", ".hold:has-text('Sample purity')")
    manager.sees("Old Ga check SPRT raised an alarm", ".hold:has-text('alarm')")
    manager.follow("Old Ga check SPRT")
    manager.follow("Control charts")
    manager.sees("Alarm", "#points tbody tr >> nth=0")


def typed_check(error_mk):
    """The check SPRT in the indium cell, whose 18 cm of head add 0.594 mK."""
    check, entries = truth().thermometers["check"], {}
    for current_ma, (resistance, current) in zip((1.0, 1.414), TWO_CURRENTS, strict=True):
        check.temperature_k = 429.7485 + (0.594 + error_mk) / 1000
        resistance_ohm = check.resistance_ohm(current_ma, 0.1 / 0.0255)
        entries |= {resistance: f"{resistance_ohm:.7f}", current: current_ma}
    return entries


def follow_a_bad_plateau_to_its_reports(technician, manager, signatory):
    """Typed in: its check SPRT is 0.5 mK off its chart, and then moves by 1 mK."""
    manager.follow("Assurance")
    manager.follow("Control charts of In check SPRT")
    # Two years of months, and the plateau of jobs 2 to 4.
    assert manager.page.locator("#points tbody tr").count() == 24 + 1

    technician.go("/")
    technician.follow("SPRT-1")
    technician.follow("Open the In plateau")
    technician.submit("Open the plateau", typed_check(0.5))
    technician.follow("Close the In plateau")
    technician.submit("Close the plateau", typed_check(1.5))
    technician.sees(re.compile(r"In plateau failed: the check SPRT moved by (1\.00|0\.99)\d mK"))
    technician.sees("Open the In plateau", "#next")

    assert measure_next(technician, {})  # the check SPRT's water point, which charts the plateau
    wait_for(lambda: manager.page.reload() and manager.page.locator(".hold").count(), "the alarm")
    manager.sees("a point beyond the control limit", ".hold")
    manager.sees("Alarm", "#points tbody tr >> nth=0")

    signatory.go("/jobs/3/review/")
    signatory.sees("which is on hold", "[role=alert]")
    manager.follow("Assurance")
    manager.follow("In cell")
    manager.sees("In check SPRT raised an alarm", ".hold")
    manager.follow("Affected reports")
    rows = manager.page.locator("#reports tbody tr").all_inner_texts()
    assert [("1002" in rows[0], "Issued" in rows[0]), len(rows)] == [(True, True), 3]
    manager.sees("Example Standards Institute", "#customers")
    manager.sees("calibration@customer.example", "#customers")

    manager.follow("In cell")
    manager.follow("Release")
    manager.submit("Release it", {"Reason": "A second thermometer finds the cell as it was."})
    manager.follow("Assurance")
    manager.follow("In check SPRT")
    manager.follow("Release")
    manager.submit("Release it", {"Reason": "The plateau was mistyped."})
    manager.sees("Not put right yet: Check SPRT (failed)", "[role=alert]")
    manager.submit("Release it", {"Release it only until": date.today() + timedelta(9)})  # noqa: DTZ011
    assert not manager.page.locator(".hold").count()


def run_the_documented_script(technician, server):
    technician.follow("Settings")
    technician.follow("API tokens")
    technician.follow("Make a token")
    typed = {"What it is for": "LIMS", "It may change things, as you may": True}
    technician.submit("Make it", typed | {"Your password": server.passwords["technician"]})
    token = technician.page.locator("#token").inner_text()
    (script,) = re.findall(r"```sh\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL)
    script = script.replace("http://127.0.0.1:8000", server.url).replace("tp_…", token)
    found = environment(server.folder) | {"no_proxy": "*"}
    first, again = (run("sh", "-ec", script, cwd=ROOT, env=found) for _ in range(2))
    *_, coefficients, last = first.splitlines()
    expected = {name: APMP_COEFFICIENTS["psb"][name] for name in ("a8", "b8")}
    assert json.loads(coefficients) == [pytest.approx(expected, rel=1e-7)]
    assert ("Awaiting approval" in last, again) == (True, first)


def test_demonstration(installed, browser, tmp_path):
    start = [installed / "bin/triplepoint", "serve"]
    with Server(tmp_path, "--demo", start=start) as server:
        *staff, (order, order_password) = passwords = list(server.passwords.items())
        people = {name: Person(browser, server.url).sign_in(name, word) for name, word in staff}
        assert list(people) == ["technician", "signatory", "quality_manager", "administrator"]
        tallies = people["administrator"].page.locator(".tallies b").all_inner_texts()
        assert len(tallies) == 5
        assert "0" not in tallies

        technician = people["technician"]
        read_an_issued_report(technician)
        trace_the_planted_hold(people["quality_manager"])

        technician.follow("Equipment")
        technician.follow("Simulated Isotech microK")
        technician.submit("Test connection")
        technician.sees("Passed Isothermal Technology,microK", "#connection")

        measure_with_a_worker_killed(technician, server)

        study_the_uncertainty(people["quality_manager"])

        signatory = people["signatory"]
        follow_a_bad_plateau_to_its_reports(technician, people["quality_manager"], signatory)
        signatory.go("/")
        signatory.follow("Job 3 · 1003")
        signatory.sees("waiting for a signatory", "#next")
        signatory.follow("Review and approve")
        signatory.sees("releases of equipment from holds changed", "[role=alert]")
        signatory.follow("Make a new draft")
        signatory.submit("Make a new draft")
        signatory.sees("waiting for a signatory", "#next")
        signatory.follow("Review and approve")
        signatory.submit("Approve the report", {"Your password": server.passwords["signatory"]})
        signatory.sees("is issued", "#next")
        pages = pdf.pages_of(signatory.download("Report of Calibration"))
        assert all("SIMULATED DATA" in page for page in pages)
        assert "In cell was used for this work, and has been on hold" in " ".join(pages)

        customer = Person(browser, server.url)
        customer.go("/portal/")
        customer.submit("Show the status", {"Username": order, "Password": order_password})
        customer.sees("Report approved, shipped")

        run_the_documented_script(technician, server)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
    with Server(tmp_path, "--demo", start=start) as server:
        assert list(server.passwords.items()) == passwords
