"""Which workers and schedulers are alive. Each says so to the broker, which soon forgets."""

import json
import logging
import socket
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from celery import current_app

SCHEDULER = "scheduler"
_KEY, _EVERY_S, _KEPT_S = "triplepoint:present", 5, 30

logger = logging.getLogger(__name__)


@contextmanager
def _broker() -> Iterator[Any]:
    with current_app.connection_for_write() as connection:
        yield connection.ensure_connection(max_retries=0).default_channel.client


def announce(name: str, duties: Sequence[str]) -> None:
    """From now until the process ends. `duties` are its queues, or SCHEDULER."""

    def keep_on() -> None:
        while True:
            try:
                with _broker() as broker:
                    found = {"host": socket.gethostname(), "duties": duties}
                    broker.set(f"{_KEY}:{name}", json.dumps(found), ex=_KEPT_S)
            except Exception as error:
                logger.debug("The broker does not answer: %s", error)
            time.sleep(_EVERY_S)

    threading.Thread(target=keep_on, daemon=True).start()


def present() -> dict[str, dict[str, Any]] | None:
    """By name. None if the broker does not answer."""
    try:
        with _broker() as broker:
            found = {key.decode(): broker.get(key) for key in broker.scan_iter(f"{_KEY}:*")}
    except Exception:
        return None
    return {key.removeprefix(f"{_KEY}:"): json.loads(v) for key, v in sorted(found.items()) if v}


def backlog(queue: str) -> int:
    try:
        with _broker() as broker:
            return int(broker.llen(queue))
    except Exception:
        return 0


def unserved(duties: Sequence[str], found: dict[str, dict[str, Any]] | None) -> list[str]:
    served = {duty for each in (found or {}).values() for duty in each["duties"]}
    return [each for each in duties if each not in served]
