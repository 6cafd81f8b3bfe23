"""Planning an unattended comparison at the oxygen point or in the cryostat, and booking it."""

import math
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.cryogenic import workflow
from calibration.cryogenic.course import HEATING, ComparedCourse, named
from calibration.models import Job
from calibration.observations import sockets
from calibration.observations.recording import Source
from calibration.observations.sockets import Socket
from calibration.workflow.transition import transition
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import Bench, Equipment, Furnace, Scan, StandardSprt
from thermometry import cryostat
from thermometry.by_comparison.curves import SPRT, Curve

# The wells that two standards leave (sections V.2.d and V.3).
_WELLS_AT_OXYGEN, _WELLS_IN_CRYOSTAT = 6, 4


def waiting() -> list[ComparedCourse]:
    courses = ComparedCourse.at_calibration()
    return [c for c in courses if c.pending and c.is_out_of_cells and not (c.scan or c.leak)]


@audit.exclusive()
def start(
    block: Furnace,
    standards: Sequence[tuple[StandardSprt, Socket]],
    jobs: Sequence[tuple[Job, Socket]],
    settings: Mapping[str, float],
    user: User,
) -> Scan:
    """`settings` are window_min, longest_wait_h and repeats. Each job uses its own scale."""
    courses = [workflow.expect_comparing(Job.objects.get(pk=job.pk)) for job, _ in jobs]
    kinds = {len(each.set_points_k) > 1 for each in courses}
    if len(kinds) > 1:
        raise Refusal("The oxygen point and the cryostat each need a run of their own.")
    if not 0 < len(jobs) <= (most := _WELLS_IN_CRYOSTAT if any(kinds) else _WELLS_AT_OXYGEN):
        raise Refusal(f"Choose the ports of 1 to {most} thermometers.")
    if block.controller is None:
        raise Refusal(f"{block} has no controller in the register.", field="block")
    (first, _), (second, _) = standards
    for each in (block, first, second):
        each.require_usable(timezone.localdate())
    bench, _ = sockets.benches_of([socket for _, socket in (*standards, *jobs)])
    standard_probes = [_probe(socket, str(each), any(kinds)) for each, socket in standards]
    assert bench is not None, "their ports read ohms"
    probes = [
        _probe(socket, audit.key(course.job), any(kinds))
        | {"job": course.job.pk, "pending": course.pending}
        | {"heating_mk": course.settings.get("heating_mk"), "scale": course.settings["scale"]}
        | {"standards": workflow.standards(first, second, block, *_scale_and_points(course))}
        for course, (_, socket) in zip(courses, jobs, strict=True)
    ]
    plan = {
        **settings,
        "controller": block.controller.pk,
        "used": [["Standard", first.pk], ["Second standard", second.pk], ["Block", block.pk]],
        "stages": _stages(probes),
        "standard_probes": standard_probes,
        "probes": probes,
        "bench": sockets.bench_plan(bench),
        "moves_simulated": bench.moves_simulated,
    }
    scan = Scan(kind=Scan.Kind.CRYOSTAT, plan=plan, items=[each["item"] for each in probes])
    listed = ", ".join(f"{c.job.thermometer.lab_id} ({c.settings['scale']})" for c in courses)
    scan.label, scan.booking = f"Comparison in {block}: {listed}", {"task": "calibration.book_scan"}
    instruments = filter(None, (block.controller, bench.bridge, bench.scanner))
    return scans.start(scan, list(instruments), user)


def _scale_and_points(course: ComparedCourse) -> tuple[str, Sequence[float]]:
    return course.settings["scale"], course.set_points_k


def _probe(socket: Socket, item: str, needs_both_currents: bool) -> dict[str, Any]:
    nominal, today = Curve.nominal(SPRT, 25.5), timezone.localdate()
    for current_ma in [cryostat.HIGHER_MA] * needs_both_currents + [cryostat.CURRENT_MA]:
        probe = sockets.probe(nominal, current_ma, socket, 30, today)
        assert isinstance(socket.bench, Bench), "it reads ohms"
        if not math.isclose(probe["current_ma"], current_ma):
            raise Refusal(f"{socket.bench.bridge} has no current of {current_ma:g} mA.")
    return probe | {"item": item}


def _stages(probes: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """The self-heating test comes on the way down, so that a leak costs no helium."""
    every = [(HEATING, cryostat.OXYGEN_K), *((named(each), each) for each in cryostat.SET_POINTS_K)]
    stages = []
    for name, set_point_k in every:
        if probe := next((each for each in probes if name in each["pending"]), None):
            standard = cryostat.Standard(probe["standards"]["standard"], probe["scale"])
            stage = {"name": name, "set_point_k": set_point_k, "is_heating": name == HEATING}
            stages.append(stage | {"standard_ohm": standard.window_ohm(set_point_k)})
    return stages


def book(scan: Scan, stage: int, probe: Mapping[str, Any]) -> None:
    planned, result, user = scan.plan["stages"][stage], scan.results[stage], scan.requested_by
    used = [(use, Equipment.objects.get(pk=pk)) for use, pk in scan.plan["used"] + probe["used"]]
    source = Source(date.fromisoformat(result["day"]), used, scan=scan, stage=stage)
    job, rows = Job.objects.get(pk=probe["job"]), result["rows"][probe["item"]]
    if planned["is_heating"]:
        workflow.record_heating(job, rows, source, user)
        return
    values = {"set_point_k": planned["set_point_k"], "rows": rows, "drift": result["drift"]}
    with transition(job, user, Permission.WORK):
        workflow.add(
            job, probe["standards"] | values | {"second_rows": result["second_rows"]}, source, user
        )
