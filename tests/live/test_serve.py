"""`triplepoint serve` as real processes."""

import json
import os
import re
import signal
import socket
import sqlite3
import stat
import subprocess
from collections import Counter
from contextlib import closing
from datetime import date, timedelta

import pytest

from tests import pdf
from tests.live.browser import Person
from tests.live.installing import install, run
from tests.live.server import Server, command, environment, is_running, wait_for
from tests.published import APMP_COEFFICIENTS, EXAMPLES, ROOT

HEALTHY = (200, {"database": True, "broker": True, "worker": True})


def refusal(folder, *arguments):
    done = subprocess.run(
        command("serve", *arguments), env=environment(folder), capture_output=True, text=True
    )
    assert done.returncode == 2
    return done.stderr


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_one_signal_stops_every_part(migrated, tmp_path, number):
    migrated(tmp_path / "data")
    with Server(tmp_path) as server:
        parts = server.descendants()
        for part in ("valkey-server", "gunicorn", " worker", " beat"):
            assert any(part in line for line in parts.values())
        server.process.send_signal(number)
        assert server.process.wait() == (-number if number == signal.SIGKILL else 0)
        wait_for(lambda: not any(map(is_running, parts)), "the parts to stop")


def test_first_start(tmp_path):
    with Server(tmp_path) as server:
        assert server.health() == HEALTHY
        secret = tmp_path / "data/secret_key"
        assert stat.S_IMODE(secret.stat().st_mode) == 0o600
        first_run = re.search(r"/first-run/\S+", server.output)[0]
        for path in ("/", "/sign-in/", "/first-run/", "/first-run/?token=wrong"):
            status, page = server.get(path)
            assert (status, "not set up yet" in page) == (403, True)
        assert server.get(first_run)[0] == 200
        assert server.get("/static/triplepoint.css")[0] == 200
        status, page = server.get("/nowhere")
        assert (status, "URLconf" in page) == (404, False)
        assert "is using this data folder" in refusal(tmp_path, "--port", "0")

        (broker,) = (pid for pid, line in server.descendants().items() if "valkey" in line)
        os.kill(broker, signal.SIGSTOP)
        assert server.health() == (503, {"database": True, "broker": False, "worker": False})
        os.kill(broker, signal.SIGKILL)
        wait_for(lambda: server.health() == HEALTHY, "a new broker")
    with Server(tmp_path) as server:
        assert first_run in server.output


def test_a_port_in_use(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "already in use" in refusal(tmp_path, "--port", str(taken.getsockname()[1]))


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


def follow_a_drift_to_its_reports(technician, manager, signatory):
    manager.follow("Assurance")
    manager.sees("not in control", "#verdict")
    manager.sees("Ag cell is on hold", ".hold")
    manager.follow("Control charts of Ga check SPRT")
    assert manager.page.locator("#points tbody tr").count() == 24

    technician.follow("Bench")
    step = technician.page.locator("#steps tr", has_text="Ga check SPRT")
    step.get_by_role("combobox").select_option(label="Port 8")
    step.get_by_role("button", name="Measure").click()
    wait_for(lambda: manager.page.reload() and manager.page.locator(".hold").count(), "the alarm")
    manager.sees("a point beyond the control limit", ".hold")
    manager.sees("Alarm", "#points tbody tr >> nth=0")

    signatory.go("/jobs/3/review/")
    signatory.sees("which is on hold", "[role=alert]")
    manager.follow("Assurance")
    manager.follow("GaTP cell")
    manager.sees("Ga check SPRT raised an alarm", ".hold")
    manager.follow("Affected reports")
    rows = manager.page.locator("#reports tbody tr").all_inner_texts()
    assert [("1001" in rows[0], "Issued" in rows[0]), len(rows)] == [(True, True), 4]
    manager.sees("Example Standards Institute", "#customers")
    manager.sees("calibration@customer.example", "#customers")

    manager.follow("GaTP cell")
    manager.follow("Release")
    manager.submit("Release it", {"Reason": "A second thermometer finds the cell as it was."})
    manager.follow("Assurance")
    manager.follow("Ga check SPRT")
    manager.follow("Release")
    manager.submit("Release it", {"Reason": "The drift is 0.2 mK."})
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


def follow_the_first_calibration(people, server):
    """docs/first-calibration.md, each of whose rows names a role, a link, entries and a button."""
    page = (ROOT / "docs/first-calibration.md").read_text()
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
            entries[label] = ROOT / value.strip("`") if is_file else value or True
        if "Your password" in entries:
            entries["Your password"] = server.passwords[role]
        person.submit(button, entries)
        job = person.page.url
    person.sees("is issued", "#next")
    assert "−1.2370947" in pdf.text_of(person.download("Report of Calibration")).replace("-", "−")


def test_demonstration(migrated, browser, tmp_path, tmp_path_factory):
    """As installed from a wheel."""
    installed = install(tmp_path_factory.mktemp("installed"))
    fit = ("fit", EXAMPLES / "sprt-tin-and-zinc.csv", "--subrange", "TPW-Zn", "--report", "r.pdf")
    for arguments in (fit, ["validate"]):
        run(installed, *arguments, cwd=tmp_path)
    assert "a8" in pdf.text_of((tmp_path / "r.pdf").read_bytes())
    migrated(tmp_path / "data/demo")
    with Server(tmp_path, "--demo", program=installed) as server:
        *staff, (order, order_password) = passwords = list(server.passwords.items())
        people = {name: Person(browser, server.url).sign_in(name, word) for name, word in staff}
        assert list(people) == ["technician", "signatory", "quality_manager", "administrator"]
        tallies = people["administrator"].page.locator(".tallies b").all_inner_texts()
        assert len(tallies) == 5
        assert "0" not in tallies

        # The batch in progress, typed in: its check SPRT moves by 1 mK, so tin is planned again.
        technician = people["technician"]
        technician.follow("Open the Sn plateau")
        technician.submit("Open the plateau", {"Resistance (Ω)": "48.2250"})
        technician.follow("Close the Sn plateau")
        technician.submit("Close the plateau", {"Resistance (Ω)": "48.2251"})
        technician.sees("Sn plateau failed: the check SPRT moved by 1.057 mK")
        technician.sees("Open the Sn plateau", "#next")

        technician.follow("Equipment")
        technician.follow("Simulated Isotech microK")
        technician.submit("Test connection")
        technician.sees("Passed Isothermal Technology,microK", "#connection")

        measure_with_a_worker_killed(technician, server)

        study_the_uncertainty(people["quality_manager"])

        signatory = people["signatory"]
        follow_a_drift_to_its_reports(technician, people["quality_manager"], signatory)
        signatory.go("/")
        signatory.follow("Job 3 · 1003")
        signatory.sees("waiting for a signatory", "#next")
        signatory.follow("Review and approve")
        signatory.submit("Approve the report", {"Your password": server.passwords["signatory"]})
        signatory.sees("is issued", "#next")
        pages = pdf.pages_of(signatory.download("Report of Calibration"))
        assert all("SIMULATED DATA" in page for page in pages)

        customer = Person(browser, server.url)
        customer.go("/portal/")
        customer.submit("Show the status", {"Username": order, "Password": order_password})
        customer.sees("Report approved, shipped")

        follow_the_first_calibration(people, server)
        run_the_documented_script(technician, server)
    assert [path.name for path in (tmp_path / "data").iterdir()] == ["demo"]
    with Server(tmp_path, "--demo", program=installed) as server:
        assert list(server.passwords.items()) == passwords
