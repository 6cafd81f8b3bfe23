"""Keeps a few child processes running, and stops them together."""

import contextlib
import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from typing import IO

from triplepoint.serve_log import ServeLog, Transcript

_PR_SET_PDEATHSIG = 1
# Looked up now: after a fork, another thread might hold the loader's lock for ever.
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None
_STOP_WITHIN_S = 10
# A child that ends this often in a minute will not be mended by another start.
_MOST_ENDINGS = 5
_UP_AGAIN_AFTER_S = 20  # a restarted child that has run for this long counts as up


class PartError(Exception):
    """A part cannot start, or cannot be kept running."""

    def __init__(self, what: str, cause: str) -> None:
        super().__init__(what)
        self.what = what
        self.cause = cause


def _stop_with_parent() -> None:
    """Have the kernel stop this child when its parent dies, even by kill -9."""
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)


class Child:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        log: ServeLog,
        *,
        duties: Sequence[str] = (),
        inherits: Sequence[int] = (),
        is_quiet: bool = False,
    ) -> None:
        """`duties` are what it announces to the broker. A quiet one prints only to the log."""
        self.name = name
        self.duties = duties
        self.transcript = Transcript(name, log)
        self._command = command
        self._inherits = inherits
        self._is_quiet = is_quiet
        self._process: subprocess.Popen[bytes] | None = None
        self._reader: threading.Thread | None = None
        self._endings: list[float] = []
        self._has_been_up = False

    def start(self) -> None:
        self.transcript.begin_again()
        try:
            # Its own session keeps Ctrl-C away from it, so that the order of stopping is ours.
            self._process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                pass_fds=self._inherits,
                start_new_session=True,
                preexec_fn=_stop_with_parent,
            )
        except OSError as error:
            self.transcript.write(str(error))
            raise PartError(f"the {self.name} could not start", str(error)) from None
        self._reader = threading.Thread(target=self._read, args=[self._process.stdout], daemon=True)
        self._reader.start()

    def _read(self, output: IO[bytes]) -> None:
        with output:
            for line in output:
                # If the terminal has gone, the pipe must still be emptied, or the child would wait.
                with contextlib.suppress(OSError):
                    self.transcript.write(line.decode(errors="replace"))

    def note_that_it_is_up(self) -> None:
        self._has_been_up = True
        if not self._is_quiet:
            self.transcript.show()

    def keep_running(self) -> None:
        if self._process is None:
            return
        now = time.monotonic()
        if self._process.poll() is None:
            if self._endings and now - self._endings[-1] > _UP_AGAIN_AFTER_S:
                self.note_that_it_is_up()
            return
        ending = _described(self._process.returncode)
        self._kill_group()
        cause = self.transcript.cause or "It printed nothing."
        if not self._has_been_up:
            raise PartError(f"the {self.name} could not start ({ending})", cause)
        self._endings = [ended for ended in self._endings if now - ended < 60] + [now]
        if len(self._endings) >= _MOST_ENDINGS:
            raise PartError(f"the {self.name} keeps stopping ({ending})", cause)
        print(f"The {self.name} stopped ({ending}); starting it again.", file=sys.stderr)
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
        """Kill the child, and whatever it has started."""
        if self._process:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
            self._process.wait()
            self._process = None
        if self._reader:
            self._reader.join(2)  # for its last words


def _described(status: int) -> str:
    return f"status {status}" if status >= 0 else f"signal {-status}, {signal.strsignal(-status)}"


def stop(children: Sequence[Child]) -> None:
    deadline = time.monotonic() + _STOP_WITHIN_S
    for child in children:
        child.ask_to_stop()
    for child in children:
        child.wait_until(deadline)
