"""Pages of step 3, for one job."""

from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Measurement, Step, Upload
from calibration.sprt import in_cells
from calibration.sprt.forms import measuring as forms
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import corrections, measuring, uploads
from calibration.views.base import get_job, job_page
from calibration.workflow.transition import expect_step
from common import files
from common.forms import ReasonForm
from common.pages import posted, tell
from thermometry import its90


def starting_values(plan: Plan) -> dict[str, Any]:
    """The starting values of an `EntryForm`, from the job's last measurement."""
    procedure = in_cells.of(plan.job)
    if plan.job.step == Step.LOGIN or not procedure:
        return {}
    last = plan.counted[-1] if plan.counted else None
    return forms.like_last_time(last, procedure.currents_ma(plan.job.thermometer))


def require_known(point: str) -> None:
    if point not in its90.FIXED_POINTS:
        raise Http404


@requires(Permission.WORK)
def record_point(request: StaffRequest, pk: int, point: str) -> HttpResponse:
    require_known(point)
    job = get_job(pk)
    plateau = measuring.open_plateau_at(job, point)
    form = forms.PointForm(
        posted(request),
        point=point,
        cell=plateau.cell if plateau else None,
        initial=starting_values(Plan(job)),
    )
    if not measuring.lacks_plateau(job, point):
        del form.fields["without_check_sprt"]

    def guard() -> None:
        measuring.expect_point(measuring.expect_measuring(job), point)
        measuring.expect_cell(point)

    return job_page(
        request,
        job,
        form,
        lambda data: measuring.record_point(
            job,
            form.entry(),
            request.user,
            without_check_sprt=data.get("without_check_sprt", False),
        ),
        guard=guard,
        title=f"Record {point}",
        submit="Record it",
    )


@requires(Permission.WORK)
def upload_results(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    pending = Plan(job).pending_points if job.service else []
    form = forms.UploadForm(posted(request), request.FILES or None, points=pending)

    def verb(data: dict[str, Any]) -> None:
        upload = uploads.upload_results(job, form.results_file(), request.user)
        form.remember()
        tell(request, upload.warnings, upload.name)

    def look() -> dict[str, Any]:
        measuring.expect_measuring(job)
        readings, warnings = uploads.read(job, form.results_file())
        rows = []
        for reading in readings:
            row_number = reading.where.split()[-1]
            rows.append([row_number, reading.point, reading.resistance_ohm, reading.current_ma])
        header = ["Row", "Point", "Resistance / Ω", "Current / mA"]
        return {"header": header, "rows": rows, "notes": warnings}

    return job_page(
        request,
        job,
        form,
        verb,
        guard=lambda: measuring.expect_measuring(job),
        look=look,
        template="calibration/file.html",
        title="Upload results",
        intro=f"Still to be measured: {', '.join(pending) or 'nothing'}, each followed by TPW. "
        "For a point with no open plateau, the report says that no check SPRT was used.",
        submit="Upload",
    )


@requires(Permission.VIEW)
def download_upload(request: StaffRequest, pk: int) -> HttpResponse:
    upload = get_object_or_404(Upload, pk=pk)
    return files.send(upload.stored_name, upload.sha256, upload.name, "application/octet-stream")


@requires(Permission.WORK)
def waive_point(request: StaffRequest, pk: int, point: str) -> HttpResponse:
    require_known(point)
    job = get_job(pk)

    def guard() -> None:
        expect_step(job, Step.CALIBRATION)
        measuring.expect_waivable(Plan(job), point)

    return job_page(
        request,
        job,
        ReasonForm(posted(request), help_text="It is printed on the report."),
        lambda data: measuring.waive_point(job, point, data["reason"], request.user),
        guard=guard,
        title=f"Waive {point}",
        intro=f"The coefficients do not need {point}, but without it one check is lost.",
        submit="Record the waiver",
    )


def _described(measurement: Measurement) -> str:
    return f"{measurement}: {'; '.join(map(str, measurement.readings.all()))}."


@requires(Permission.WORK)
def set_aside(request: StaffRequest, pk: int, measurement_id: int) -> HttpResponse:
    job = get_job(pk)
    measurement = get_object_or_404(job.measurements, pk=measurement_id)
    intro = f"{_described(measurement)} It stays on the job's page, and no longer counts."
    if stranded := corrections.left_without_water(Plan(job), measurement):
        intro += f" {stranded.point} is set aside with it, since its ratio needs this TPW."
    return job_page(
        request,
        job,
        ReasonForm(posted(request)),
        lambda data: corrections.set_aside(job, measurement, data["reason"], request.user),
        guard=lambda: corrections.affected_by_setting_aside(job, measurement),
        title="Set a measurement aside",
        intro=intro,
        submit="Set it aside",
    )


@requires(Permission.WORK)
def retype(request: StaffRequest, pk: int, measurement_id: int) -> HttpResponse:
    job = get_job(pk)
    wrong = get_object_or_404(job.measurements, pk=measurement_id)
    initial = forms.like_last_time(wrong, in_cells.expect(job).currents_ma(job.thermometer))
    for number, reading in enumerate(wrong.readings.order_by("current_ma"), 1):
        initial[f"resistance_{number}_ohm"] = reading.resistance_ohm
    form = forms.RetypeForm(
        posted(request),
        wrong=wrong,
        initial=initial | {"measured_on": wrong.measured_on},
    )
    return job_page(
        request,
        job,
        form,
        lambda data: corrections.retype(job, wrong, form.entry(), data["reason"], request.user),
        guard=lambda: corrections.expect_retypable(job, wrong),
        title="Correct a typing error",
        intro=_described(wrong),
        submit="Replace it",
    )


@requires(Permission.WORK)
def measure_again(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    measured = [item.point for item in Plan(job).items if item.measurement] if job.service else []
    return job_page(
        request,
        job,
        forms.MeasureAgainForm(posted(request), measured=measured),
        lambda data: corrections.measure_again(job, data["points"], data["reason"], request.user),
        guard=lambda: corrections.expect_measure_again(job),
        title="Measure again",
        submit="Set aside and plan again",
    )
