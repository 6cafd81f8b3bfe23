"""Step 5: approval and shipment."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import date

from django.utils import timezone

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration import emails, limits, references, seals
from calibration.models import Analysis, Approval, Job, Outcome, Step
from calibration.procedure import course_of
from calibration.workflow.drafts import expect_draft
from calibration.workflow.transition import (
    automatic_transition,
    expect_not_held,
    expect_open,
    require_text,
    transition,
)
from common.refusals import Refusal, link


@dataclass(frozen=True)
class Authorization:
    """What a draft is given once it has passed every guard of an approval."""

    draft_sha256: str
    number: str
    token: str  # of the public page that says whether the document is current
    check_url: str  # the address of that page, which the QR code holds


def expect_approvable(job: Job) -> Analysis:
    """The job's analysis, if it still follows from the records and nothing puts it in doubt."""
    analysis = expect_draft(job)
    course = course_of(job)
    if not course.is_basis_of(analysis):
        raise Refusal(
            "Its measurements or its description have been corrected since this analysis.",
            link("Analyse again", "request_analysis", job.pk),
        )
    if unconfirmed := course.unconfirmed():
        raise Refusal(
            "The report rests on figures that are still a published example. The quality manager "
            "must enter or confirm the laboratory's own, and the job must then be analysed again.",
            *unconfirmed,
        )
    if analysis.typed_inputs["examples"]:
        raise Refusal(
            f"This draft was made before {', '.join(analysis.typed_inputs['examples'])} had been "
            "confirmed as the laboratory's own.",
            link("Analyse again", "request_analysis", job.pk),
        )
    if job.is_judged_as_of_today and limits.is_capability_raised_since(
        analysis.typed_inputs["limits"]
    ):
        raise Refusal(
            "The declared best capability has been raised since this analysis.",
            link("Analyse again", "request_analysis", job.pk),
        )
    if job.is_judged_as_of_today and not course.has_standards_of(analysis):
        raise Refusal(
            "A standard that it rests on has been corrected in the register since this analysis.",
            link("Analyse again", "request_analysis", job.pk),
        )
    # An amendment is how a failure is put right, so it is not kept waiting.
    if not job.amendment_id:
        course.expect_no_blocking_hold(
            "The quality manager must release it, or the thermometer must be measured again "
            "without it."
        )
    return analysis


def approve(job: Job, proof: Proof, authorize: Callable[[], Authorization]) -> Approval:
    """Record a signatory's approval, and queue the issue of the report.

    `reports` supplies `authorize`, which is called once the job has been claimed. It runs every
    guard, `expect_approvable` among them, and takes the report's number.
    """
    user = proof.user
    with transition(job, user, Permission.APPROVE):
        authorization = authorize()
        analysis = expect_draft(job)
        approval = Approval.by(
            user,
            analysis=analysis,
            amendment=job.amendment,
            draft_sha256=authorization.draft_sha256,
            report_number=authorization.number,
            token=authorization.token,
            check_url=authorization.check_url,
        )
        job.approval = approval
        audit.seal(approval, seals.approval)
        summary = f"Report {approval} approved, signed with {proof}"
        if job.amendment:
            summary += f"; it replaces {job.amendment.replaces}"
        if course_of(job).has_measured(user):
            summary += "; the signatory also measured, as the laboratory allows"
        audit.record(
            user,
            "job.approved",
            job,
            summary,
            analysis=analysis.pk,
            draft_sha256=approval.draft_sha256,
        )
        job.outcome = Outcome.APPROVED
        job.amendment = None
        job.issued_document = ""
        queue.enqueue(
            "reports.issue",
            "Issuing the report",
            job,
            analysis_id=analysis.pk,
            approval_id=approval.pk,
        )
    return approval


def note_issued(job_id: int, number: str) -> None:
    """Record that the report or letter has been stored, so that the thermometer may be shipped."""
    with automatic_transition(job_id) as job:
        job.issued_document = number
        amendment = job.approval.amendment if job.approval else None
        if amendment and job.analysis != amendment.replaces.analysis:
            references.hold_those_resting_on(amendment.replaces, "replaced, with new results")
        if job.outcome == Outcome.APPROVED and emails.may_have_report(job):
            emails.tell(job, "amended")


def send_back(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.APPROVE):
        expect_draft(job)
        job.sent_back_reason = require_text(reason)
        job.step = Step.ANALYSIS
        audit.record(user, "job.sent_back", job, f"Draft sent back: {reason}")


def expect_shippable(job: Job) -> None:
    expect_open(job)
    expect_not_held(job)
    if job.amendment_id:
        raise Refusal("Its report is being amended.", link("See the job", "job", job.pk))
    if job.is_withdrawn:
        raise Refusal("Its report is withdrawn. Amend it, or reject or cancel the job.")
    if not job.outcome:
        raise Refusal(
            "Nothing ships until a signatory has approved its report, or the job has been "
            f"rejected or cancelled. {job} is at: {job.status.lower()}.",
            link("See what comes next", "job", job.pk),
        )
    if job.outcome != Outcome.CANCELLED and not job.issued_document:
        raise Refusal("The document that goes with the thermometer is not ready yet.")
    if job.outcome == Outcome.APPROVED:
        course_of(job).expect_no_blocking_hold(
            "Its report is in doubt until the quality manager releases that."
        )


def ship(job: Job, shipped_on: date, carrier: str, tracking_number: str, user: User) -> None:
    with transition(job, user, Permission.WORK):
        expect_shippable(job)
        earliest = job.arrived_on
        event = "The thermometer arrived"
        if job.outcome == Outcome.APPROVED and job.approval:
            earliest = timezone.localdate(job.approval.at)
            event = "It was approved"
        if earliest and shipped_on < earliest:
            raise Refusal(f"{event} only on {earliest}.", field="shipped_on")
        job.shipped_on = shipped_on
        job.closed_at = timezone.now()
        job.carrier = require_text(carrier, "The carrier", "carrier")
        job.tracking_number = tracking_number
        tracking = f", tracking number {tracking_number}" if tracking_number else ""
        audit.record(user, "job.shipped", job, f"Shipped on {shipped_on} by {carrier}{tracking}")
        emails.tell(job, "shipped")
