"""A laboratory on the compose file's processes, and people who carry on whatever breaks."""

import json
import os
import re
import secrets
import struct
import sys
import time
import zoneinfo
from contextlib import suppress

import psycopg
import requests

from tests.helpers.laboratory import LONG_STEM, PASSWORD
from tests.live.server import command, wait_for
from tests.published import sprt_4415_ohm

_CSRF = "a" * 32
CLOCKS_CHANGE_EVERY_S = 4


def restless_zone(folder):
    """Settings under which summer time starts or ends every few seconds, at about noon."""
    now = int(time.time())
    winter_s = 3600 * (11 - time.gmtime(now).tm_hour)
    changes = range(now, now + 1800, CLOCKS_CHANGE_EVERY_S)
    # A TZif file, version 1.
    content = b"TZif" + bytes(16) + struct.pack(">6l", 0, 0, 0, len(changes), 2, 8)
    content += struct.pack(f">{len(changes)}l", *changes) + bytes(
        n % 2 for n in range(len(changes))
    )
    content += struct.pack(">lBBlBB", winter_s, 0, 0, winter_s + 3600, 1, 4) + b"WIN\0SUM\0"
    (folder / "Europe").mkdir(parents=True)
    (folder / "Europe/Berlin").write_bytes(content)
    return {"PYTHONTZPATH": os.pathsep.join([str(folder), *zoneinfo.TZPATH]), "TZDIR": str(folder)}


class Production:
    def __init__(self, compose, simulated):
        self.compose, self.query = compose, compose.query
        assert (done := compose.run("migrate")).returncode == 0, done.stderr
        instruments = json.dumps(simulated.instruments)
        self.access = json.loads(self.python("-m", "tests.live.seed_production", instruments))
        self.serials = iter(range(100))
        compose.keep_running()
        compose.wait_until_healthy()

    def python(self, *arguments):
        settings = "DJANGO_SETTINGS_MODULE=triplepoint.settings"
        done = self.compose.run("web", "env", settings, sys.executable, *arguments)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    def until(self, condition, what):
        def look():
            self.compose.keep_running()
            with suppress(requests.RequestException, psycopg.OperationalError):
                return condition()

        return wait_for(look, what)

    def call(self, path, body=None, key=None):
        """Sent again, with the same key, until the server has answered it."""
        headers = {"Authorization": f"Bearer {self.access['token']}"}
        headers["Idempotency-Key"] = key or secrets.token_hex(8)

        def answer():
            method = "GET" if body is None else "POST"
            found = self.compose.request(method, f"/api/v1{path}", headers, json=body)
            return found.status_code < 500 and [found]

        return self.until(answer, path)[0]

    def do(self, path, body=None):
        answer = self.call(path, body)
        assert answer.ok, answer.text
        return answer.json()

    def page(self, who, path, typed=None):
        headers = {"Cookie": f"sessionid={self.access['sessions'][who]}; csrftoken={_CSRF}"}
        headers |= {"X-CSRFToken": _CSRF, "Origin": "https://lab.example"}
        return self.compose.request("GET" if typed is None else "POST", path, headers, data=typed)

    def retry_what_failed(self):
        for path in re.findall(
            r'"(/status/tasks/\d+/retry/)"', self.page("technician", "/status/").text
        ):
            self.page("technician", path, {})

    def wait_for_job(self, pk, condition):
        """Meanwhile it must always say what it waits for. Failed work is tried again."""

        def look():
            job = self.do(f"/jobs/{pk}/")
            assert job["next"]["situation"]
            if " failed. " in job["next"]["situation"]:
                self.retry_what_failed()
            return condition(job) and not job["next"]["in_progress"] and job

        return self.until(look, f"job {pk}")

    def at_calibration(self):
        named = {"manufacturer": "Maker", "model": "T", "serial_number": f"T{next(self.serials)}"}
        (service,) = self.do("/services/?code=33260C")["results"]
        order = {"customer": 1, "number": named["serial_number"], "contact_name": "Desk"}
        order |= {"shipping_method": "Van", "service": service["id"], "waive_annealing": True}
        pk = self.do("/orders/new/", named | order)["record"]["id"]
        arrival = {"customer": 1, "condition": "Good.", "passed": True}
        self.do("/jobs/new/", named | LONG_STEM | arrival)
        self.do(f"/jobs/{pk}/water-point/", reading("TPW"))
        return pk

    def analyse(self, pk):
        self.do(f"/jobs/{pk}/analyse/", {"ambient_low_c": 22, "ambient_high_c": 23})

    def signing(self, pk, who="signatory"):
        """Opens the review page, and gives the press of its button."""
        self.wait_for_job(pk, lambda job: job["status"] == "Awaiting approval")
        page = self.page(who, path := f"/jobs/{pk}/review/").text
        typed = dict(re.findall(r'name="(version|shown_sha256)" value="(\w+)"', page))
        return lambda: self.page(who, path, typed | {"password": PASSWORD})

    def assert_whole(self):
        done = self.compose.run("analyst", *command("verify", "--json"))
        found = json.loads(done.stdout)
        assert (found["altered"], found["software_differences"]) == ([], [])
        numbers = self.query("SELECT number FROM reports_document WHERE kind = 'report'")
        approved = self.query("SELECT report_number FROM calibration_approval")
        assert sorted(numbers) == sorted(approved)
        assert sorted(int(each[-4:]) for (each,) in numbers) == list(range(1, len(numbers) + 1))


def reading(point):
    return {"resistance_1_ohm": sprt_4415_ohm(point), "current_1_ma": 0, "corrections": "corrected"}


def results(title="Results"):
    rows = "".join(f"{point},{sprt_4415_ohm(point)}\n" for point in ("GaTP", "TPW"))
    return {
        "pasted": f"{title}\npoint,resistance_ohm\n{rows}",
        "corrections": "corrected",
        "current_ma": 0,
    }
