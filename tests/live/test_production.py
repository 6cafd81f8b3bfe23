"""The compose file's services on real PostgreSQL and Redis, and what may befall them."""

import random
import re
import resource
import signal
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from celery import Celery

from tests.helpers.bench import largest_error_mk
from tests.helpers.laboratory import PASSWORD
from tests.live.compose import PARTS, SERVICES, Compose
from tests.live.production import (
    CLOCKS_CHANGE_EVERY_S,
    Production,
    reading,
    restless_zone,
    results,
)
from tests.live.seed_bench import ANNEALING_SPEED
from tests.live.server import command
from tests.live.simulator import simulator, truth
from tests.published import ROOT
from tests.reports.test_signatures import bundle
from thermometry import its90

READINGS = "SELECT id, run_id, sweep, counted, text FROM instruments_rawreading ORDER BY id"
moments = random.Random(1990)


def test_the_compose_file_has_no_secret_and_no_privilege():
    text = (ROOT / "docker-compose.yml").read_text()
    assert set(re.findall(r"\$\{\w*(?:PASSWORD|KEY)(.*?)\}", text)) == {":?"}
    for name, service in SERVICES.items():
        assert (service["user"] not in ("root", "0"), service["cap_drop"]) == (True, ["ALL"])
        assert "healthcheck" in service or name == "migrate"
        assert ("keys:/keys" in service.get("volumes", [])) == (name == "signer")
    assert "volumes" not in SERVICES["bench"]


def at_once(*actions):
    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(lambda action: action(), actions))


def it_starts_as_deployed(lab):
    compose = lab.compose
    for name in PARTS:
        lab.until(lambda name=name: compose.is_healthy(name), name)
    assert compose.run("bench", *command("alive", "bench.absent")).returncode == 1
    assert "no issues" in lab.python("manage.py", "check", "--deploy", "--fail-level", "WARNING")
    plain = compose.request("GET", "/", {"X-Forwarded-Proto": "http"})
    assert plain.headers["Location"] == "https://lab.example/"
    assert "Strict-Transport-Security" in lab.page("technician", "/").headers

    (file := compose.folder / "key.p12").write_bytes(bundle())
    words, typed = command("install-key", str(file), "--user", "administrator"), "\nsésame \n"
    assert "Only the worker that signs" in compose.run("web", *words, input=PASSWORD + typed).stderr
    assert compose.run("signer", *words, input=PASSWORD + typed).returncode == 0


def annealed(lab):
    (furnace,) = lab.do("/equipment/?name=Furnace")["results"]
    number = len(lab.do("/anneals/")["results"]) + 1
    lab.do("/bench/anneal/", {"jobs": [1], "furnace": furnace["id"], "consent": "The desk"})
    lab.until(lambda: lab.do(f"/firings/{number}/")["phase"] == "ready", "the furnace")
    lab.do(f"/firings/{number}/control/", {"action": "loaded"})
    lab.until(lambda: len(lab.do("/anneals/")["results"]) == number, "the anneal")
    return lab.do(f"/anneals/{number}/")


def the_clocks_change_during_an_anneal(lab):
    measure_next(lab)
    anneal = annealed(lab)
    soak = [at for (at,) in lab.query("SELECT at FROM instruments_furnacereading ORDER BY id")]
    ((started,),) = lab.query("SELECT soak_started_at FROM instruments_firing")
    elapsed_s = (soak[-1] - started).total_seconds()
    assert elapsed_s > 2 * CLOCKS_CHANGE_EVERY_S
    # An hour too many or too few would be 2,000 of the furnace's.
    assert 8 <= anneal["duration_h"] <= elapsed_s / 3600 * ANNEALING_SPEED + 0.1
    seconds = [each.timestamp() for each in soak if each >= started]
    zones = f"import time; print(*(time.localtime(each).tm_zone for each in {seconds}))"
    told = lab.python("-c", f"import django; django.setup(); {zones}")
    assert set(told.split()) == {"WIN", "SUM"}


