"""What the demonstration's first page offers a visitor, each with its first step."""

from collections.abc import Callable
from dataclasses import dataclass

from accounts.roles import Permission
from calibration.models import Job
from calibration.next_action import Action
from calibration.procedure import course_of
from common.refusals import Link, link
from instruments.measuring import scans
from instruments.models import Cell, EmfBench
from reports.models import Document
from triplepoint.demonstration import old_cell

_MEASURE = "Measure each step that Bench then lists: choose its port, and press Measure."
_FINISH = (
    "On each job's page, follow Analyse and give a room temperature, such as 22.5 °C to 23.5 °C. "
    "Then sign in as the signatory, and follow Review and approve."
)


@dataclass(frozen=True)
class Tour:
    title: str
    summary: str
    steps: tuple[str, ...]
    action: Action | None  # its first step, or the way back into it; None once it is done
    subjects: list[Link]


@dataclass(frozen=True)
class _Calibration:
    """A tour whose action depends on how far its jobs have got."""

    title: str
    summary: str
    serial_numbers: tuple[str, ...]
    first_step: Callable[[Job], Link]
    steps: tuple[str, ...]


def _as_received(job: Job) -> Link:
    return link(f"Measure {job.thermometer.serial_number} as received", "bench")


def _comparing(job: Job) -> Link:
    bench = EmfBench.objects.earliest("id")
    if scans.corrections_of(bench):
        return link("Start a comparison", "start_comparison")
    return link("Measure the channel corrections", "measure_corrections", bench.pk)


_CALIBRATIONS = (
    _Calibration(
        "Calibrate one SPRT",
        "The shortest way to a signed report: indium and gallium, with no annealing. "
        "About 3 minutes.",
        ("SPRT-1",),
        _as_received,
        (
            "On Bench, choose port 1 beside SPRT-1 and press Measure.",
            f"{_MEASURE} The check SPRTs are all on port 8.",
            _FINISH,
        ),
    ),
    _Calibration(
        "Anneal and measure a batch",
        "Two SPRTs arrive strained. Anneal them in a furnace, then calibrate them from zinc to "
        "gallium. About 10 minutes.",
        ("SPRT-2", "SPRT-3"),
        _as_received,
        (
            "On Bench, measure SPRT-2 on port 2, and SPRT-3 on port 3.",
            "Follow Anneal in a furnace, tick both, and choose either furnace. When it is ready, "
            "press They are in. The 8 h soak takes a minute and a half here.",
            "Measure both again. The anneal has moved them by more than the limit, so anneal and "
            "measure them once more, to show that they are now stable.",
            f"{_MEASURE} The check SPRTs are all on port 8.",
            _FINISH,
        ),
    ),
    _Calibration(
        "Calibrate an Au/Pt thermocouple",
        "At five fixed points and in ice, with immersion profiles in silver and aluminium. "
        "About 6 minutes.",
        ("AuPt-1",),
        lambda job: link("Record the anneal", "record_couple_anneal", job.pk),
        (
            "A thermocouple's anneals are typed in. Record 1 h at 1000 °C and 14 h at 450 °C.",
            "On Bench, follow Measure the channel corrections. The simulated bench shorts its own "
            "ports, and the corrections hold for a day.",
            "Under Thermocouples, measure each step: AuPt-1 on port 1, and the check thermocouple "
            "on port 3.",
            "Before each new point, the job's page asks for another 14 h at 450 °C. Record it, "
            "and go back to Bench.",
            _FINISH,
        ),
    ),
    _Calibration(
        "Run a comparison",
        "A bath takes a Pt100 and a type K thermocouple through four set points, unattended. "
        "About 4 minutes.",
        ("K-2", "Pt100-10"),
        _comparing,
        (
            "Measure the channel corrections, unless that has been done today.",
            "On Bench, follow Start a comparison. The reference is on port 3 and K-2 on port 2 of "
            "the thermocouple bench, and Pt100-10 is on port 10. The reference junctions are at "
            "0 °C. Press Start, and wait.",
            _FINISH,
        ),
    ),
    _Calibration(
        "Calibrate a long-stem SPRT on the IPTS-68",
        "At zinc and tin, and against two standard SPRTs at the oxygen point. About 6 minutes.",
        ("SPRT-4",),
        _as_received,
        (
            "On Bench, measure SPRT-4 on port 4.",
            "Follow Anneal in a furnace, and press They are in when it is ready. Measure it "
            "again, and repeat both until it is stable.",
            f"{_MEASURE} The check SPRTs are all on port 8.",
            "Follow Compare with the standard SPRTs. They are on ports 15 and 16. Afterwards, "
            "measure the water point once more.",
            _FINISH,
        ),
    ),
    _Calibration(
        "Calibrate a capsule on the IPTS-68",
        "At tin, and then unattended in the cryostat, at 16 temperatures from 12.2 K up. "
        "About 11 minutes, most of them with the bridge busy.",
        ("capsule-1",),
        _as_received,
        (
            "On Bench, measure capsule-1 on port 11, then each step that follows. The check SPRTs "
            "are all on port 8.",
            "Follow Compare with the standard SPRTs. They are on ports 15 and 16. Press Start, and "
            "wait. Afterwards, measure the water point once more.",
            _FINISH,
        ),
    ),
)


