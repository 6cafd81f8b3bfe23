"""Planning an unattended comparison of up to twenty thermometers, and booking it."""

from collections.abc import Sequence
from datetime import date
from typing import TypedDict

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.by_comparison import workflow
from calibration.by_comparison.course import ComparisonCourse, named
from calibration.by_comparison.types import ComparisonValues, comparison_values
from calibration.currents import usual_currents_ma
from calibration.models import Job
from calibration.observations import booking, sockets
from calibration.observations.sockets import Socket
from calibration.workflow.transition import transition
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import Furnace, ReferenceThermometer, Scan
from instruments.types.scans import ComparedProbe, ComparisonPlan, ReferenceProbe, UsedEquipment
from thermometry.by_comparison.curves import SPRT

MOST_THERMOMETERS = 20
_ROOM_C = 23.0


def waiting() -> list[ComparisonCourse]:
    """The courses of the jobs that could go into a bath now."""
    courses = ComparisonCourse.at_calibration()
    return [course for course in courses if course.pending and not course.scan]


@audit.exclusive()
class Settings(TypedDict):
    """What the technician chooses for a run. `ComparisonPlan` explains each key."""

    window_min: float
    drift_mk_per_min: float
    band_mk: float
    longest_wait_h: float
    repeats: int
    junction_c: float


def start(
    bath: Furnace,
    reference: ReferenceThermometer,
    reference_socket: Socket,
    jobs: Sequence[tuple[Job, Socket]],
    settings: Settings,
    user: User,
) -> Scan:
    if not 0 < len(jobs) <= MOST_THERMOMETERS:
        raise Refusal(f"Choose the ports of 1 to {MOST_THERMOMETERS} thermometers.")
    if bath.controller is None:
        raise Refusal(f"{bath} has no controller in the register.", field="bath")
    courses = [workflow.expect_comparing(Job.objects.get(pk=job.pk)) for job, _ in jobs]
    set_points_c = sorted({set_point_c for course in courses for set_point_c in course.pending_c})
    for course in courses:
        _require_within_order(course.job, set_points_c)
    standards = workflow.standards(reference, bath, set_points_c)
    today = timezone.localdate()
    bath.require_usable(today)
    reference.require_usable(today)

    job_sockets = [socket for _, socket in jobs]
    all_sockets = [reference_socket, *job_sockets]
    bench, emf_bench = sockets.benches_of(all_sockets)
    top_c = max(*set_points_c, _ROOM_C) + 10
    probes = [
        _job_probe(course, socket, top_c, today)
        for course, socket in zip(courses, job_sockets, strict=True)
    ]
    plan: ComparisonPlan = {
        "window_min": settings["window_min"],
        "drift_mk_per_min": settings["drift_mk_per_min"],
        "band_mk": settings["band_mk"],
        "longest_wait_h": settings["longest_wait_h"],
        "repeats": settings["repeats"],
        "junction_c": settings["junction_c"],
        "controller": bath.controller.pk,
        "bath": bath.pk,
        "rest_c": min(max(_ROOM_C, bath.lowest_c or 0), bath.highest_c or 0),
        "set_points_c": set_points_c,
        "standards": standards,
        "reference": _reference_probe(reference, reference_socket, top_c, today),
        "probes": probes,
        "emf": scans.emf_plan(emf_bench) if emf_bench else None,
        "bench": sockets.bench_plan(bench) if bench else None,
        "moves_simulated": all(socket.bench.moves_simulated for socket in all_sockets),
    }

    span = f"{named(set_points_c[0])} to {named(set_points_c[-1])}"
    thermometers = ", ".join(course.job.thermometer.lab_id for course in courses)
    scan = Scan(
        kind=Scan.Kind.COMPARISON,
        label=f"Comparison in {bath}, {span}: {thermometers}",
        items=[probe["item"] for probe in probes],
        emf_bench=emf_bench,
        plan=plan,
        booking=booking.as_observations(),
    )
    instruments = [bath.controller]
    if emf_bench:
        instruments += emf_bench.instruments
    if bench:
        instruments += sockets.bridge_and_scanner(bench)
    return scans.start(scan, instruments, user)


def _require_within_order(job: Job, set_points_c: Sequence[float]) -> None:
    """The thermometers share the bath, so each of them goes to every set point of the scan."""
    low_c = min(*job.set_points_c, 0)
    high_c = max(*job.set_points_c, _ROOM_C)
    for set_point_c in set_points_c:
        if not low_c <= set_point_c <= high_c:
            raise Refusal(
                f"{job.thermometer.lab_id} would go to {named(set_point_c)}, past its own set "
                "points. Compare it in a run of its own."
            )


def _reference_probe(
    reference: ReferenceThermometer, socket: Socket, top_c: float, today: date
) -> ReferenceProbe:
    if not reference.curve.is_resistance:
        return {**sockets.emf_probe(socket), "id": reference.pk}
    probe = sockets.resistance_probe(reference.curve, reference.current_ma, socket, top_c, today)
    return {**probe, "id": reference.pk}


def _job_probe(
    course: ComparisonCourse, socket: Socket, top_c: float, today: date
) -> ComparedProbe:
    job = course.job
    item = audit.key(job)
    if not course.nominal.is_resistance:
        emf = sockets.emf_probe(socket)
        return {**emf, "item": item, "job": job.pk, "set_points_c": course.pending_c}
    resistance = sockets.resistance_probe(course.nominal, _current_ma(course), socket, top_c, today)
    return {**resistance, "item": item, "job": job.pk, "set_points_c": course.pending_c}


def _current_ma(course: ComparisonCourse) -> float | None:
    """The current of a resistance thermometer's earlier set points, or else the usual one."""
    if course.valid:
        return comparison_values(course.valid[0])["current_ma"]
    nominal_ohm = course.job.thermometer.nominal_ohm or 0
    if course.nominal.kind == SPRT:
        return usual_currents_ma(nominal_ohm)[0]
    return 1.0 if nominal_ohm <= 100 else 0.2


def book(scan: Scan, stage: int, probe: ComparedProbe) -> None:
    """Records one thermometer's readings at one set point."""
    plan = scan.comparison_plan
    result = scan.comparison_results[stage]
    used: UsedEquipment = [
        ["Reference", plan["reference"]["id"]],
        ["Bath", plan["bath"]],
        *plan["reference"]["used"],
        *probe["used"],
    ]
    source = booking.source_of_stage(scan, stage, result["day"], used)
    values: ComparisonValues = {
        **plan["standards"],
        "junction_c": plan["junction_c"],
        "current_ma": probe["current_ma"],
        "set_point_c": result["set_point_c"],
        "rows": [{**row} for row in result["rows"][probe["item"]]],
    }
    job = Job.objects.get(pk=probe["job"])
    with transition(job, scan.requested_by, Permission.WORK):
        workflow.add(job, values, source, scan.requested_by)
