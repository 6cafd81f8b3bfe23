"""Pages with twenty years of data, beside a tenth of it; then many users on the whole."""

import json
import random
import subprocess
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

from benchmarks.people import Person
from tests.live.compose import Compose
from tests.live.services import PostgreSQL
from tests.simulated import Simulated

JOBS = 50_000
RUNS = 30
STAFF = 20
CUSTOMERS = 100
BRIDGES = 4
# The mean pauses between one person's requests.
STAFF_PAUSE_S = 5
CUSTOMER_PAUSE_S = 10
LOAD_S = 90
QUIET_S = 30
LATE_S = 1.0


def _module(compose: Compose, *arguments: str) -> str:
    """Run a module where the signing key is, and return what it prints.

    It is given the web server's secret, so that the sessions it makes are valid there.
    """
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
        {table: compose.query(f"SELECT COUNT(*) FROM {table}")[0][0] for table in tables},
        flush=True,
    )
    return compose


def pages_and_load() -> None:
    with ExitStack() as stack:
        database = stack.enter_context(PostgreSQL("shared_buffers=1GB", "max_wal_size=8GB"))
        tenth, whole = (_filled(stack, database, jobs) for jobs in (JOBS // 10, JOBS))
        database.query("CHECKPOINT")
        _compare(tenth, whole)
        _load(whole, [stack.enter_context(Simulated()) for _ in range(BRIDGES)])


def _compare(tenth: Compose, whole: Compose) -> None:
    """Time each page on both in turn, since a machine's speed changes from minute to minute."""
    with ExitStack() as stack:
        command = [sys.executable, "-m", "benchmarks.pages"]
        pipes = subprocess.PIPE
        both: list[Any] = [
            stack.enter_context(
                subprocess.Popen(command, stdin=pipes, stdout=pipes, text=True, env=environment)
            )
            for environment in (compose.environment("web") for compose in (tenth, whole))
        ]
        queries = [json.loads(process.stdout.readline()) for process in both]

        def time_ms(process: Any, name: str) -> float:
            print(name, file=process.stdin, flush=True)
            return float(process.stdout.readline())

        print(f"{'':<26}95 % / ms: tenth  whole   medians' ratio   queries")
        for name in queries[0]:
            times_ms = [[time_ms(process, name) for process in both] for _ in range(RUNS)]
            medians_ms, (small_ms, large_ms) = np.percentile(times_ms, [50, 95], axis=0)
            ratio = medians_ms[1] / medians_ms[0]
            counts = [by_page[name] for by_page in queries]
            is_quick = large_ms < (500 if name.startswith("chart") else 200)
            verdict = "" if is_quick and ratio <= 1.5 and counts[0] == counts[1] else "MISSED"
            shown = f"{small_ms:6.0f}{large_ms:7.0f}{ratio:12.2f}{counts[0]:10}{counts[1]:5}"
            print(f"{name:<36}{shown}  {verdict}", flush=True)


def _load(compose: Compose, benches: list[Simulated]) -> None:
    wires = json.dumps([bench.instruments() for bench in benches])
    people = json.loads(_module(compose, "benchmarks.people", wires, str(STAFF), str(CUSTOMERS)))
    compose.keep_running()
    compose.wait_until_healthy()
    time.sleep(10 + QUIET_S)
    began = time.time()
    over = threading.Event()

    def use(person: Person) -> list[tuple[float, bool]]:
        """Browse until the load is over. Returns each request's time in ms, and its success."""
        chance = random.Random(person["session"])
        seen = []
        pause_s = STAFF_PAUSE_S if len(person["pages"]) > 1 else CUSTOMER_PAUSE_S
        while not over.wait(chance.expovariate(1 / pause_s)):
            start = time.perf_counter()
            cookie = {"Cookie": f"sessionid={person['session']}"}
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
        times_ms, verdicts = np.array([request for seen in results for request in seen]).T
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
    quiet_s = gaps_s[at_s <= began]
    loaded_s = gaps_s[at_s > began]
    ((measuring,),) = compose.query(
        "SELECT COUNT(*) FROM instruments_run WHERE state = 'measuring'"
    )
    print(
        f"{measuring} bridges, {len(loaded_s)} readings under load. Longest time between two: "
        f"{np.nanmax(quiet_s):.2f} s with no users, {np.nanmax(loaded_s):.2f} s with them. "
        f"Over {LATE_S:g} s later than with none: {sum(loaded_s > np.nanmax(quiet_s) + LATE_S)}"
    )
