"""The dashboard, and the pages that show jobs."""

from typing import Any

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
from calibration.procedure import course_of
from calibration.views.base import get_job
from calibration.views.settings import setting_up
from common.lists import list_page
from common.pages import reload_when
from common.refusals import Link, link
from common.request_cache import glance
from common.searching import PAGE_SIZE

# Prefetched: planning a join of them all takes longer than fetching each.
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


@requires(Permission.VIEW)
@glance()
def dashboard(request: StaffRequest) -> HttpResponse:
    open_jobs = Job.objects.filter(OPEN)
    counts = dict(open_jobs.order_by().values_list("step").annotate(Count("id")))
    mine: list[dict[str, Any]] = []
    others: list[dict[str, Any]] = []
    for job in open_jobs.prefetch_related(*RELATED).order_by("id")[: 2 * PAGE_SIZE]:
        guidance = guide(job)
        action = next((a for a in guidance.actions if request.user.may(a.permission)), None)
        is_mine = action and (guidance.needs_attention or action == guidance.actions[0])
        row = {"job": job, "guidance": guidance, "action": action if is_mine else None}
        (mine if is_mine else others).append(row)
    mine.sort(key=lambda row: not row["guidance"].needs_attention)
    context = {
        "steps": [(step.name.lower(), step.label, counts.get(step, 0)) for step in Step],
        "mine": mine,
        "others": others,
        "not_shown": sum(counts.values()) - len(mine) - len(others),
        "setting_up": setting_up(),
    }
    return render(request, "calibration/dashboard.html", context)


@requires(Permission.VIEW)
def job_list(request: StaffRequest) -> HttpResponse:
    jobs = Job.objects.prefetch_related(*RELATED)
    if (shown := request.GET.get("show")) in _FILTERS:
        jobs = jobs.filter(_FILTERS[shown][1])
    filters = [(key, label) for key, (label, _) in _FILTERS.items()]
    return list_page(request, "calibration/jobs.html", jobs, _SEARCHED, EXPORTED, filters=filters)


@requires(Permission.VIEW)
def job_detail(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    course = course_of(job)
    guidance = guide(job, course)
    shown = {action.link.url for action in guidance.actions}
    others = _other_actions(request.user, course)
    context = {
        "job": job,
        "course": course,
        "guidance": guidance,
        "other_actions": [action for action in others if action.url not in shown],
        "outdated_drafts": [
            d for d in job.documents.filter(kind="draft") if d.standing == "superseded"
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

    is_here = not job.closed_at
    is_approved = job.outcome == Outcome.APPROVED
    may_analyse = user.may(Permission.ANALYSE) and job.is_active
    may_amend = user.may(Permission.APPROVE) and is_approved and job.issued_document
    may_interrupt = user.may(Permission.INTERRUPT)
    may_end = may_interrupt and is_here and (not job.outcome or job.is_withdrawn)
    report_stands = is_approved and not job.is_withdrawn
    offers = (
        ("Analyse again", "request_analysis", may_analyse and job.step >= Step.ANALYSIS),
        ("Details for the report", "report_details", may_analyse and job.step > Step.LOGIN),
        ("New draft", "draft_again", may_analyse and job.step == Step.LOGOUT),
        ("Amend the report", "amend", may_amend and not job.amendment_id),
        ("Abandon the amendment", "abandon_amendment", may_amend and job.amendment_id),
        ("Withdraw the report", "withdraw", user.may(Permission.APPROVE) and report_stands),
        (
            "Use it as a reference",
            "make_reference",
            user.may(Permission.SET_STANDARDS) and report_stands,
        ),
        ("Print a label", "job_label", is_here),
        ("Hold", "hold", may_interrupt and not (job.hold_reason or job.is_closed)),
        ("Reject", "reject", may_end and job.arrived_on),
        ("Cancel", "cancel", may_end),
    )
    return actions + [link(label, route, job.pk) for label, route, applies in offers if applies]