def offered() -> list[Tour]:
    """There are no tours if an earlier version built this demonstration: it has other jobs."""
    cell = Cell.objects.filter(name=old_cell.CELL_NAME).first()
    if cell is None:
        return []
    serial_numbers = [number for tour in _CALIBRATIONS for number in tour.serial_numbers]
    jobs = Job.objects.filter(thermometer__serial_number__in=serial_numbers)
    first_visits = {
        job.thermometer.serial_number: job
        for job in jobs.select_related("thermometer", "service").order_by("-id")
    }
    calibrations = [
        _as_it_stands(tour, [first_visits[number] for number in tour.serial_numbers])
        for tour in _CALIBRATIONS
        if first_visits.keys() >= set(tour.serial_numbers)
    ]
    return [_reports(), *calibrations, _hold(cell)]


def _as_it_stands(tour: _Calibration, jobs: list[Job]) -> Tour:
    undecided = [job for job in jobs if not job.is_decided]
    action = None
    if any(course_of(job).has_results or job.measurements.exists() for job in undecided):
        action = Action(Link("Carry on", undecided[0].get_absolute_url()), Permission.VIEW)
    elif undecided:
        action = Action(tour.first_step(undecided[0]))
    subjects = [Link(job.thermometer.serial_number, job.get_absolute_url()) for job in jobs]
    return Tour(tour.title, tour.summary, tour.steps, action, subjects)


def _reports() -> Tour:
    issued = list(Document.objects.filter(kind=Document.Kind.REPORT).order_by("id")[:3])
    return Tour(
        "Read an issued report",
        "Signed Reports of Calibration, each with its Digital Calibration Certificate.",
        (
            "Open a report. Its last pages are the table of W, and the QR code on its cover leads "
            "to a page that says whether it still stands.",
            "Its job's page has the other formats, the readings and the audit trail.",
        ),
        Action(link(f"Open report {issued[0].number}", "document", issued[0].pk), Permission.VIEW),
        [link(f"Job {report.job_id}", "job", report.job_id) for report in issued],
    )


def _hold(cell: Cell) -> Tour:
    return Tour(
        "Trace a hold to its reports",
        "The old gallium cell grew impure, and its control chart raised the alarm. It has been "
        "replaced, but two reports that rest on it had been shipped.",
        (
            "The affected reports are listed with the customers to be told.",
            "On Assurance, follow The evidence for the control chart and for the melting curve.",
            "The signatory can amend or withdraw a report on its job's page, and the quality "
            "manager can release the hold.",
        ),
        Action(link("See the affected reports", "affected", cell.pk), Permission.VIEW),
        [link(cell.name, "assurance_of", cell.pk)],
    )
