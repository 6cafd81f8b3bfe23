"""What a thermocouple bench could measure now, starting it, and booking any scan's results."""

from typing import Any

from django.core.exceptions import PermissionDenied

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.by_comparison.bench import book_set_point
from calibration.cryogenic import bench as cold_runs
from calibration.thermocouple.bench import book_emf
from common.refusals import Refusal
from instruments.models import Run, Scan


def book(scan_id: int, user: User | None = None) -> None:
    """The task. What cannot be taken stays with the scan, and can be tried again."""
    with audit.exclusive():
        scan, refused = Scan.objects.get(pk=scan_id), list[str]()
        if scan.state == Run.State.CANCELLED and scan.kind == Scan.Kind.EMF:
            return
        booked = set(scan.observations.values_list("stage", "job"))
        for stage, result in enumerate(scan.results):
            probes = [p for p in scan.plan.get("probes", []) if p["item"] in result["rows"]]
            for probe in [p for p in probes if (stage, p["job"]) not in booked] or [None] * (
                scan.kind == Scan.Kind.EMF and not booked
            ):
                try:
                    with audit.exclusive():
                        _book(scan, stage, probe, user or scan.requested_by)
                except (Refusal, PermissionDenied) as refusal:
                    refused.append(_why_unbooked(refusal, probe))
        rows = Scan.objects.filter(pk=scan_id)
        rows.update(unbooked="\n".join(dict.fromkeys(refused)))
        rows.filter(state=Run.State.MEASURED).update(state=Run.State.DONE)


def _why_unbooked(refusal: Exception, probe: dict[str, Any] | None) -> str:
    if probe is None:
        return str(refusal)
    return f"Job {probe['job']}: {refusal} It was on port {probe['port']}."


def _book(scan: Scan, stage: int, probe: dict[str, Any] | None, user: User) -> None:
    user.require(Permission.WORK)
    if probe and scan.kind == Scan.Kind.CRYOSTAT:
        cold_runs.book(scan, stage, probe)
    elif probe:
        book_set_point(scan, stage, probe)
    else:
        book_emf(scan)
