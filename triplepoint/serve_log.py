"""What the parts of `serve` print: all of it to a file, and to the terminal once they are up."""

import logging
import re
import sys
import threading
from collections import deque
from logging.handlers import RotatingFileHandler
from pathlib import Path

from common import logs

_MOST_BYTES = 5_000_000  # one earlier file is kept too
_MOST_HELD_LINES = 1000
_LONGEST_CAUSE = 400
# A traceback's last line, such as "kombu.exceptions.OperationalError: Connection refused".
_EXCEPTION = re.compile(r"[\w.]*(Error|Exception|Exit|Configured)\b(:|$)")


class ServeLog:
    def __init__(self, folder: Path) -> None:
        self.path = folder / "serve.log"
        self.path.touch(mode=0o600)
        self._file = RotatingFileHandler(
            self.path, maxBytes=_MOST_BYTES, backupCount=1, encoding="utf-8"
        )

    def add(self, part: str, line: str) -> None:
        self._file.handle(logging.makeLogRecord({"msg": f"{part} | {line}"}))

    def close(self) -> None:
        self._file.close()


class Transcript:
    """One part's output, as a stream. It is held back from the terminal until `show`."""

    def __init__(self, part: str, log: ServeLog) -> None:
        self._part = part
        self._log = log
        self._recent: deque[str] = deque(maxlen=_MOST_HELD_LINES)
        self._is_shown = False
        self._lock = threading.Lock()

    def write(self, text: str) -> None:
        with self._lock:
            for line in logs.without_secrets(text).splitlines():
                self._log.add(self._part, line)
                self._recent.append(line)
                if self._is_shown:
                    print(line, file=sys.stderr)

    def flush(self) -> None:
        """Each line has been passed on already."""

    def show(self) -> None:
        with self._lock:
            if not self._is_shown:
                for line in self._recent:
                    print(line, file=sys.stderr)
            self._is_shown = True

    def begin_again(self) -> None:
        with self._lock:
            self._recent.clear()
            self._is_shown = False

    @property
    def cause(self) -> str:
        """The line that best says what went wrong: the last exception, or else the last line."""
        with self._lock:
            lines = [line for line in self._recent if line.strip()]
        exceptions = [line for line in lines if _EXCEPTION.match(line)]
        candidates = exceptions or lines
        return candidates[-1][:_LONGEST_CAUSE] if candidates else ""
