"""Pages with twenty years of data, beside a tenth of it; then many users on the whole."""

import json
import random
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import numpy as np
import requests

from tests.live.compose import Compose
from tests.live.services import PostgreSQL
from tests.simulated import Simulated

JOBS = 50_000
STAFF, CUSTOMERS, BRIDGES = 20, 100, 4
STAFF_PAUSE_S, CUSTOMER_PAUSE_S, LOAD_S, QUIET_S = 5, 10, 90, 30  # the pauses are means
LATE_S = 1.0


def _module(compose: Compose, *arguments: str) -> str:
    """Where the key is, and with the web server's secret, so that its sessions hold there."""
    settings = "DJANGO_SETTINGS_MODULE=triplepoint.settings"
    secret = f"TRIPLEPOINT_SECRET_KEY={compose.variables['TRIPLEPOINT_SECRET_KEY']}"
    done = compose.run("signer", "env", settings, secret, sys.executable, "-m", *arguments)
    assert done.returncode == 0, done.stderr
    return str(done.stdout)


def _filled(stack: ExitStack, database: PostgreSQL, jobs: int) -> Compose:
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    compose = stack.enter_context(Compose(folder, database=database))
    compose.run("migrate", check=True)
    _module(compose, "benchmarks.filling", str(jobs))
    tables = ("calibration_job", "instruments_rawreading", "accounts_auditentry")
    print(
        {each: compose.query(f"SELECT COUNT(*) FROM {each}")[0][0] for each in tables}, flush=True
    )
    return compose


def pages_and_load() -> None:
    with ExitStack() as stack:
        database = stack.enter_context(PostgreSQL("shared_buffers=1GB", "max_wal_size=8GB"))
        tenth, whole = (_filled(stack, database, jobs) for jobs in (JOBS // 10, JOBS))
        database.query("CHECKPOINT")
        # In this order, a machine that speeds up or slows down favours neither.
        a, b, c, d = (
            json.loads(_module(e, "benchmarks.pages")) for e in (tenth, whole, whole, tenth)
        )
        _compare(_pooled(a, d), _pooled(b, c))
        _load(whole, [stack.enter_context(Simulated()) for _ in range(BRIDGES)])


def _pooled(first: dict[str, Any], second: dict[str, Any]) -> dict[str, Any]:
    found = {}
    for name, each in first.items():
        median_ms, p95_ms = np.percentile(each["times_ms"] + second[name]["times_ms"], [50, 95])
        found[name] = {"median_ms": median_ms, "p95_ms": p95_ms, "queries": each["queries"]}
    return found


def _compare(tenth: dict[str, Any], whole: dict[str, Any]) -> None:
    print(f"{'':<26}95 % / ms: tenth  whole   medians' ratio   queries")
    for name, large in whole.items():
        small, limit_ms = tenth[name], 500 if name.startswith("chart") else 200
        ratio = large["median_ms"] / small["median_ms"]
        holds = large["p95_ms"] < limit_ms and ratio <= 1.5 and small["queries"] == large["queries"]
        print(
            f"{name:<36}{small['p95_ms']:6.0f}{large['p95_ms']:7.0f}{ratio:12.2f}"
            f"{small['queries']:10}{large['queries']:5}  {'' if holds else 'MISSED'}",
            flush=True,
        )


def _load(compose: Compose, benches: list[Simulated]) -> None:
    wires = json.dumps([each.instruments() for each in benches])
    people = json.loads(_module(compose, "benchmarks.people", wires, str(STAFF), str(CUSTOMERS)))
    compose.keep_running()
    compose.wait_until_healthy()
    time.sleep(10 + QUIET_S)
    began, over = time.time(), threading.Event()

    def use(person: dict[str, Any]) -> list[tuple[float, bool]]:
        chance, seen = random.Random(person["session"]), []
        pause_s = STAFF_PAUSE_S if len(person["pages"]) > 1 else CUSTOMER_PAUSE_S
        while not over.wait(chance.expovariate(1 / pause_s)):
            start, cookie = time.perf_counter(), {"Cookie": f"sessionid={person['session']}"}
            try:
                answer = compose.request("GET", chance.choice(person["pages"]), cookie)
                is_good = answer.status_code == 200 and 'type="password"' not in answer.text
            except requests.RequestException:
                is_good = False
            seen.append((1000 * (time.perf_counter() - start), is_good))
        return seen

    with ThreadPoolExecutor(len(people)) as pool:
        results = pool.map(use, people)
        time.sleep(LOAD_S)
        over.set()
        times_ms, verdicts = np.array([each for seen in results for each in seen]).T
    print(
        f"{len(times_ms)} requests in {LOAD_S} s, {int(sum(verdicts == 0))} errors; median "
        f"{np.median(times_ms):.0f} ms, 95 % under {np.percentile(times_ms, 95):.0f} ms"
    )
    at_s, gaps_s = np.array(
        compose.query(
            "SELECT extract(epoch FROM at), extract(epoch FROM at - lag(at) OVER (PARTITION BY "
            "run_id ORDER BY id)) FROM instruments_rawreading WHERE run_id IN "
            "(SELECT id FROM instruments_run WHERE state = 'measuring')"
        ),
        dtype=float,
    ).T
    quiet_s, loaded_s = (gaps_s[(at_s > began) == each] for each in (False, True))
    ((measuring,),) = compose.query(
        "SELECT COUNT(*) FROM instruments_run WHERE state = 'measuring'"
    )
    print(
        f"{measuring} bridges, {len(loaded_s)} readings under load. Longest time between two: "
        f"{np.nanmax(quiet_s):.2f} s with no users, {np.nanmax(loaded_s):.2f} s with them. "
        f"Over {LATE_S:g} s later than with none: {sum(loaded_s > np.nanmax(quiet_s) + LATE_S)}"
    )
