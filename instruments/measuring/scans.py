"""Starting and stopping a scan. A page asks; a worker does it."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.forms.models import model_to_dict
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from common.refusals import Link, Refusal
from instruments import connections
from instruments.measuring import runs
from instruments.models import EmfBench, Instrument, Run, Scan, ScanReading

_WIRING = ("voltmeter", "scanner", "shorts", "ports")
_PATTERN = ("readings", "interval_s", "settling_s", "power_line_cycles")
# Long enough to cover a weekend. No longer, since a run keeps the values that it started with.
_RESUMABLE_FOR = timedelta(days=4)


def active() -> list[Scan]:
    return list(Scan.objects.filter(state__in=Run.ACTIVE))


def stopped() -> list[Scan]:
    """The unattended runs that a fault has stopped, and that can still be resumed."""
    since = timezone.now() - _RESUMABLE_FOR
    failed = Scan.objects.filter(kind__in=Scan.UNATTENDED, state=Run.State.FAILED)
    last_reading = ScanReading.objects.filter(scan=OuterRef("pk")).order_by("-id").values("at")
    failed = failed.annotate(stopped_at=Coalesce(Subquery(last_reading[:1]), "started_at"))
    return [scan for scan in failed.filter(stopped_at__gte=since) if not _is_superseded(scan)]


def _is_superseded(scan: Scan) -> bool:
    """Whether a later run has had one of its thermometers, or its bath or cryostat."""
    later_runs = Scan.objects.filter(pk__gt=scan.pk, kind__in=Scan.UNATTENDED)
    return any(
        later.plan["controller"] == scan.plan["controller"] or set(later.items) & set(scan.items)
        for later in later_runs
    )


def actions(scan: Scan) -> list[str]:
    if scan.state == Run.State.FAILED and scan in stopped():
        return ["resume", "cancel"]
    return [name for name, (states, _) in runs.ACTIONS.items() if scan.state in states]


def _settings(bench: EmfBench) -> dict[str, Any]:
    return model_to_dict(bench, exclude=["id", "name"])


def corrections_of(bench: EmfBench) -> Scan | None:
    """The newest that still hold: they are of one wiring and one timing (section 10.4)."""
    since = timezone.now() - timedelta(hours=bench.corrections_valid_h)
    done = bench.scans.filter(kind=Scan.Kind.CORRECTIONS, state=Run.State.DONE)
    last, now = done.filter(started_at__gte=since).first(), _settings(bench)
    is_same = last and all(last.plan["emf"][name] == now[name] for name in (*_WIRING, *_PATTERN))
    return last if is_same else None


def emf_plan(bench: EmfBench) -> dict[str, Any]:
    if not (last := corrections_of(bench)):
        raise Refusal(
            f"{bench} has no channel corrections from the last {bench.corrections_valid_h:g} h, "
            "with its present wiring. Measure them first.",
            Link(f"See {bench}", bench.get_absolute_url()),
        )
    return _settings(bench) | {"corrections_v": last.results[0], "corrections_scan": last.pk}


def _require_free(scan: Scan, instruments: Sequence[Instrument]) -> None:
    for instrument in instruments:
        instrument.require_usable(timezone.localdate())
        if connections.is_being_tested(instrument):
            raise Refusal(f"{instrument} is being tested.")
        if use := connections.present_use(instrument):
            raise Refusal(f"{instrument} is in use for {use}.")
    if other := next((each for each in active() if set(each.items) & set(scan.items)), None):
        raise Refusal(f"It is being measured: {other}.", Link("See it", other.get_absolute_url()))


@audit.exclusive()
def start(scan: Scan, instruments: Sequence[Instrument], user: User) -> Scan:
    user.require(Permission.WORK)
    _require_free(scan, instruments)
    if len({each.station for each in instruments}) > 1:
        raise Refusal("The instruments of one measurement must all be on one station.")
    scan.label, scan.requested_by = scan.label[:300], user
    scan.simulated = any(each.simulated for each in instruments)
    if scan.kind == Scan.Kind.EMF and scan.emf_bench:
        scan.simulated |= Scan.objects.get(pk=scan.plan["emf"]["corrections_scan"]).simulated
    scan.save()
    scan.instruments.set(instruments)
    audit.record(user, "scan.started", scan, f"Started: {scan}")
    _enqueue(scan)
    return scan


def measure_corrections(bench: EmfBench, user: User) -> Scan:
    scan = Scan(kind=Scan.Kind.CORRECTIONS, emf_bench=bench, plan={"emf": _settings(bench)})
    scan.label = f"Channel corrections of {bench}"
    return start(scan, bench.instruments, user)


def _enqueue(scan: Scan) -> None:
    queue_name = scan.instruments.all()[0].queue_name
    queue.enqueue("instruments.scan", "Measuring", scan, queue=queue_name, scan_id=scan.pk)


@audit.exclusive()
def control(scan: Scan, action: str, user: User) -> None:
    """An unattended run that is resumed takes its present set point again."""
    user.require(Permission.WORK)
    allowed, state = runs.ACTIONS[action]
    scan.refresh_from_db()
    summary = f"{state.label}: {scan}"
    if scan.state == Run.State.FAILED and action in actions(scan):
        allowed = (Run.State.FAILED,)
        summary += f". It had stopped: {scan.message}"
        if action == "resume":
            _require_as_planned(scan)
    rows = Scan.objects.filter(pk=scan.pk)
    changed = rows.filter(state__in=allowed).update(state=state, owner=None, message="")
    scan.refresh_from_db()
    if not changed:
        raise Refusal(f"This measurement is {scan.state}, so you cannot {action} it.")
    audit.record(user, f"scan.{action}", scan, summary)
    if state == Run.State.MEASURING:
        _enqueue(scan)


def _require_as_planned(scan: Scan) -> None:
    """A run that has stopped holds no instrument, so anything may have happened to them since."""
    _require_free(scan, list(scan.instruments.all()))
    if scan.emf_bench:
        in_force = corrections_of(scan.emf_bench)
        if not in_force or in_force.pk != scan.plan["emf"]["corrections_scan"]:
            raise Refusal(
                f"The channel corrections of {scan.emf_bench} are no longer those of this run. "
                "Start a new run: it takes only the set points that are left."
            )
