"""The dashboard, and the pages that show jobs."""

from typing import Any

from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.courses import course_of
from calibration.guidance import guide
from calibration.models import Job, Measurement, Outcome, Step
from calibration.models.jobs import OPEN
from calibration.sprt import prefetch
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import stabilization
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
    plan, in_run = Plan(job), Measurement.Purpose.CALIBRATION
    guidance = guide(job, plan)
    shown = {action.link.url for action in guidance.actions}
    context = {
        "job": job,
        "plan": plan,
        "course": course_of(job),
        "guidance": guidance,
        "other_actions": [a for a in _other_actions(request, job, plan) if a.url not in shown],
        "annealing": stabilization.annealing_rule(job) if job.step > Step.LOGIN else None,
        "stabilization_rows": [each for each in plan.recorded if each.purpose != in_run],
        "calibration_rows": [each for each in plan.recorded if each.purpose == in_run],
        "correctable": _correctable(plan) if request.user.may(Permission.WORK) else [],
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


def _other_actions(request: StaffRequest, job: Job, plan: Plan) -> list[Link]:
    may, active, here = request.user.may, job.is_active, not job.closed_at
    work, desk = may(Permission.WORK) and active, may(Permission.ANALYSE) and active
    stoppable = may(Permission.INTERRUPT) and (not job.outcome or job.is_withdrawn)
    approved = may(Permission.APPROVE) and job.outcome == Outcome.APPROVED
    issued, endable = approved and job.issued_document, here and stoppable
    movable = here and job.step in (Step.STABILIZATION, Step.CALIBRATION) and plan.items
    unmeasured = not course_of(job).is_order_fixed
    offered = (
        ("Change what was ordered", "amend_request", work and job.order and unmeasured),
        ("Change batch" if job.batch else "Put in a batch", "put_in_batch", work and movable),
        ("Measure again", "measure_again", work and here and plan.run and job.step < Step.LOGOUT),
        ("Analyse again", "request_analysis", desk and job.step >= Step.ANALYSIS),
        ("Details for the report", "report_details", desk and job.step > Step.LOGIN),
        ("New draft", "draft_again", desk and job.step == Step.LOGOUT),
        ("Amend the report", "amend", issued and not job.amendment_id),
        ("Abandon the amendment", "abandon_amendment", issued and job.amendment_id),
        ("Withdraw the report", "withdraw", approved and not job.is_withdrawn),
        (
            "Use it as a reference",
            "make_reference",
            may(Permission.SET_STANDARDS)
            and job.outcome == Outcome.APPROVED
            and not job.is_withdrawn,
        ),
        ("Print a label", "job_label", here),
        ("Hold", "hold", may(Permission.INTERRUPT) and not (job.hold_reason or job.is_closed)),
        ("Reject", "reject", endable and job.arrived_on),
        ("Cancel", "cancel", endable),
    )
    links = [link(label, route, job.pk) for label, route, shown in offered if shown]
    if work and movable and prefetch.has_a_bench():
        links.insert(0, link("Measure on the bench", "bench"))
    return links


def _correctable(plan: Plan) -> list[Measurement]:
    job = plan.job
    if job.is_decided or job.step == Step.LOGOUT:
        return []
    return plan.run or ([] if plan.unmeasured_anneal else plan.stabilization[-1:])
