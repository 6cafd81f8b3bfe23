"""Pages that move a job on, or stop it."""

from django.forms.models import model_to_dict
from django.http import HttpResponse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import queue
from calibration.forms import closing as forms
from calibration.forms.report import AnalysisForm
from calibration.models import Job, Step
from calibration.procedure import course_of
from calibration.views.base import get_job, job_page
from calibration.workflow import analysis, drafts, interruptions, logout
from common.forms import Form, ReasonForm
from common.pages import posted


@requires(Permission.ANALYSE)
def request_analysis(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    intro = "It uses the measurements, cells and limits as they are now."
    if job.amendment_id:
        intro = "It uses the measurements as they are now."
    if job.analysis:
        intro += " The present analysis is replaced, with any concession and draft made from it."
    initial = model_to_dict(_job_with_ambient(job), drafts.AMBIENT)
    form = AnalysisForm(posted(request), job=job, initial=initial)
    return job_page(
        request,
        job,
        form,
        lambda data: analysis.request_analysis(
            job, request.user, form.ambient(), as_today=data.get("as_today", False)
        ),
        guard=lambda: analysis.expect_complete(job),
        title="Analyse the results",
        intro=intro,
        submit="Start the analysis",
    )


def _job_with_ambient(job: Job) -> Job:
    """The job whose ambient conditions fill the form. The jobs of a batch shared the room."""
    if job.ambient_low_c is not None or not job.batch_id:
        return job
    return Job.objects.filter(batch=job.batch_id).exclude(ambient_low_c=None).first() or job


@requires(Permission.APPROVE)
def grant_concession(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    effect = (
        "Where a fixed point or a second standard misses its limit, the miss is added to the "
        "stated uncertainties. The report's first page says what was added."
    )
    if job.analysis and job.analysis.is_of_another_version:
        effect = (
            f"Triplepoint {job.analysis.software_version} made this analysis, and its "
            "uncertainties may be too small. Have the job analysed again first."
        )
    return job_page(
        request,
        job,
        ReasonForm(posted(request), help_text="It is printed on the report, with your name."),
        lambda data: analysis.grant_concession(job, data["reason"], request.user),
        guard=lambda: analysis.expect_failure(job),
        title="Grant a concession",
        intro=f"The report is drafted in spite of these results. {effect}",
        checks=job.analysis.failed_checks if job.analysis else None,
        submit="Grant the concession",
    )


@requires(Permission.APPROVE)
def send_back(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        ReasonForm(posted(request), help_text="What must be put right."),
        lambda data: logout.send_back(job, data["reason"], request.user),
        guard=lambda: drafts.expect_draft(job),
        title="Send the draft back",
        submit="Send it back",
    )


@requires(Permission.WORK)
def ship(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    carrier = job.order.shipping_method if job.order else ""
    return job_page(
        request,
        job,
        forms.ShipmentForm(posted(request), initial={"carrier": carrier}),
        lambda data: logout.ship(job, user=request.user, **data),
        guard=lambda: logout.expect_shippable(job),
        title="Record the shipment",
        submit="Record the shipment",
        template="calibration/ship.html",
    )


@requires(Permission.INTERRUPT)
def hold(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        ReasonForm(posted(request), help_text="The customer sees only that the job is on hold."),
        lambda data: interruptions.hold(job, data["reason"], request.user),
        guard=lambda: interruptions.expect_holdable(job),
        title="Hold the job",
        submit="Hold it",
    )


@requires(Permission.INTERRUPT)
def resume(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        forms.ResumeForm(posted(request)),
        lambda data: interruptions.resume(job, data["note"], request.user),
        guard=lambda: interruptions.expect_resumable(job),
        title="Resume the job",
        intro=f"It was held for this reason: {job.hold_reason}" if job.hold_reason else "",
        submit="Resume it",
    )


@requires(Permission.INTERRUPT)
def cancel(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        forms.CancelForm(posted(request)),
        lambda data: interruptions.cancel(job, user=request.user, **data),
        guard=lambda: interruptions.expect_endable(job),
        title="Cancel the job",
        intro="This cannot be undone. No fee is charged.",
        submit="Cancel the job",
    )


@requires(Permission.INTERRUPT)
def reject(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    # SP 250-81 section 3.8 charges for a failure in stabilization or later.
    initial = {"reason": _evident_reason(job), "charge_fee": job.step > Step.LOGIN}
    return job_page(
        request,
        job,
        forms.RejectForm(
            posted(request), initial=initial, help_text="It is printed in the letter."
        ),
        lambda data: interruptions.reject(job, user=request.user, **data),
        guard=lambda: interruptions.expect_rejectable(job),
        title="Reject the thermometer",
        intro="It goes back with a letter and no calibration values. This cannot be undone.",
        submit="Reject it",
    )


def _evident_reason(job: Job) -> str:
    if job.step == Step.LOGIN and not job.passed_inspection:
        return job.condition
    if job.analysis and job.analysis.failed_checks:
        return "The results did not meet the laboratory's criteria."
    return course_of(job).reason_to_reject()


@requires(Permission.INTERRUPT)
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        Form(posted(request)),
        lambda data: queue.retry(job, request.user),
        title="Try the failed work again",
        submit="Try again",
    )
