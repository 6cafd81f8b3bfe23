"""Hold, resume, cancel and reject, which are possible at any step."""

from django.utils import timezone

from accounts import audit
from accounts.models import Counter, User
from accounts.roles import Permission
from background import queue
from calibration import emails
from calibration.models import Job, Outcome, Service
from calibration.workflow.transition import expect_not_held, expect_open, require_text, transition
from common.refusals import Refusal, link


def expect_holdable(job: Job) -> None:
    expect_open(job)
    if job.hold_reason:
        raise Refusal(f"{job} is on hold already: {job.hold_reason}")


def hold(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.INTERRUPT):
        expect_holdable(job)
        job.hold_reason = require_text(reason)
        audit.record(user, "job.held", job, f"Held: {reason}")
        emails.tell(job, "held")


def expect_resumable(job: Job) -> None:
    if not job.hold_reason:
        expect_not_held(job)
        raise Refusal(f"{job} is not on hold.")


def resume(job: Job, note: str, user: User) -> None:
    with transition(job, user, Permission.INTERRUPT):
        expect_resumable(job)
        job.hold_reason = ""
        audit.record(user, "job.resumed", job, f"Resumed: {note}" if note else "Resumed")


def expect_endable(job: Job) -> None:
    expect_open(job)
    if job.closed_at:
        raise Refusal("It has been shipped.", link("Withdraw its report", "withdraw", job.pk))
    if job.outcome == Outcome.APPROVED and not job.is_withdrawn:
        withdraw = link("Withdraw it", "withdraw", job.pk)
        raise Refusal(f"A signatory must first withdraw report {job.approval}.", withdraw)
    if job.outcome in (Outcome.REJECTED, Outcome.CANCELLED):
        raise Refusal(f"{job} has been {job.outcome} already.")


def expect_rejectable(job: Job) -> None:
    expect_endable(job)
    if not job.arrived_on:
        raise Refusal("The thermometer has not arrived. Cancel the job instead.")


def cancel(job: Job, reason: str, user: User, *, by_mistake: bool = False) -> None:
    """`by_mistake` closes a job that should never have been entered, with nothing to return."""
    with transition(job, user, Permission.INTERRUPT):
        expect_endable(job)
        if by_mistake:
            if _has_records_that_count(job):
                raise Refusal("Its measurements must be set aside first.", field="by_mistake")
            reason = f"Entered by mistake. {require_text(reason)}"
            job.arrived_on = None
        _end(job, Outcome.CANCELLED, reason, user, charged=None)
        if not job.arrived_on:
            job.closed_at = timezone.now()


def _has_records_that_count(job: Job) -> bool:
    return (
        job.measurements.filter(set_aside=None).exists()
        or job.observations.filter(set_aside=None).exists()
    )


def reject(job: Job, reason: str, user: User, *, charge_fee: bool = True) -> None:
    """Reject the thermometer. It goes back with a letter and no calibration values."""
    with transition(job, user, Permission.INTERRUPT):
        expect_rejectable(job)
        charged = Service.for_rejection() if charge_fee else None
        _end(job, Outcome.REJECTED, reason, user, charged)
        emails.tell(job, "rejected")
        today = timezone.localdate()
        queue.enqueue(
            "reports.rejection_letter",
            "Writing the rejection letter",
            job,
            job_id=job.pk,
            number=f"L{today.year}-{Counter.take(f'letter {today.year}'):04}",
            user_id=user.pk,
            day=today.isoformat(),
        )


def _end(job: Job, outcome: Outcome, reason: str, user: User, charged: Service | None) -> None:
    """`charged` is the service whose fee replaces the order's; None if nothing is charged."""
    summary = f"{outcome.label}: {require_text(reason)}"
    job.outcome = outcome
    job.outcome_reason = reason.strip()
    job.issued_document = ""
    job.hold_reason = ""
    job.awaiting_call = False
    job.amendment = None
    job.fee_code = charged.code if charged else ""
    job.fee = charged.fee if charged else None
    audit.record(user, f"job.{outcome}", job, summary, fee_code=job.fee_code, fee=job.fee)
