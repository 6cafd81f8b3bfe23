"""The one obvious next action of a job."""

from django.urls import reverse

from accounts.roles import Permission
from background.models import Task
from calibration import prefetch
from calibration.course import Course
from calibration.models import Job, Outcome, Step
from calibration.next_action import Action, Guidance, job_action
from calibration.procedure import course_of
from common.refusals import Link


def guide(job: Job, course: Course | None = None) -> Guidance:
    """Where the job stands, and what can be done next.

    A caller that has the job's course passes it, so that its records are read only once.
    """
    if job.is_closed and (job.issued_document or job.outcome != Outcome.APPROVED):
        return Guidance(f"{job.status}.")
    if job.awaiting_call:
        return Guidance(
            "The as-received R(TPW) is too far from an earlier value. Call the customer.",
            (job_action(job, "Record the call", "record_call", Permission.INTERRUPT),),
            needs_attention=True,
        )
    if job.hold_reason:
        resume = job_action(job, "Resume", "resume", Permission.INTERRUPT)
        return Guidance(f"On hold: {job.hold_reason}", (resume,), needs_attention=True)
    if background_work := _background_work(job):
        return background_work
    if job.is_decided:
        return _decided(job)
    if job.step == Step.LOGIN:
        return _login(job)
    if job.step <= Step.CALIBRATION:
        return (course or course_of(job)).next_step()
    if job.step == Step.ANALYSIS:
        return _analysis(job)
    review = job_action(job, "Review and approve", "review", Permission.APPROVE)
    if job.amendment:
        situation = f"The amendment of report {job.approval} is waiting for a signatory."
        return Guidance(situation, (review,))
    return Guidance("The draft report is waiting for a signatory.", (review,))


def _background_work(job: Job) -> Guidance | None:
    """The guidance for a job whose task is unfinished or has failed; otherwise None."""
    # Only the newest task matters: asking for work again supersedes what was asked before.
    task = prefetch.latest_task(job)
    # The task may have ended since the job was read; the page then catches up by itself.
    awaits_result = not job.issued_document if job.is_decided else bool(job.analysis_request)
    if job.is_decided and not awaits_result:
        return None
    if task is None or (task.state == Task.State.DONE and not awaits_result):
        return None
    if job.outcome == Outcome.CANCELLED or (not job.is_decided and job.step < Step.ANALYSIS):
        return None
    if task.state == Task.State.FAILED:
        retry = job_action(job, "Try again", "retry", Permission.INTERRUPT)
        return Guidance(f"{task.title} failed. {task.error}", (retry,), needs_attention=True)
    queued = " (waiting for a worker)" if task.state == Task.State.WAITING else ""
    return Guidance(f"{task.title}…{queued}", in_progress=True)


def _decided(job: Job) -> Guidance:
    if job.is_withdrawn:
        amend = job_action(job, "Amend the report", "amend", Permission.APPROVE)
        situation = f"Report {job.approval} is withdrawn. Amend it, or reject or cancel the job."
        return Guidance(situation, (amend,), needs_attention=True)
    situation = {
        Outcome.APPROVED: f"Report {job.issued_document} is issued. Ship it with the thermometer.",
        Outcome.REJECTED: "Rejected. Return the thermometer with the letter.",
        Outcome.CANCELLED: "Cancelled. Return the thermometer.",
    }[Outcome(job.outcome)]
    return Guidance(situation, (job_action(job, "Record the shipment", "ship"),))


def _login(job: Job) -> Guidance:
    if not job.arrived_on:
        arrival = job_action(job, "Log in the thermometer", "inspect")
        return Guidance("The order is in. Work starts when the thermometer is too.", (arrival,))
    if not job.passed_inspection:
        choices = (
            job_action(job, "Inspect again", "inspect"),
            job_action(job, "Reject", "reject", Permission.INTERRUPT),
        )
        return Guidance(f"Found not fit: {job.condition}", choices, needs_attention=True)
    order = Action(Link("Enter the order", f"{reverse('enter_order')}?job={job.pk}"))
    return Guidance("The thermometer is in. Work starts when the order is too.", (order,))


def _analysis(job: Job) -> Guidance:
    repeats = [] if job.closed_at else [Action(way) for way in course_of(job).ways_to_repeat()]
    reject = [] if job.amendment else [job_action(job, "Reject", "reject", Permission.INTERRUPT)]
    if job.sent_back_reason or not job.analysis:
        analyse = job_action(job, "Analyse again", "request_analysis", Permission.ANALYSE)
        situation = f"The signatory sent the draft back: {job.sent_back_reason}"
        if job.amendment:
            situation = (
                f"Report {job.approval} is to be amended: {job.sent_back_reason} "
                "Correct the measurements below, or the equipment, and analyse again."
            )
        return Guidance(situation, (analyse, *repeats, *reject), needs_attention=True)
    failures = "; ".join(check.summary for check in job.analysis.failed_checks)
    concede = job_action(job, "Grant a concession", "grant_concession", Permission.APPROVE)
    return Guidance(f"Failed. {failures}.", (*repeats, concede, *reject), needs_attention=True)
