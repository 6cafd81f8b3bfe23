"""A real `triplepoint serve`, with its own data folder."""

import json
import os
import re
import subprocess
import sys
import time
import urllib.error
import urllib.request
from pathlib import Path

from tests.published import ROOT

# Not a measure of speed: only how long to wait before calling something stuck.
PATIENCE_S = 180
_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def wait_for(condition, what, patience_s=PATIENCE_S):
    deadline = time.monotonic() + patience_s
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.2)
    return result


def command(*arguments):
    return [str(Path(sys.executable).with_name("triplepoint")), *arguments]


def environment(folder):
    """A user's: with none of the tests' settings, and no way to the tests' own packages."""
    ours = ("TRIPLEPOINT_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONPATH", "VIRTUAL_ENV")
    kept = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    path = kept.get("PATH", os.defpath).split(os.pathsep)
    kept["PATH"] = os.pathsep.join(place for place in path if not place.startswith(str(ROOT)))
    return kept | {"TRIPLEPOINT_DATA_DIR": str(folder / "data")}


class Server:
    def __init__(self, folder, *arguments, start=None, **settings):
        """`start` takes the place of this environment's `triplepoint serve`."""
        self.folder = folder
        self._log = folder / "terminal.txt"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                [*(start or command("serve")), "--port", "0", *arguments],
                env=environment(folder) | settings,
                cwd=folder,
                stdout=log,
                stderr=subprocess.STDOUT,
            )

    def __enter__(self):
        try:
            wait_for(self._has_started_or_ended, "serve", 4 * PATIENCE_S)  # it may install first
            assert self.process.poll() is None, self.output
        except BaseException:
            self.__exit__()
            raise
        self.url = re.search(r"ready at (\S+)/", self.output)[1]
        return self

    def _has_started_or_ended(self):
        return "Ctrl-C" in self.output or self.process.poll() is not None

    def __exit__(self, *error):
        self.process.terminate()
        self.process.wait(PATIENCE_S)

    @property
    def output(self):
        return self._log.read_text()

    @property
    def everything_printed(self):
        """The terminal is not shown all that the log file gets."""
        (log,) = (self.folder / "data").rglob("serve.log")
        return self.output + log.read_text()

    @property
    def passwords(self):
        return dict(re.findall(r"^  /\S* +(\S+) +(\S+)$", self.output, re.MULTILINE))

    def get(self, path):
        try:
            with _DIRECT.open(self.url + path, timeout=PATIENCE_S) as response:
                return response.status, response.read().decode()
        except urllib.error.HTTPError as error:
            with error:
                return error.code, error.read().decode()

    def health(self):
        status, body = self.get("/health")
        return status, json.loads(body)

    def descendants(self):
        """Process id to command line."""
        found, parents = {}, [self.process.pid]
        while parents:
            for file in Path(f"/proc/{parents.pop()}/task").glob("*/children"):
                for pid in map(int, file.read_text().split()):
                    found[pid] = Path(f"/proc/{pid}/cmdline").read_text().replace("\0", " ")
                    parents.append(pid)
        return found


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False
