"""Planning an unattended comparison of up to twenty thermometers."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.by_comparison import workflow
from calibration.by_comparison.course import ComparisonCourse, named
from calibration.currents import usual_currents_ma
from calibration.models import Job
from calibration.observations.recording import Source
from calibration.observations.sockets import Socket, bench_plan, benches_of, probe
from calibration.workflow.transition import transition
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import (
    Equipment,
    Furnace,
    ReferenceThermometer,
    Scan,
)
from thermometry.by_comparison.curves import SPRT

MOST_THERMOMETERS = 20
_ROOM_C = 23.0


def waiting() -> list[ComparisonCourse]:
    courses = ComparisonCourse.at_calibration()
    return [each for each in courses if each.pending and not each.scan]


@audit.exclusive()
def start(
    bath: Furnace,
    reference: ReferenceThermometer,
    reference_socket: Socket,
    jobs: Sequence[tuple[Job, Socket]],
    settings: Mapping[str, float],
    user: User,
) -> Scan:
    """`settings` are window_min, drift_mk_per_min, band_mk, longest_wait_h, repeats, junction_c."""
    if not 0 < len(jobs) <= MOST_THERMOMETERS:
        raise Refusal(f"Choose the ports of 1 to {MOST_THERMOMETERS} thermometers.")
    if bath.controller is None:
        raise Refusal(f"{bath} has no controller in the register.", field="bath")
    courses = [workflow.expect_comparing(Job.objects.get(pk=job.pk)) for job, _ in jobs]
    set_points_c = sorted({each for course in courses for each in course.pending_c})
    for course in courses:
        _require_within_order(course.job, set_points_c)
    standards, today = workflow.standards(reference, bath, set_points_c), timezone.localdate()
    for each in (bath, reference):
        each.require_usable(today)
    sockets = [reference_socket, *(socket for _, socket in jobs)]
    bench, emf_bench = benches_of(sockets)
    top_c = max(*set_points_c, _ROOM_C) + 10
    probes = [
        probe(course.nominal, _current_ma(course), socket, top_c, today)
        | {"item": audit.key(course.job), "job": course.job.pk, "set_points_c": course.pending_c}
        for course, socket in zip(courses, sockets[1:], strict=True)
    ]
    plan = {
        **settings,
        "controller": bath.controller.pk,
        "bath": bath.pk,
        "rest_c": min(max(_ROOM_C, bath.lowest_c or 0), bath.highest_c or 0),
        "set_points_c": set_points_c,
        "standards": standards,
        "reference": probe(reference.curve, reference.current_ma, reference_socket, top_c, today)
        | {"id": reference.pk},
        "probes": probes,
        "emf": emf_bench and scans.emf_plan(emf_bench),
        "bench": bench and bench_plan(bench),
        "moves_simulated": all(each.bench.moves_simulated for each in sockets),
    }
    scan = Scan(kind=Scan.Kind.COMPARISON, emf_bench=emf_bench, plan=plan)
    scan.items, scan.booking = [each["item"] for each in probes], {"task": "calibration.book_scan"}
    listed = ", ".join(course.job.thermometer.lab_id for course in courses)
    scan.label = (
        f"Comparison in {bath}, {named(set_points_c[0])} to {named(set_points_c[-1])}: {listed}"
    )
    instruments = [bath.controller, *(emf_bench.instruments if emf_bench else [])]
    instruments += filter(None, (bench.bridge, bench.scanner) if bench else ())
    return scans.start(scan, instruments, user)


def _require_within_order(job: Job, set_points_c: Sequence[float]) -> None:
    """They share the bath, so one's set point is every one's temperature."""
    low_c, high_c = min(*job.set_points_c, 0), max(*job.set_points_c, _ROOM_C)
    if beyond := [each for each in set_points_c if not low_c <= each <= high_c]:
        raise Refusal(
            f"{job.thermometer.lab_id} would go to {named(beyond[0])}, past its own set points. "
            "Compare it in a run of its own."
        )


def _current_ma(course: ComparisonCourse) -> float | None:
    if course.valid or not course.nominal.is_resistance:
        return course.valid[0].values["current_ma"] if course.valid else None
    nominal_ohm = course.job.thermometer.nominal_ohm or 0
    if course.nominal.kind == SPRT:
        return usual_currents_ma(nominal_ohm)[0]
    return 1.0 if nominal_ohm <= 100 else 0.2


def book(scan: Scan, stage: int, probe: Mapping[str, Any]) -> None:
    plan, result, job = scan.plan, scan.results[stage], Job.objects.get(pk=probe["job"])
    named = [("Reference", plan["reference"]["id"]), ("Bath", plan["bath"])]
    named += map(tuple, plan["reference"]["used"] + probe["used"])
    used = [(use, Equipment.objects.get(pk=pk)) for use, pk in dict.fromkeys(named)]
    source = Source(date.fromisoformat(result["day"]), used, scan=scan, stage=stage)
    values = plan["standards"] | {
        "junction_c": plan["junction_c"],
        "current_ma": probe["current_ma"],
    }
    values |= {"set_point_c": result["set_point_c"], "rows": result["rows"][probe["item"]]}
    with transition(job, scan.requested_by, Permission.WORK):
        workflow.add(job, values, source, scan.requested_by)
