"""What a thermocouple bench could measure now, starting it, and booking its result."""

from dataclasses import dataclass

from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.models import Job
from calibration.observations import booking
from calibration.observations.recording import Source
from calibration.thermocouple import workflow
from calibration.thermocouple.analysis import ICE
from calibration.thermocouple.course import ThermocoupleCourse
from calibration.thermocouple.types import Direction, EmfRow, emf_values
from common.refusals import Refusal
from instruments.measuring import scans
from instruments.models import Cell, CheckThermocouple, EmfBench, Equipment, Run, Scan
from instruments.types.scans import EmfPlan, ScanBooking

_DIRECTIONS = {"in": ", on the way in", "full": "", "out": ", on the way out"}


@dataclass(frozen=True)
class EmfStep:
    """One emf to be read: of which thermocouple, in which cell, and how deep."""

    item: Job | CheckThermocouple
    cell: Cell | None  # None in ice
    immersion_cm: float | None
    direction: Direction = "full"

    @property
    def key(self) -> str:
        cell_id = self.cell.pk if self.cell else None
        return f"{audit.key(self.item)}/{cell_id}/{self.immersion_cm}"

    def __str__(self) -> str:
        name = self.item.thermometer.bench_label if isinstance(self.item, Job) else str(self.item)
        if self.cell is None:
            return f"{name} in ice"
        return f"{name} in {self.cell}, {self.immersion_cm:g} cm deep{_DIRECTIONS[self.direction]}"


def due() -> list[EmfStep]:
    """The next steps of the thermocouples that are not being measured."""
    busy = {item for scan in scans.active() for item in scan.items}
    return [step for step in _steps_by_key().values() if audit.key(step.item) not in busy]


def _steps_by_key() -> dict[str, EmfStep]:
    steps = {}
    for course in ThermocoupleCourse.at_calibration():
        for step in [*_check_steps(course), *_job_steps(course)]:
            steps[step.key] = step
    return steps


def _check_steps(course: ThermocoupleCourse) -> list[EmfStep]:
    """The check thermocouples that are still to go into a cell that the job finished with today."""
    steps = []
    for check, observation in course.checks_due():
        is_finished = observation.point not in course.pending
        if is_finished and observation.measured_on == timezone.localdate():
            cell_id = emf_values(observation)["cell"]
            assert cell_id is not None, "no check thermocouple is measured in ice"
            cell = Cell.objects.get(pk=cell_id)
            steps.append(EmfStep(check, cell, cell.immersion_cm))
    return steps


def _job_steps(course: ThermocoupleCourse) -> list[EmfStep]:
    """The job's next depth in each cell that could serve. A profile stays in its first cell."""
    if not course.pending or course.anneal_due:
        return []
    point = course.pending[0]
    if point == ICE:
        return [EmfStep(course.job, None, None)]
    begun_in = {emf_values(observation)["cell"] for observation in course.at(point)}
    steps = []
    for cell in Cell.serving(point):
        if not begun_in or cell.pk in begun_in:
            immersion_cm, direction = course.next_depth(cell.immersion_cm)
            steps.append(EmfStep(course.job, cell, immersion_cm, direction))
    return steps


@audit.exclusive()
def start(bench: EmfBench, port: int, key: str, user: User) -> Scan:
    """Starts the step with this key. The reference junctions must be in the ice bath."""
    step = next((step for step in due() if step.key == key), None)
    if step is None:
        raise Refusal("That is no longer the next step.")
    if port not in bench.port_numbers:
        raise Refusal(f"{bench} has no port {port}.")
    for used in (step.cell, step.item):
        if isinstance(used, Equipment):
            used.require_usable(timezone.localdate())
    place = f"{step.cell.point} AT {step.immersion_cm:g}" if step.cell else "Ice AT 18"
    plan: EmfPlan = {"emf": scans.emf_plan(bench), "port": port, "hands": f"IN {place}"}
    booked_as: ScanBooking = {**booking.as_observations(), "step": key}
    scan = Scan(
        kind=Scan.Kind.EMF,
        label=str(step),
        items=[audit.key(step.item)],
        emf_bench=bench,
        plan=plan,
        booking=booked_as,
    )
    return scans.start(scan, bench.instruments, user)


def book(scan: Scan, user: User) -> list[str]:
    """Books the one result of a scan at a fixed point, unless the scan was cancelled."""
    if scan.state == Run.State.CANCELLED or not scan.results or scan.observations.exists():
        return []
    reason = booking.attempt(user, lambda: _record(scan))
    return [reason] if reason else []


def _record(scan: Scan) -> None:
    step = _steps_by_key().get(scan.typed_booking["step"])
    if step is None:
        raise Refusal("It is no longer the next step, or the job is on hold.")
    settings = scan.emf_plan["emf"]
    used = [
        ("Voltmeter", Equipment.objects.get(pk=settings["voltmeter"])),
        ("Scanner", Equipment.objects.get(pk=settings["scanner"])),
    ]
    source = Source(timezone.localdate(scan.started_at), used, scan=scan)
    emf_mv = scan.emf_result["emf_mv"]
    if isinstance(step.item, Job):
        row: EmfRow = {
            "immersion_cm": step.immersion_cm,
            "direction": step.direction,
            "emf_mv": emf_mv,
        }
        workflow.record_emf(step.item, step.cell, [row], None, source, scan.requested_by)
    elif step.cell:
        workflow.record_check(step.item, step.cell, emf_mv, None, source, scan.requested_by)
