"""Which workers and schedulers are alive. Each renews a short-lived key in the broker."""

import json
import logging
import socket
import threading
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypedDict

from celery import current_app

SCHEDULER = "scheduler"
_KEY_PREFIX = "triplepoint:present:"
_RENEW_EVERY_S = 5
_EXPIRE_AFTER_S = 30

logger = logging.getLogger(__name__)


class Announcement(TypedDict):
    """What a worker or scheduler tells the broker about itself, as JSON."""

    host: str
    duties: Sequence[str]  # the queues that it serves, or SCHEDULER


@contextmanager
def broker_client() -> Iterator[Any]:
    """A Redis client of the broker. It raises at once if the broker does not answer."""
    with current_app.connection_for_write() as connection:
        yield connection.ensure_connection(max_retries=0).default_channel.client


def announce(name: str, duties: Sequence[str]) -> None:
    """Keep telling the broker that this process is alive, until it ends."""

    def keep_announcing() -> None:
        while True:
            try:
                with broker_client() as broker:
                    announcement = Announcement(host=socket.gethostname(), duties=duties)
                    broker.set(_KEY_PREFIX + name, json.dumps(announcement), ex=_EXPIRE_AFTER_S)
            except Exception as error:
                logger.debug("The broker does not answer: %s", error)
            time.sleep(_RENEW_EVERY_S)

    threading.Thread(target=keep_announcing, daemon=True).start()


def present() -> dict[str, Announcement] | None:
    """The live workers and schedulers by name, or None if the broker does not answer."""
    try:
        with broker_client() as broker:
            texts = {key.decode(): broker.get(key) for key in broker.scan_iter(f"{_KEY_PREFIX}*")}
    except Exception:
        return None
    return {
        key.removeprefix(_KEY_PREFIX): json.loads(text)
        for key, text in sorted(texts.items())
        if text  # a key may expire between being listed and being read
    }


def backlog(queue: str) -> int:
    """How many messages wait in one of the broker's queues; 0 if it does not answer."""
    try:
        with broker_client() as broker:
            return int(broker.llen(queue))
    except Exception:
        return 0


def unserved(duties: Sequence[str], announcements: Mapping[str, Announcement] | None) -> list[str]:
    """Those of `duties` that no process has announced."""
    served: set[str] = set()
    for announcement in (announcements or {}).values():
        served.update(announcement["duties"])
    return [duty for duty in duties if duty not in served]
