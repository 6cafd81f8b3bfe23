"""`triplepoint simulate` in a process of its own, so that a test can do only what a user can."""

import json
import subprocess
from contextlib import contextmanager

from instruments.simulation.world import World
from tests.live.server import command


def truth():
    """What every simulated laboratory starts as. Changing this copy changes none that runs."""
    return World()


class Simulator:
    def __init__(self, process):
        self._process = process
        self.instruments = json.loads(process.stdout.readline())["instruments"]

    def type(self, line):
        print(line, file=self._process.stdin, flush=True)
        assert json.loads(self._process.stdout.readline()) == {"result": "Done."}


@contextmanager
def simulator(speed):
    words = command("simulate", "--json", "--speed", str(speed))
    with subprocess.Popen(
        words, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        try:
            yield Simulator(process)
        finally:
            process.terminate()
