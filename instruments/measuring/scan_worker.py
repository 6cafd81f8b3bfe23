"""Carrying out a scan. It is a task, and goes on where an earlier worker stopped."""

import fcntl
import time
import uuid
from contextlib import ExitStack
from statistics import fmean, stdev
from typing import Any

from django.conf import settings
from django.db import transaction

from background import queue
from instruments.connections import printable
from instruments.drivers.errors import InstrumentError
from instruments.measuring.bath_scan import Comparison
from instruments.measuring.cryostat_scan import Cryostat
from instruments.measuring.emf_scan import EmfReader
from instruments.measuring.scan_log import Log, NotOursError
from instruments.models import Run, Scan

_LARGEST_CORRECTION_V = 5e-6
_RUN_BY_KIND: dict[str, Any] = {Scan.Kind.COMPARISON: Comparison, Scan.Kind.CRYOSTAT: Cryostat}


def carry_out(scan_id: int) -> None:
    owner = uuid.uuid4()
    if not Scan.objects.filter(pk=scan_id, state=Run.State.MEASURING).update(owner=owner):
        return
    log = Log(Scan.objects.get(pk=scan_id), owner)
    try:
        with ExitStack() as stack:
            _take_the_instruments(log, stack)
            if log.scan.kind in Scan.UNATTENDED:
                _compare(log, stack)
            elif not log.scan.results:
                reader = EmfReader(log.scan.plan["emf"], log, stack)
                _add(log, (_emf if log.scan.kind == Scan.Kind.EMF else _corrections)(log, reader))
        with transaction.atomic():
            state = Run.State.MEASURED if log.scan.booking else Run.State.DONE
            if log.mine.update(state=state, message=""):
                _book(log.scan)
    except InstrumentError as error:
        log.mine.update(state=Run.State.FAILED, message=printable(str(error)))
    except NotOursError:
        pass


def _take_the_instruments(log: Log, stack: ExitStack) -> None:
    """An earlier worker may still be inside a reading. The system frees its locks when it ends."""
    names = [f"instrument-{each.pk}" for each in log.scan.instruments.order_by("pk")]
    if bench := log.scan.plan.get("bench"):
        names.append(f"bench-{bench['id']}")
    for name in names:
        file = stack.enter_context((settings.DATA_DIR / f"{name}.lock").open("w"))
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                log.say("Waiting for the instruments to be free.")
                time.sleep(0.2)


def _add(log: Log, result: dict[str, Any]) -> None:
    log.scan.results.append(result)
    if not log.mine.update(results=log.scan.results):
        raise NotOursError
    log.stage += 1


def _book(scan: Scan) -> None:
    if scan.booking:
        queue.enqueue(scan.booking["task"], "Booking", scan, scan_id=scan.pk)


def _compare(log: Log, stack: ExitStack) -> None:
    comparison = _RUN_BY_KIND[log.scan.kind](log.scan.plan, log, stack)
    try:
        for result in comparison.results():
            with transaction.atomic():
                _add(log, result)
                _book(log.scan)
    finally:
        still_wanted = Scan.objects.filter(pk=log.scan.pk, state__in=Run.ACTIVE)
        if log.mine.exists() or not still_wanted.exists():
            comparison.leave()


def _emf(log: Log, reader: EmfReader) -> dict[str, Any]:
    plan = log.scan.plan
    reader.by_hand(f"COUPLE {plan['port']} {plan['hands']}")
    values_mv = [reader.read(str(plan["port"]))[0] for _ in range(plan["emf"]["cycles"])]
    deviation_microv, limit_microv = 1000 * stdev(values_mv), plan["emf"]["deviation_limit_microv"]
    if deviation_microv > limit_microv:
        raise InstrumentError(
            f"the cycles scatter by {deviation_microv:.2g} µV, and the limit is "
            f"{limit_microv:g} µV. "
            "Let the thermocouple settle, and repeat."
        )
    return {"emf_mv": fmean(values_mv), "deviation_microv": deviation_microv}


def _corrections(log: Log, reader: EmfReader) -> dict[str, float]:
    reader.by_hand("SHORTS ON")
    found = {
        c: v for port in log.scan.plan["emf"]["ports"] for c, v in reader.offsets_v(port).items()
    }
    reader.by_hand("SHORTS OFF")
    if far := [channel for channel, value in found.items() if abs(value) > _LARGEST_CORRECTION_V]:
        raise InstrumentError(
            f"channel {far[0]} reads {1e6 * found[far[0]]:.3g} µV. Is it shorted?"
        )
    return found
