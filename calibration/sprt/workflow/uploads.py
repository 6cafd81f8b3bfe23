"""Step 3: a file of results, taken whole or not at all."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration import seals
from calibration.models import Job, Upload
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import measuring
from calibration.sprt.workflow.entries import Entry
from calibration.workflow.transition import transition
from common import files
from common.refusals import Refusal, refusing_bad_values
from instruments.models import Cell, Equipment, Resistor
from thermometry import its90, sprt
from thermometry.files import read_readings
from thermometry.files.fixed_point_results import Log, NoReferenceError, read_in_cells
from thermometry.files.layout import Layout
from thermometry.its90.fixed_points import scale_point


@dataclass(frozen=True)
class ResultsFile:
    name: str
    content: bytes
    already_corrected: bool
    measured_on: date
    current_ma: float | None = None  # for a file with no current column
    cells: Mapping[str, Cell] = field(default_factory=dict)  # needed where a point has several
    resistor: Resistor | None = None
    waiver_reason: str = ""  # for the redundant points that the file skips
    bridge: Equipment | None = None
    layout: Layout | None = None  # for a file whose header does not say
    point: str = ""  # for a file with no point column


def read(job: Job, file: ResultsFile) -> tuple[list[sprt.Reading], list[str]]:
    """The file's readings, and the warnings that the user should see."""
    reader = read_readings if job.ordered_service.scale == "ITS-90" else read_in_cells
    log = Log(file.layout, file.point)
    with refusing_bad_values():
        try:
            readings, warnings = reader(file.content, log)
        except NoReferenceError:
            if not (file.resistor and file.measured_on):
                raise Refusal(
                    "The file gives ratios: choose the resistor and the day.", field="resistor"
                ) from None
            reference_ohm = file.resistor.value_on(file.measured_on)["resistance_ohm"]
            readings, warnings = reader(file.content, replace(log, reference_ohm=reference_ohm))
    same_file = Upload.objects.filter(sha256=files.digest(file.content)).exclude(job=job).first()
    if same_file:
        warnings.insert(0, f"the same file was uploaded for {same_file.job}")
    return readings, warnings


def upload_results(job: Job, file: ResultsFile, user: User) -> Upload:
    with transition(job, user, Permission.WORK):
        plan = measuring.expect_measuring(job)
        sha256 = files.digest(file.content)
        if any(result.upload and result.upload.sha256 == sha256 for result in plan.run):
            raise Refusal("This file has been uploaded for this job already.")
        readings, warnings = read(job, file)
        with refusing_bad_values():
            measurements = sprt.group_readings(_with_current(readings, file.current_ma))
        upload = Upload.objects.create(
            job=job,
            name=file.name,
            stored_name=files.name_for("uploads", file.content),
            sha256=sha256,
            warnings=warnings,
            recorded_by=user,
        )
        audit.seal(upload, seals.upload)
        for measurement in measurements:
            point = scale_point(measurement.point)
            where = measurement.readings[0].where
            _waive_skipped(plan, point, file.waiver_reason, user)
            measuring.expect_point(plan, point, where)
            entry = Entry(
                measurement.readings,
                _cell(job, measurement.point, file.cells),
                file.already_corrected,
                file.measured_on,
                file.resistor,
                bridge=file.bridge,
                confirmed=True,  # nobody typed it, and the analysis points out what is odd
            )
            measuring.append(plan, entry, user, upload)
        if file.waiver_reason and all(item.redundant for item in plan.items if item.is_pending):
            for point in plan.pending_points:
                measuring.add_waiver(plan, point, file.waiver_reason, user)
        state = "already corrected" if file.already_corrected else "as read"
        points = ", ".join(measurement.point for measurement in measurements)
        summary = f"Uploaded {file.name} ({state}): {points}"
        details: dict[str, Any] = {"layout": asdict(file.layout)} if file.layout else {}
        audit.record(user, "job.uploaded", job, summary, upload=upload.pk, sha256=sha256, **details)
        files.store(upload.stored_name, file.content)
    return upload


def _with_current(readings: list[sprt.Reading], current_ma: float | None) -> list[sprt.Reading]:
    currents_in_file_ma = {reading.current_ma for reading in readings} - {None}
    if currents_in_file_ma and current_ma is not None and currents_in_file_ma != {current_ma}:
        raise Refusal("The file gives its own currents, so enter none.", field="current_ma")
    if currents_in_file_ma:
        return readings
    if current_ma is None:
        raise Refusal(
            "The file has no current_ma column, so the current must be entered.", field="current_ma"
        )
    return [replace(reading, current_ma=current_ma) for reading in readings]


def _waive_skipped(plan: Plan, point: str, reason: str, user: User) -> None:
    """Waive the redundant points that the file skips on its way to `point`."""
    if point not in plan.pending_points or plan.owes_water_point:
        return
    t90_k = its90.FIXED_POINTS[point].t90_k
    for item in plan.items:
        if not item.is_pending or its90.FIXED_POINTS[item.point].t90_k <= t90_k:
            continue
        if not item.redundant:
            return
        if not reason.strip():
            raise Refusal(
                f"The file has no {item.point} before {point}. A redundant point that was not "
                "measured needs a waiver: give its reason.",
                field="waiver_reason",
            )
        measuring.add_waiver(plan, item.point, reason, user)


def _cell(job: Job, name: str, chosen: Mapping[str, Cell]) -> Cell:
    point = scale_point(name)
    if point in chosen:
        return chosen[point]
    if plateau := measuring.open_plateau_at(job, point):
        return plateau.cell
    measuring.expect_cell(point)
    cells = list(Cell.serving(point))
    if len(cells) > 1:
        raise Refusal(f"Several cells realize {point}: choose one.", field=f"cell_{point}")
    return cells[0]
