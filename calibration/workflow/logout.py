"""Step 5: approval and shipment."""

from collections.abc import Callable
from datetime import date

from django.utils import timezone

from accounts import audit
from accounts.models import Counter, User
from accounts.roles import Permission
from background import queue
from calibration import snapshot
from calibration.models import Analysis, Approval, Job, Outcome, Step
from calibration.plan import Plan
from calibration.workflow.transition import (
    automatic_transition,
    expect_not_held,
    expect_open,
    expect_step,
    require_text,
    transition,
)
from common.refusals import Refusal, link


def expect_draft(job: Job) -> Analysis:
    expect_step(job, Step.LOGOUT)
    assert job.analysis is not None, "logout starts from an analysis"
    return job.analysis


def expect_approvable(job: Job) -> Analysis:
    analysis = expect_draft(job)
    if remaining := snapshot.unconfirmed(Plan(job)):
        raise Refusal(
            "The report rests on figures that are still NIST's example. The quality manager must "
            "enter or confirm the laboratory's own, and the job must then be analysed again.",
            *remaining,
        )
    if analysis.inputs["examples"]:
        raise Refusal(
            f"This draft was made before {', '.join(analysis.inputs['examples'])} had been "
            "confirmed as the laboratory's own.",
            link("Analyse again", "request_analysis", job.pk),
        )
    return analysis


def approve(job: Job, user: User, check_draft: Callable[[Job], object]) -> Approval:
    """`check_draft` refuses a draft that is missing or out of date; `reports` supplies it."""
    with transition(job, user, Permission.APPROVE):
        analysis = expect_approvable(job)
        check_draft(job)
        year = timezone.localdate().year
        approval = Approval.objects.create(
            analysis=analysis,
            report_number=f"{year}-{Counter.take(f'report {year}'):04}",
            signatory=user,
            name=user.full_name,
            job_title=user.job_title,
        )
        job.outcome = Outcome.APPROVED
        audit.record(user, "job.approved", job, f"Report {approval} approved", analysis=analysis.pk)
        queue.enqueue("reports.issue", "Issuing the report", job, analysis_id=analysis.pk)
    return approval


def note_issued(job_id: int, number: str) -> None:
    """The report or letter is stored, so the thermometer may leave."""
    with automatic_transition(job_id) as job:
        job.issued_document = number


def send_back(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.APPROVE):
        expect_draft(job)
        job.step, job.sent_back_reason = Step.ANALYSIS, require_text(reason)
        audit.record(user, "job.sent_back", job, f"Draft sent back: {reason}")


def expect_shippable(job: Job) -> None:
    expect_open(job)
    expect_not_held(job)
    if not job.outcome:
        raise Refusal(
            "Nothing ships until a signatory has approved its report, or the job has been "
            f"rejected or cancelled. {job} is at: {job.status.lower()}.",
            link("See what comes next", "job", job.pk),
        )
    if job.outcome != Outcome.CANCELLED and not job.issued_document:
        raise Refusal("The document that goes with the thermometer is not ready yet.")


def ship(job: Job, shipped_on: date, carrier: str, tracking_number: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        expect_shippable(job)
        earliest, event = job.arrived_on, "The thermometer arrived"
        if job.outcome == Outcome.APPROVED and job.analysis:
            earliest, event = timezone.localdate(job.analysis.approval.at), "It was approved"
        if earliest and shipped_on < earliest:
            raise Refusal(f"{event} only on {earliest}.", field="shipped_on")
        job.shipped_on, job.closed_at = shipped_on, timezone.now()
        job.carrier = require_text(carrier, "The carrier", "carrier")
        job.tracking_number = tracking_number
        tracking = f", tracking number {tracking_number}" if tracking_number else ""
        audit.record(user, "job.shipped", job, f"Shipped on {shipped_on} by {carrier}{tracking}")
