"""Waits for the parts of `serve` to answer, says which does not, and then keeps them running."""

import http.client
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import closing

from django.db import connections

from background import presence
from common import logs
from triplepoint import health
from triplepoint.processes import Child, PartError
from triplepoint.serve_log import ServeLog

_LOOK_EVERY_S = 0.25
# A slow start is explained after this long, and then again at this interval.
_TOLD_AFTER_S = 15
_TOLD_EVERY_S = 60


def wait_until_up(
    children: Sequence[Child],
    web_server: Child,
    address: tuple[str, int],
    stopping: threading.Event,
    log: ServeLog,
) -> bool:
    """Wait for every part, even a broker that is away. Return False if `stopping` is set first."""
    tell_at = time.monotonic() + _TOLD_AFTER_S
    while not stopping.wait(_LOOK_EVERY_S):
        for child in children:
            child.keep_running()
        why_not = _why_parts_are_not_up(children) or _why_pages_are_not_served(web_server, address)
        if not why_not:
            for child in children:
                child.note_that_it_is_up()
            return True
        if time.monotonic() > tell_at:
            print(f"Still starting: {why_not}\nThe log is {log.path}", file=sys.stderr)
            tell_at = time.monotonic() + _TOLD_EVERY_S
    return False


def keep_running(children: Sequence[Child], stopping: threading.Event) -> None:
    while not stopping.wait(_LOOK_EVERY_S):
        for child in children:
            child.keep_running()


def _why_parts_are_not_up(children: Sequence[Child]) -> str:
    """Ask the parts directly, since asking /health would log failed requests at every start."""
    is_embedded = any(child.name == "broker" for child in children)
    names = {"database": "database", "broker": "broker" if is_embedded else "broker at REDIS_URL"}
    for part, name in names.items():
        fault = health.fault_of(part)
        connections.close_all()
        if fault:
            return f"the {name} does not answer. {logs.without_secrets(fault)}"
    present = presence.present()
    for child in children:
        if presence.unserved(child.duties, present):
            return f"the {child.name} does not answer. {child.transcript.cause}"
    return "the worker does not answer." if health.fault_of("worker") else ""


def _why_pages_are_not_served(web_server: Child, address: tuple[str, int]) -> str:
    with closing(http.client.HTTPConnection(*address, timeout=4)) as connection:
        try:
            connection.request("GET", "/health")
            status = connection.getresponse().status
        except (OSError, http.client.HTTPException) as error:
            return f"the web server does not answer. {error}"
    if status == 500:
        time.sleep(_LOOK_EVERY_S)  # for its traceback to arrive
        raise PartError("the web server cannot serve its pages", web_server.transcript.cause)
    return "" if status == 200 else f"/health answers with status {status}."
