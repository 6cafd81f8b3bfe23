"""Planning an unattended comparison at the oxygen point or in the cryostat, and booking it."""

import math
from collections.abc import Sequence
from typing import TypedDict, cast

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.cryogenic import workflow
from calibration.cryogenic.course import HEATING, ComparedCourse, named
from calibration.cryogenic.observation_kinds import BLOCK, SECOND_STANDARD, STANDARD
from calibration.models import Job
from calibration.observations import booking, sockets
from calibration.observations.sockets import Socket
from calibration.observations.types import ColdReadings
from calibration.workflow.transition import transition
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import Bench, Furnace, Scan, StandardSprt
from instruments.types.scans import (
    CryostatPlan,
    CryostatProbe,
    CryostatResult,
    CryostatStage,
    HeatingResult,
    NamedProbe,
    ResistanceProbe,
)
from thermometry import cryostat
from thermometry.by_comparison.curves import SPRT, Curve

# The wells that two standards leave (NBS SP 250-22 sections V.2.d and V.3).
_WELLS_AT_OXYGEN = 6
_WELLS_IN_CRYOSTAT = 4
_WARMEST_C = 30  # the thermometers go in at room temperature


def waiting() -> list[ComparedCourse]:
    """The courses of the jobs that could go into a cold block now."""
    return [
        course
        for course in ComparedCourse.at_calibration()
        if course.pending and course.is_out_of_cells and not (course.scan or course.leak)
    ]


@audit.exclusive()
class Settings(TypedDict):
    """What the technician chooses for a run. `UnattendedPlan` explains each key."""

    window_min: float
    longest_wait_h: float
    repeats: int


def start(
    block: Furnace,
    standards: Sequence[tuple[StandardSprt, Socket]],
    jobs: Sequence[tuple[Job, Socket]],
    settings: Settings,
    user: User,
) -> Scan:
    """Starts one scan of these jobs. Each job uses its own scale."""
    courses = [workflow.expect_comparing(Job.objects.get(pk=job.pk)) for job, _ in jobs]
    is_cryostat = any(_needs_cryostat(course) for course in courses)
    if is_cryostat and not all(_needs_cryostat(course) for course in courses):
        raise Refusal("The oxygen point and the cryostat each need a run of their own.")
    wells = _WELLS_IN_CRYOSTAT if is_cryostat else _WELLS_AT_OXYGEN
    if not 0 < len(jobs) <= wells:
        raise Refusal(f"Choose the ports of 1 to {wells} thermometers.")
    if block.controller is None:
        raise Refusal(f"{block} has no controller in the register.", field="block")
    first, second = [standard for standard, _ in standards]
    for item in (block, first, second):
        item.require_usable(timezone.localdate())

    bench, _ = sockets.benches_of([socket for _, socket in (*standards, *jobs)])
    standard_probes = [_probe(socket, str(standard), is_cryostat) for standard, socket in standards]
    assert bench is not None, "their ports read ohms"
    probes: list[CryostatProbe] = []
    for course, (_, socket) in zip(courses, jobs, strict=True):
        scale = course.settings["scale"]
        probes.append(
            {
                **_probe(socket, audit.key(course.job), is_cryostat),
                "job": course.job.pk,
                "pending": course.pending,
                "heating_mk": course.settings.get("heating_mk"),
                "scale": scale,
                "standards": workflow.standards(first, second, block, scale, course.set_points_k),
            }
        )
    plan: CryostatPlan = {
        "window_min": settings["window_min"],
        "longest_wait_h": settings["longest_wait_h"],
        "repeats": settings["repeats"],
        "controller": block.controller.pk,
        "used": [[STANDARD, first.pk], [SECOND_STANDARD, second.pk], [BLOCK, block.pk]],
        "stages": _stages(probes),
        "standard_probes": standard_probes,
        "probes": probes,
        "bench": sockets.bench_plan(bench),
        "moves_simulated": bench.moves_simulated,
    }

    thermometers = ", ".join(
        f"{course.job.thermometer.lab_id} ({course.settings['scale']})" for course in courses
    )
    scan = Scan(
        kind=Scan.Kind.CRYOSTAT,
        label=f"Comparison in {block}: {thermometers}",
        items=[probe["item"] for probe in probes],
        plan=plan,
        booking=booking.as_observations(),
    )
    return scans.start(scan, [block.controller, *sockets.bridge_and_scanner(bench)], user)


def _needs_cryostat(course: ComparedCourse) -> bool:
    """Whether it has more set points than the oxygen point alone."""
    return len(course.set_points_k) > 1


def _probe(socket: Socket, item: str, is_cryostat: bool) -> NamedProbe:
    if is_cryostat:  # the self-heating test needs the higher current too
        _probe_at(socket, cryostat.HIGHER_MA)
    return {**_probe_at(socket, cryostat.CURRENT_MA), "item": item}


def _probe_at(socket: Socket, current_ma: float) -> ResistanceProbe:
    """Refuses a bridge that does not have exactly this current."""
    nominal = Curve.nominal(SPRT, 25.5)
    probe = sockets.resistance_probe(nominal, current_ma, socket, _WARMEST_C, timezone.localdate())
    assert isinstance(socket.bench, Bench), "it reads ohms"
    if not math.isclose(probe["current_ma"], current_ma):
        raise Refusal(f"{socket.bench.bridge} has no current of {current_ma:g} mA.")
    return probe


def _stages(probes: Sequence[CryostatProbe]) -> list[CryostatStage]:
    """The self-heating test comes first, on the way down, so that a leak costs no helium."""
    possible_k = {HEATING: cryostat.OXYGEN_K}
    for set_point_k in cryostat.SET_POINTS_K:
        possible_k[named(set_point_k)] = set_point_k
    stages: list[CryostatStage] = []
    for name, set_point_k in possible_k.items():
        probe = next((probe for probe in probes if name in probe["pending"]), None)
        if probe is None:
            continue
        standard = cryostat.Standard(probe["standards"]["standard"], probe["scale"])
        stages.append(
            {
                "name": name,
                "set_point_k": set_point_k,
                "is_heating": name == HEATING,
                "standard_ohm": standard.window_ohm(set_point_k),
            }
        )
    return stages


def book(scan: Scan, stage: int, probe: CryostatProbe) -> None:
    """Records one thermometer's readings at one stage."""
    plan = scan.cryostat_plan
    result = scan.cryostat_results[stage]
    source = booking.source_of_stage(scan, stage, result["day"], plan["used"] + probe["used"])
    job = Job.objects.get(pk=probe["job"])
    user = scan.requested_by
    if plan["stages"][stage]["is_heating"]:
        readings_ohm = cast(HeatingResult, result)["rows"][probe["item"]]
        workflow.record_heating(job, readings_ohm, source, user)
        return
    compared = cast(CryostatResult, result)
    readings: ColdReadings = {
        **probe["standards"],
        "set_point_k": plan["stages"][stage]["set_point_k"],
        "rows": compared["rows"][probe["item"]],
        "drift": compared["drift"],
        "second_rows": compared["second_rows"],
    }
    with transition(job, user, Permission.WORK):
        workflow.add(job, readings, source, user)
