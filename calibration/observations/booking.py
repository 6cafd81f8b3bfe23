"""Turning a finished scan's results into observations."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from django.core.exceptions import PermissionDenied

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Refusal
from instruments.models import Run, Scan

# Books what a scan has not booked yet, for a user. Returns why anything was refused.
Booker = Callable[[Scan, User], list[str]]
_BOOKERS: dict[str, Booker] = {}


def register(kind: Scan.Kind, booker: Booker) -> None:
    """A procedure's `tasks` module says how the scans that it starts are booked."""
    _BOOKERS[kind] = booker


def book(scan_id: int, user: User | None = None) -> None:
    """The task. What is refused stays with the scan, and can be tried again."""
    with audit.exclusive():
        scan = Scan.objects.get(pk=scan_id)
        refusals = _BOOKERS[scan.kind](scan, user or scan.requested_by)
        row = Scan.objects.filter(pk=scan_id)
        row.update(unbooked="\n".join(dict.fromkeys(refusals)))
        row.filter(state=Run.State.MEASURED).update(state=Run.State.DONE)


def attempt(user: User, record: Callable[[], None]) -> str:
    """Records one result whole, or not at all. Returns why it was refused, if it was."""
    try:
        with audit.exclusive():
            user.require(Permission.WORK)
            record()
    except (Refusal, PermissionDenied) as refusal:
        return str(refusal)
    return ""


def by_stage_and_probe(record: Callable[[Scan, int, Mapping[str, Any]], None]) -> Booker:
    """The booker of a scan that reads several thermometers at each of its stages."""

    def book_all(scan: Scan, user: User) -> list[str]:
        booked = set(scan.observations.values_list("stage", "job"))
        refusals = []
        for stage, result in enumerate(scan.results):
            for probe in scan.plan["probes"]:
                if probe["item"] not in result["rows"] or (stage, probe["job"]) in booked:
                    continue
                if reason := attempt(user, partial(record, scan, stage, probe)):
                    refusals.append(f"Job {probe['job']}: {reason} It was on port {probe['port']}.")
        return refusals

    return book_all
