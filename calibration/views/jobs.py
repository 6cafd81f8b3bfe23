"""The dashboard, and the pages that show jobs."""

from dataclasses import dataclass

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import User
from accounts.roles import Permission
from calibration.course import Course
from calibration.guidance import guide
from calibration.models import Job, Outcome, Step
from calibration.models.jobs import OPEN
from calibration.next_action import Action, Guidance
from calibration.procedure import course_of, procedure_of
from calibration.views.base import get_job
from calibration.views.settings import setting_up
from common.lists import list_page
from common.pages import reload_when
from common.refusals import Link, link
from common.request_cache import cached
from common.searching import PAGE_SIZE

# These are prefetched, since the database takes longer to plan a join of them all.
RELATED = ("thermometer", "customer", "order", "service", "batch", "approval__withdrawal")
EXPORTED = """job=pk thermometer.lab_id thermometer.manufacturer thermometer.model
    thermometer.serial_number customer order service=service.code batch status arrived_on
    issued_document fee shipped_on carrier tracking_number"""
_SEARCHED = [
    "thermometer__lab_id",
    "thermometer__serial_number",
    "thermometer__manufacturer",
    "thermometer__model",
    "customer__name",
    "order__number",
    "service__code",
    "batch__code",
    "issued_document",
]
_FILTERS = {
    "open": ("Open", OPEN),
    **{step.name.lower(): (str(step.label), OPEN & Q(step=step)) for step in Step},
    "held": ("On hold", Q(awaiting_call=True) | ~Q(hold_reason="")),
    "closed": ("Closed", ~OPEN),
    "rejected": ("Rejected", Q(outcome=Outcome.REJECTED)),
}


@dataclass(frozen=True)
class _ToDo:
    """A job's row on the dashboard."""

    job: Job
    guidance: Guidance
    action: Action | None  # None if the job is waiting for somebody else


def _to_do(job: Job, user: User) -> _ToDo:
    """A job is the user's if they may take its obvious action, or any when it needs attention."""
    guidance = guide(job)
    candidates = guidance.actions if guidance.needs_attention else guidance.actions[:1]
    action = next((action for action in candidates if user.may(action.permission)), None)
    return _ToDo(job, guidance, action)


@requires(Permission.VIEW)
@cached()
def dashboard(request: StaffRequest) -> HttpResponse:
    open_jobs = Job.objects.filter(OPEN)
    count_by_step = dict(open_jobs.order_by().values_list("step").annotate(Count("id")))
    oldest_jobs = open_jobs.prefetch_related(*RELATED).order_by("id")[: 2 * PAGE_SIZE]
    rows = [_to_do(job, request.user) for job in oldest_jobs]
    mine = [row for row in rows if row.action]
    mine.sort(key=lambda row: not row.guidance.needs_attention)
    context = {
        "steps": [(step.name.lower(), step.label, count_by_step.get(step, 0)) for step in Step],
        "mine": mine,
        "others": [row for row in rows if not row.action],
        "not_shown": sum(count_by_step.values()) - len(rows),
        "setting_up": setting_up(),
    }
    return render(request, "calibration/dashboard.html", context)


@requires(Permission.VIEW)
def job_list(request: StaffRequest) -> HttpResponse:
    jobs = Job.objects.prefetch_related(*RELATED)
    if (chosen := request.GET.get("show")) in _FILTERS:
        _, condition = _FILTERS[chosen]
        jobs = jobs.filter(condition)
    filters = [(key, label) for key, (label, _) in _FILTERS.items()]
    return list_page(request, "calibration/jobs.html", jobs, _SEARCHED, EXPORTED, filters=filters)


@requires(Permission.VIEW)
def job_detail(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    course = course_of(job)
    guidance = guide(job, course)
    next_step_urls = {action.link.url for action in guidance.actions}
    others = _other_actions(request.user, course)
    context = {
        "job": job,
        "course": course,
        "guidance": guidance,
        "other_actions": [action for action in others if action.url not in next_step_urls],
        "outdated_drafts": [
            draft for draft in job.documents.filter(kind="draft") if draft.standing == "superseded"
        ],
        "entries": audit.trail(job, job.order, job.thermometer),
    }
    return render(request, "calibration/job.html", context)


@requires(Permission.VIEW)
def progress(request: StaffRequest, pk: int) -> HttpResponse:
    """Polled while a worker has the job; tells the page to reload once it has finished."""
    return reload_when(not guide(get_job(pk)).in_progress)


def _other_actions(user: User, course: Course) -> list[Link]:
    """What this user may do with the job, besides its next step."""
    job = course.job
    actions = []
    if user.may(Permission.WORK) and job.is_active:
        if course.can_go_on_the_bench:
            actions.append(link("Measure on the bench", "bench"))
        if job.order and not course.is_order_fixed:
            actions.append(link("Change what was ordered", "amend_request", job.pk))
        actions += course.other_actions()

    def offer(label: str, route: str) -> None:
        actions.append(link(label, route, job.pk))

    is_here = not job.closed_at
    is_approved = job.outcome == Outcome.APPROVED
    report_stands = is_approved and not job.is_withdrawn
    if user.may(Permission.ANALYSE) and job.is_active:
        if job.step >= Step.ANALYSIS:
            offer("Analyse again", "request_analysis")
        if job.step > Step.LOGIN:
            offer("Details for the report", "report_details")
        if job.step == Step.LOGOUT:
            offer("New draft", "draft_again")
    if user.may(Permission.APPROVE):
        if is_approved and job.issued_document:
            if job.amendment_id:
                offer("Abandon the amendment", "abandon_amendment")
            else:
                offer("Amend the report", "amend")
        if report_stands:
            offer("Withdraw the report", "withdraw")
    if user.may(Permission.SET_STANDARDS) and report_stands and procedure_of(job).reference_model:
        offer("Use it as a reference", "make_reference")
    if is_here:
        offer("Print a label", "job_label")
    if user.may(Permission.INTERRUPT):
        if not (job.hold_reason or job.is_closed):
            offer("Hold", "hold")
        if is_here and (not job.outcome or job.is_withdrawn):
            if job.arrived_on:
                offer("Reject", "reject")
            offer("Cancel", "cancel")
    return actions
