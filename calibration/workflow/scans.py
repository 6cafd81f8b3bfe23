"""What a thermocouple bench could measure now, starting it, and booking any scan's results."""

from dataclasses import dataclass
from datetime import date
from typing import Any

from django.core.exceptions import PermissionDenied
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.courses import ThermocoupleCourse
from calibration.models import Job, Step
from calibration.procedures.thermocouple import ThermocoupleFixedPoints
from calibration.workflow import cold_runs, comparisons, thermocouples
from calibration.workflow.observations import Source
from calibration.workflow.transition import transition
from common.refusals import Refusal
from instruments.models import Cell, CheckThermocouple, EmfBench, Equipment, Run, Scan
from instruments.scanning import control


@dataclass(frozen=True)
class EmfStep:
    item: Job | CheckThermocouple
    cell: Cell | None  # none for the ice point
    immersion_cm: float | None
    direction: str = "full"

    @property
    def key(self) -> str:
        return f"{audit.key(self.item)}/{self.cell and self.cell.pk}/{self.immersion_cm}"

    def __str__(self) -> str:
        item = self.item
        name = (
            f"{item.thermometer.lab_id} (s/n {item.thermometer.serial_number})"
            if isinstance(item, Job)
            else item
        )
        how = {"in": ", on the way in", "out": ", on the way out"}.get(self.direction, "")
        return (
            f"{name} in {self.cell}, {self.immersion_cm:g} cm deep{how}"
            if self.cell
            else f"{name} in ice"
        )


def due() -> list[EmfStep]:
    busy = {item for scan in control.active() for item in scan.items}
    return [each for each in _steps() if audit.key(each.item) not in busy]


def _steps() -> list[EmfStep]:
    jobs = Job.objects.filter(
        service__procedure=ThermocoupleFixedPoints.name, step=Step.CALIBRATION, closed_at=None
    )
    steps: dict[str, EmfStep] = {}
    for course in (ThermocoupleCourse(job) for job in jobs.order_by("id") if job.is_active):
        found = [
            EmfStep(check, cell, cell.immersion_cm)
            for check, each in course.checks_due()
            if each.measured_on == timezone.localdate() and each.point not in course.pending
            for cell in [Cell.objects.get(pk=each.values["cell"])]
        ]
        if course.pending[:1] == ["Ice"] and not course.anneal_due:
            found.append(EmfStep(course.job, None, None))
        elif course.pending and not course.anneal_due:
            begun = {each.values["cell"] for each in course.at(course.pending[0])}
            cells = (c for c in Cell.serving(course.pending[0]) if not begun or c.pk in begun)
            found += [EmfStep(course.job, c, *course.next_depth(c.immersion_cm)) for c in cells]
        steps |= {each.key: each for each in found}
    return list(steps.values())


@audit.exclusive()
def start(bench: EmfBench, port: int, key: str, user: User) -> Scan:
    """The reference junctions are in the ice bath."""
    if not (step := next((each for each in due() if each.key == key), None)):
        raise Refusal("That is no longer the next step.")
    if port not in bench.port_numbers:
        raise Refusal(f"{bench} has no port {port}.")
    for each in (step.cell, step.item):
        if isinstance(each, Equipment):
            each.require_usable(timezone.localdate())
    place = f"{step.cell.point} AT {step.immersion_cm:g}" if step.cell else "Ice AT 18"
    scan = Scan(kind=Scan.Kind.EMF, label=str(step), items=[audit.key(step.item)], emf_bench=bench)
    scan.plan = {"emf": control.emf_plan(bench), "port": port, "hands": f"IN {place}"}
    scan.booking = {"task": "calibration.book_scan", "step": key}
    return control.start(scan, bench.instruments, user)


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
        _book_set_point(scan, stage, probe)
    else:
        _book_emf(scan)


def _book_emf(scan: Scan) -> None:
    step = next((each for each in _steps() if each.key == scan.booking["step"]), None)
    if step is None:
        raise Refusal("It is no longer the next step, or the job is on hold.")
    plan, emf_mv, user = scan.plan["emf"], scan.results[0]["emf_mv"], scan.requested_by
    used = [
        (name.capitalize(), Equipment.objects.get(pk=plan[name]))
        for name in ("voltmeter", "scanner")
    ]
    source = Source(timezone.localdate(scan.started_at), used, scan=scan)
    if isinstance(step.item, Job):
        row = {"immersion_cm": step.immersion_cm, "direction": step.direction, "emf_mv": emf_mv}
        thermocouples.record_emf(step.item, step.cell, [row], None, source, user)
    elif step.cell:
        thermocouples.record_check(step.item, step.cell, emf_mv, None, source, user)


def _book_set_point(scan: Scan, stage: int, probe: dict[str, Any]) -> None:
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
        comparisons.add(job, values, source, scan.requested_by)
