"""Starting and controlling a scan. A page asks for it, and a worker carries it out."""

from collections.abc import Sequence
from datetime import timedelta

from django.db.models import OuterRef, Subquery
from django.db.models.functions import Coalesce
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Link, Refusal
from instruments import connections
from instruments.measuring import lifecycle
from instruments.measuring.oil_bath import OilBath
from instruments.models import Bench, EmfBench, Instrument, Run, Scan, ScanReading
from instruments.types.scans import CorrectedEmfSettings, CorrectionsPlan, EmfSettings

# Channel corrections hold only for one wiring and one timing (SP 260-134 section 10.4).
_WIRING_AND_TIMING = (
    "voltmeter",
    "scanner",
    "shorts",
    "ports",
    "readings",
    "interval_s",
    "settling_s",
    "power_line_cycles",
)
# This covers a weekend. It is no longer, since a scan keeps the values that it started with.
_RESUMABLE_FOR = timedelta(days=4)


def active() -> list[Scan]:
    return list(Scan.objects.filter(state__in=Run.ACTIVE))


def stopped() -> list[Scan]:
    """The unattended scans that a fault has stopped, and that can still be resumed."""
    since = timezone.now() - _RESUMABLE_FOR
    failed = Scan.objects.filter(kind__in=Scan.UNATTENDED, state=Run.State.FAILED)
    last_reading = ScanReading.objects.filter(scan=OuterRef("pk")).order_by("-id").values("at")
    failed = failed.annotate(stopped_at=Coalesce(Subquery(last_reading[:1]), "started_at"))
    return [scan for scan in failed.filter(stopped_at__gte=since) if not _is_superseded(scan)]


def _is_superseded(scan: Scan) -> bool:
    """Whether a later scan has had one of its thermometers, or its bath or cryostat."""
    controller_id = scan.unattended_plan["controller"]
    return any(
        later.unattended_plan["controller"] == controller_id or _share_a_thermometer(later, scan)
        for later in Scan.objects.filter(pk__gt=scan.pk, kind__in=Scan.UNATTENDED)
    )


def _share_a_thermometer(one: Scan, other: Scan) -> bool:
    return not set(one.items).isdisjoint(other.items)


def _is_stopped(scan: Scan) -> bool:
    return scan.state == Run.State.FAILED and scan in stopped()


def actions(scan: Scan) -> list[str]:
    return ["resume", "cancel"] if _is_stopped(scan) else lifecycle.allowed_actions(scan)


def _settings(bench: EmfBench) -> EmfSettings:
    return {
        "voltmeter": bench.voltmeter_id,
        "scanner": bench.scanner_id,
        "shorts": bench.shorts,
        "ports": bench.ports,
        "hold_channel": bench.hold_channel,
        "readings": bench.readings,
        "interval_s": bench.interval_s,
        "settling_s": bench.settling_s,
        "cycles": bench.cycles,
        "power_line_cycles": bench.power_line_cycles,
        "deviation_limit_microv": bench.deviation_limit_microv,
        "corrections_valid_h": bench.corrections_valid_h,
        "moves_simulated": bench.moves_simulated,
    }


def corrections_of(bench: EmfBench) -> Scan | None:
    """The bench's newest channel corrections, if they still hold."""
    since = timezone.now() - timedelta(hours=bench.corrections_valid_h)
    done = bench.scans.filter(kind=Scan.Kind.CORRECTIONS, state=Run.State.DONE)
    newest = done.filter(started_at__gte=since).first()
    if newest is None:
        return None
    then = dict(newest.corrections_plan["emf"])
    now = dict(_settings(bench))
    return newest if all(then[name] == now[name] for name in _WIRING_AND_TIMING) else None


def emf_plan(bench: EmfBench) -> CorrectedEmfSettings:
    corrections = corrections_of(bench)
    if corrections is None:
        raise Refusal(
            f"{bench} has no channel corrections from the last {bench.corrections_valid_h:g} h, "
            "with its present wiring. Measure them first.",
            Link(f"See {bench}", bench.get_absolute_url()),
        )
    return {
        **_settings(bench),
        "corrections_v": corrections.corrections_v,
        "corrections_scan": corrections.pk,
    }


def oil_bath_of(scan: Scan) -> OilBath | None:
    """The bath to watch, if the scan reads a bridge against a resistor and its bench has one."""
    wiring = scan.bridge_wiring
    if wiring is None:
        return None
    bench = Bench.objects.get(pk=wiring["id"])
    uses_resistor = any(
        probe["bench"] == "resistance" and probe["resistor_ohm"] for probe in scan.all_probes
    )
    if bench.oil_bath is None or not uses_resistor:
        return None
    return OilBath(
        bench.oil_bath, bench.oil_bath_c, bench.oil_bath_limit_k, bench.oil_bath_interval_s
    )


def _require_free(scan: Scan, instruments: Sequence[Instrument]) -> None:
    for instrument in instruments:
        instrument.require_usable(timezone.localdate())
        connections.require_idle(instrument)
    for other in active():
        if _share_a_thermometer(other, scan):
            raise Refusal(
                f"It is being measured: {other}.", Link("See it", other.get_absolute_url())
            )


@audit.exclusive()
def start(scan: Scan, instruments: Sequence[Instrument], user: User) -> Scan:
    """Save a new scan and queue it. The readout of its oil bath is added to `instruments`."""
    user.require(Permission.WORK)
    if oil_bath := oil_bath_of(scan):
        instruments = [*instruments, oil_bath.readout]
    _require_free(scan, instruments)
    if len({instrument.station for instrument in instruments}) > 1:
        raise Refusal("The instruments of one measurement must all be on one station.")
    scan.label = scan.label[:300]
    scan.requested_by = user
    scan.simulated = any(instrument.simulated for instrument in instruments)
    if scan.kind == Scan.Kind.EMF and scan.emf_bench:
        scan.simulated |= Scan.objects.get(pk=scan.emf_plan["emf"]["corrections_scan"]).simulated
    scan.save()
    scan.instruments.set(instruments)
    lifecycle.begin(scan, user, f"Started: {scan}")
    return scan


def measure_corrections(bench: EmfBench, user: User) -> Scan:
    scan = Scan(
        kind=Scan.Kind.CORRECTIONS,
        label=f"Channel corrections of {bench}",
        emf_bench=bench,
        plan=CorrectionsPlan(emf=_settings(bench)),
    )
    return start(scan, bench.instruments, user)


@audit.exclusive()
def control(scan: Scan, action: str, user: User) -> None:
    """Pause, resume or cancel. An unattended scan resumes by taking its present set point again."""
    user.require(Permission.WORK)
    scan.refresh_from_db()
    after_fault = action != "pause" and _is_stopped(scan)
    if after_fault and action == "resume":
        _require_as_planned(scan)
    lifecycle.act(scan, action, user, after_fault=after_fault)


def _require_as_planned(scan: Scan) -> None:
    """A scan that has stopped holds no instrument, so anything may have happened to them since."""
    _require_free(scan, list(scan.instruments.all()))
    # Of the scans that can be resumed after a fault, only a bath's has a thermocouple bench.
    if scan.emf_bench and (planned := scan.comparison_plan["emf"]):
        in_force = corrections_of(scan.emf_bench)
        if not in_force or in_force.pk != planned["corrections_scan"]:
            raise Refusal(
                f"The channel corrections of {scan.emf_bench} are no longer those of this run. "
                "Start a new run: it takes only the set points that are left."
            )