def measure_next(lab, fault=None):
    step = lab.do("/bench/measure/")["fields"]["step"]["choices"][0]["value"]
    lab.do("/bench/measure/", {"step": step, "socket": "1/1" if "job:" in step else "1/8"})
    ((run,),) = lab.query("SELECT MAX(id) FROM instruments_run")
    before = []
    if fault:
        count, before = len(lab.query(READINGS)) + moments.randrange(1, 15), None
        while len(before := lab.query(READINGS)) < count and not is_done(lab, run):
            time.sleep(0.005)
        fault()
    lab.until(lambda: is_done(lab, run) or lab.retry_what_failed(), f"run {run}")
    after = lab.query(READINGS)
    assert after[: len(before)] == before
    sets = Counter(sweep for _, of, sweep, counted, _ in after if counted and of == run)
    assert (list(sets.values()).count(9), max(sets.values())) == (4, 9)
    assert lab.query(f"SELECT COUNT(*) FROM calibration_measurement WHERE run_id = {run}") == [(1,)]


def is_done(lab, run):
    ((state, message),) = lab.query(f"SELECT state, message FROM instruments_run WHERE id = {run}")
    assert state != "failed", message
    return state == "done"


def deliver_everything_twice(lab):
    with Celery(broker=lab.compose.broker.url(), set_as_current=False) as app:
        for pk, queue in lab.query(
            "SELECT id, queue FROM background_task ORDER BY id DESC LIMIT 9"
        ):
            for _ in range(2):
                app.send_task("background.run", [pk], queue=queue or "celery")


def restart(service, how, after_s=0.0):
    service.stop(how)
    time.sleep(after_s)
    service.start()


def when_running(lab, name):
    """Returns at a random moment of that task."""
    begun = f"SELECT state FROM background_task WHERE name = '{name}' ORDER BY id DESC LIMIT 1"
    lab.until(lambda: lab.query(begun) not in ([], [("waiting",)]), name)
    time.sleep(moments.uniform(0, 0.3))


def faults_from_the_bench_to_the_signature(lab):
    compose = lab.compose

    def all_die(*names):
        for name in names:
            compose.kill(name)
        restart(compose.broker, signal.SIGKILL)

    measure_next(lab, lambda: compose.kill("bench"))
    annealed(lab)  # the first took its strain out, which moved it by more than the limit
    measure_next(lab)
    lab.do("/jobs/1/batch/", {})
    measure_next(lab, lambda: all_die("web", "worker"))
    measure_next(lab, lambda: restart(compose.database, signal.SIGQUIT, after_s=8))
    measure_next(lab, lambda: deliver_everything_twice(lab))
    while lab.do("/bench/measure/")["fields"]["step"]["choices"]:
        measure_next(lab)

    # With no worker there, the job says so; and the broker then loses what it was given.
    compose.processes["analyst"].send_signal(signal.SIGSTOP)
    lab.analyse(1)
    assert "waiting for a worker" in lab.do("/jobs/1/")["next"]["situation"]
    compose.broker.client().flushall()
    compose.kill("analyst")
    when_running(lab, "calibration.analyse")
    all_die("analyst")
    when_running(lab, "reports.draft")
    deliver_everything_twice(lab)
    assert lab.signing(1)().status_code == 302
    when_running(lab, "reports.issue")
    all_die("signer", "web")
    job = lab.wait_for_job(1, lambda job: job["issued_document"])

    assert [each["kind"] for each in lab.do("/documents/")["results"]] == ["report", "draft"]
    (analysis,) = lab.do("/analyses/")["results"]
    found = analysis["results"]["calibrations"][0]
    zero_power = its90.Calibration(found["r_tpw_ohm"], found["coefficients"])
    assert largest_error_mk(zero_power, truth().thermometers["SPRT-1"]) < 0.1
    assert job["status"] == "Report approved"
    lab.assert_whole()


def the_web_server_dies_in_mid_request(lab):
    pk = lab.at_calibration()
    lab.do(f"/jobs/{pk}/batch/", {})

    def kill():
        time.sleep(moments.uniform(0.01, 0.08))
        lab.compose.processes["web"].kill()

    at_once(
        lambda: lab.do(
            f"/jobs/{pk}/points/Ga/",
            reading("GaTP") | {"corrections": "GaTP", "without_check_sprt": True},
        ),
        kill,
    )
    assert lab.do(f"/measurements/?job={pk}&point=GaTP")["count"] == 1


