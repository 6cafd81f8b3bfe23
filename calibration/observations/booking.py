"""Turning a finished scan's results into observations."""

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import TypeVar

from django.core.exceptions import PermissionDenied

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.observations.recording import Source
from common.refusals import Refusal
from instruments.models import Equipment, Run, Scan
from instruments.types.scans import ComparedProbe, CryostatProbe, ScanBooking, UsedEquipment

# Books what a scan has not booked yet, for a user. Returns why anything was refused.
Booker = Callable[[Scan, User], list[str]]
_BOOKERS: dict[str, Booker] = {}
_JobProbe = TypeVar("_JobProbe", bound=ComparedProbe | CryostatProbe)


def register(kind: Scan.Kind, booker: Booker) -> None:
    """A procedure's `tasks` module calls this, to say how the scans that it starts are booked."""
    _BOOKERS[kind] = booker


def as_observations() -> ScanBooking:
    """The `booking` of a scan whose results are to be taken by `book`."""
    return {"task": "calibration.book_scan"}


def book(scan_id: int, user: User | None = None) -> None:
    """Books a scan's results. What is refused stays with the scan, and can be tried again."""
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


def by_stage_and_probe(
    probes_of: Callable[[Scan], list[_JobProbe]], record: Callable[[Scan, int, _JobProbe], None]
) -> Booker:
    """The booker of a scan that reads several thermometers at each of its stages."""

    def book_all(scan: Scan, user: User) -> list[str]:
        booked = set(scan.observations.values_list("stage", "job"))
        probes = probes_of(scan)
        refusals = []
        for stage, result in enumerate(scan.unattended_results):
            for probe in probes:
                if probe["item"] not in result["rows"] or (stage, probe["job"]) in booked:
                    continue
                if reason := attempt(user, partial(record, scan, stage, probe)):
                    refusals.append(f"Job {probe['job']}: {reason} It was on port {probe['port']}.")
        return refusals

    return book_all


def source_of_stage(scan: Scan, stage: int, day: str, used: UsedEquipment) -> Source:
    """The source of a stage's readings. Equipment that `used` names twice is listed once."""
    distinct = dict.fromkeys((str(use), pk) for use, pk in used)
    equipment = [(use, Equipment.objects.get(pk=pk)) for use, pk in distinct]
    return Source(date.fromisoformat(day), equipment, scan=scan, stage=stage)
