"""Correcting or withdrawing an issued report (ISO/IEC 17025 section 7.8.8).

An open amendment lets desk work go on again, shipped or not. The issued report stands until its
replacement is stored.
"""

from django.forms.models import model_to_dict

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from accounts.roles import Permission
from calibration import emails, references, seals
from calibration.models import Amendment, Approval, Job, Outcome, Step, Withdrawal
from calibration.procedure import course_of
from calibration.workflow import drafts
from calibration.workflow.transition import expect_not_held, require_text, transition
from common.refusals import Refusal, link


def _expect_approved(job: Job) -> Approval:
    if job.outcome != Outcome.APPROVED or not job.approval:
        raise Refusal(f"{job} has no approved report.")
    return job.approval


def expect_amendable(job: Job) -> Approval:
    approval = _expect_approved(job)
    expect_not_held(job)
    if not job.issued_document:
        raise Refusal(f"Report {approval} is still being issued.")
    if job.amendment:
        raise Refusal(f"Report {approval} is being amended already.", link("See", "job", job.pk))
    return approval


def amend(job: Job, reason: str, user: User, *, results_too: bool = False) -> None:
    """Begin an amendment. With `results_too`, the job goes back to be analysed again."""
    with transition(job, user, Permission.APPROVE):
        approval = expect_amendable(job)
        job.amendment = Amendment.by(
            user,
            replaces=approval,
            reason=require_text(reason),
            details=model_to_dict(job, drafts.DETAILS),
        )
        audit.seal(job.amendment, seals.amendment)
        audit.record(user, "job.amending", job, f"Amendment of report {approval} begun: {reason}")
        if results_too or not course_of(job).is_basis_of(approval.analysis):
            job.step = Step.ANALYSIS
            job.sent_back_reason = job.amendment.reason
        else:
            drafts.queue_draft(job)


def expect_abandonable(job: Job) -> Approval:
    if not job.amendment:
        raise Refusal("No amendment is under way.")
    approval = job.amendment.replaces
    if not course_of(job).is_basis_of(approval.analysis):
        raise Refusal(
            f"Measurements that report {approval} rests on have been changed, so it must be "
            "replaced or withdrawn.",
            link("Withdraw it", "withdraw", job.pk),
        )
    return approval


def abandon(job: Job, reason: str, user: User) -> None:
    with transition(job, user, Permission.APPROVE):
        approval = expect_abandonable(job)
        drafts.apply_details(job, job.amendment.details if job.amendment else {}, user)
        _close_amendment(job, approval)
        summary = f"Amendment of report {approval} abandoned: {require_text(reason)}"
        audit.record(user, "job.amendment_abandoned", job, summary)


def expect_withdrawable(job: Job) -> Approval:
    approval = _expect_approved(job)
    if approval.is_withdrawn and not job.amendment:
        raise Refusal(f"Report {approval} has been withdrawn already.")
    return approval


def withdraw(job: Job, reason: str, proof: Proof) -> None:
    """Withdraw the report and end any amendment. A later amendment can still replace it."""
    with transition(job, proof.user, Permission.APPROVE):
        approval = expect_withdrawable(job)
        if not approval.is_withdrawn:
            withdrawal = Withdrawal.by(proof.user, approval=approval, reason=require_text(reason))
            audit.seal(withdrawal, seals.withdrawal)
            references.hold_those_resting_on(approval, "withdrawn")
            if emails.may_have_report(job):
                emails.tell(job, "withdrawn")
        _close_amendment(job, approval)
        summary = f"Report {approval} withdrawn, signed with {proof}: {reason}"
        audit.record(proof.user, "job.withdrawn", job, summary)


def _close_amendment(job: Job, approval: Approval) -> None:
    job.amendment = None
    job.analysis = approval.analysis
    job.step = Step.LOGOUT
    job.analysis_request = None
    job.draft_request = None
    job.sent_back_reason = ""
    if job.closed_at:
        job.hold_reason = ""
        job.awaiting_call = False