def limit_files(lab, name, size):
    """Writes then fail as they do on a full disk, though with another error's number."""
    pid = lab.compose.processes[name].pid
    children = (f.read_text().split() for f in Path(f"/proc/{pid}/task").glob("*/children"))
    for each in (pid, *(int(child) for found in children for child in found)):
        resource.prlimit(each, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))


def two_sign_at_once_and_there_is_no_room(lab):
    pk = lab.at_calibration()
    lab.do(f"/jobs/{pk}/batch/", {})
    limit_files(lab, "web", 1000)
    refused = lab.call(f"/jobs/{pk}/upload/", results("x" * 2000))
    assert (refused.status_code, "could not be stored" in refused.text) == (409, True)
    assert lab.do(f"/measurements/?job={pk}")["count"] == 1
    limit_files(lab, "web", resource.RLIM_INFINITY)
    lab.do(f"/jobs/{pk}/upload/", results("x" * 2000))

    lab.analyse(pk)
    presses = [lab.signing(pk, who) for who in ("signatory", "second")]
    limit_files(lab, "signer", 20_000)
    assert sorted(each.status_code for each in at_once(*presses)) == [200, 302]
    lab.until(lambda: "could not be stored" in lab.page("technician", f"/jobs/{pk}/").text, "it")
    assert "could not be stored" in lab.page("technician", "/status/").text
    assert lab.call(f"/jobs/{pk}/ship/", {"carrier": "Van"}).status_code == 409
    limit_files(lab, "signer", resource.RLIM_INFINITY)
    lab.wait_for_job(pk, lambda job: job["issued_document"])
    assert list((lab.compose.folder / "files").rglob(".*")) == []


def several_want_the_last_place(lab):
    first, *others = (lab.at_calibration() for _ in range(7))
    batch = lab.do(f"/jobs/{first}/batch/", {})["record"]["batch"]
    asks = [
        lambda pk=pk: lab.call(f"/jobs/{pk}/batch/", {"batch": batch}).status_code for pk in others
    ]
    assert [ask() for ask in asks[:3]] == [200] * 3
    assert sorted(at_once(*asks[3:])) == [200, 409, 409]


def a_backup_while_work_goes_on(lab):
    compose = lab.compose
    with ThreadPoolExecutor(1) as pool:
        made = pool.submit(compose.run, "signer", *command("backup"))
        while not made.done():
            lab.do("/customers/new/", {"name": str(time.time()), "address": "Here"})
    assert (made.result().returncode, made.result().stderr) == (0, "")
    assert "Everything is running" in lab.until(
        lambda: "▲" not in (page := lab.page("technician", "/status/").text) and page, "the status"
    )
    with Compose(compose.folder / "restored", database=compose.database) as new:
        done = new.run("signer", *command("restore", made.result().stdout.strip()))
        assert "results of 2 reports" in done.stdout, done.stderr
        assert (done.returncode, new.query(READINGS)) == (0, lab.query(READINGS))


@pytest.mark.slow
@pytest.mark.longest
def test_in_production(tmp_path):
    settings = restless_zone(tmp_path / "zones") | {"TRIPLEPOINT_LEASE_S": "6"}
    settings["TRIPLEPOINT_API_RATE"] = "100000"
    with simulator(ANNEALING_SPEED) as simulated, Compose(tmp_path, settings) as compose:
        lab = Production(compose, simulated)
        for stage in (
            it_starts_as_deployed,
            the_clocks_change_during_an_anneal,
            faults_from_the_bench_to_the_signature,
            the_web_server_dies_in_mid_request,
            two_sign_at_once_and_there_is_no_room,
            several_want_the_last_place,
            a_backup_while_work_goes_on,
        ):
            print(time.strftime("%X"), stage.__name__)
            stage(lab)
        lab.assert_whole()

    assert [each.parent.name for each in tmp_path.glob("*/*.p12")] == ["keys"]
    assert not (tmp_path / "bench/files").exists()
    logs = compose.logs
    assert re.search(r"\[request:\w+ job:1\]: Queued task:(\d+), reports.issue", logs)
    assert re.search(r"\[task:\d+ job:1\]: reports.draft done", logs)
    *secrets, _, _ = compose.variables.values()
    secrets += [PASSWORD, lab.access["token"], *lab.access["sessions"].values()]
    assert [each for each in secrets if each in logs] == []
