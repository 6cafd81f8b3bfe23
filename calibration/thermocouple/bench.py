"""What a thermocouple bench could measure now, starting it, and booking its result."""

from dataclasses import dataclass

from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.models import Job
from calibration.observations import booking
from calibration.observations.recording import Source
from calibration.thermocouple import workflow
from calibration.thermocouple.course import ThermocoupleCourse
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import Cell, CheckThermocouple, EmfBench, Equipment, Run, Scan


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
    busy = {item for scan in scans.active() for item in scan.items}
    return [each for each in _steps() if audit.key(each.item) not in busy]


def _steps() -> list[EmfStep]:
    steps: dict[str, EmfStep] = {}
    for course in ThermocoupleCourse.at_calibration():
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
    scan.plan = {"emf": scans.emf_plan(bench), "port": port, "hands": f"IN {place}"}
    scan.booking = {"task": "calibration.book_scan", "step": key}
    return scans.start(scan, bench.instruments, user)


def book(scan: Scan, user: User) -> list[str]:
    """A scan at a fixed point has one result. That of a cancelled scan is not taken."""
    if scan.state == Run.State.CANCELLED or not scan.results or scan.observations.exists():
        return []
    reason = booking.attempt(user, lambda: _record(scan))
    return [reason] if reason else []


def _record(scan: Scan) -> None:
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
        workflow.record_emf(step.item, step.cell, [row], None, source, user)
    elif step.cell:
        workflow.record_check(step.item, step.cell, emf_mv, None, source, user)
