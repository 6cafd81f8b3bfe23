"""Keeps a few child processes running, and stops them together."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

_PR_SET_PDEATHSIG = 1
# Looked up now: after a fork, another thread might hold the loader's lock for ever.
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_STOP_WITHIN_S = 10
# A child that ends this often in a minute will not be mended by another start.
_MOST_ENDINGS = 5


def _stop_with_parent() -> None:
    """So that even kill -9 of the parent leaves nothing running."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


@dataclass
class Child:
    name: str
    command: Sequence[str]
    inherits: Sequence[int] = ()
    _process: subprocess.Popen[bytes] | None = None
    _endings: list[float] = field(default_factory=list)

    def start(self) -> None:
        # Its own session keeps the terminal's Ctrl-C away, so that the order of stopping is ours.
        self._process = subprocess.Popen(
            self.command,
            stdin=subprocess.DEVNULL,
            stdout=sys.stderr,
            pass_fds=self.inherits,
            start_new_session=True,
            preexec_fn=_stop_with_parent,
        )

    def keep_running(self) -> None:
        if self._process is None or self._process.poll() is None:
            return
        status = self._process.returncode
        self._kill_group()
        now = time.monotonic()
        self._endings = [each for each in self._endings if now - each < 60] + [now]
        if len(self._endings) >= _MOST_ENDINGS:
            raise ChildProcessError(f"the {self.name} keeps stopping (status {status})")
        print(f"The {self.name} stopped (status {status}); starting it again.", file=sys.stderr)
        self.start()

    def ask_to_stop(self) -> None:
        if self._process:
            self._process.terminate()

    def wait_until(self, deadline: float) -> None:
        if self._process:
            with contextlib.suppress(subprocess.TimeoutExpired):
                self._process.wait(max(deadline - time.monotonic(), 0))
            self._kill_group()

    def _kill_group(self) -> None:
        """Whatever it had started goes with it."""
        if self._process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None


def stop(children: Sequence[Child]) -> None:
    deadline = time.monotonic() + _STOP_WITHIN_S
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_until(deadline)
