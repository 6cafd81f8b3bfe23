"""Step 4: the analysis, and what is decided when a check fails."""

import uuid
from collections.abc import Mapping
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration import seals
from calibration.course import Course
from calibration.models import Analysis, Concession, Job, Step
from calibration.models.jobs import UNDECIDED
from calibration.procedure import course_of, procedure_named
from calibration.workflow import drafts
from calibration.workflow.transition import (
    automatic_transition,
    expect_step,
    require_text,
    transition,
)
from common.refusals import Refusal, link
from common.version import VERSION


def expect_complete(job: Job) -> Course:
    expect_step(job, Step.CALIBRATION, Step.ANALYSIS, Step.LOGOUT)
    course = course_of(job)
    course.expect_complete()
    return course


def request_analysis(
    job: Job, user: User, ambient: Mapping[str, Any] | None = None, *, as_today: bool = False
) -> None:
    """Queue an analysis of the job as it is now. It replaces any earlier one, and its draft.

    An amendment keeps the issued report's equipment and limits, unless `as_today`.
    """
    with transition(job, user, Permission.ANALYSE):
        course = expect_complete(job)
        drafts.apply_details(job, ambient or {}, user)
        inputs = course.snapshot()
        if job.amendment:
            issued_inputs = job.amendment.replaces.analysis.inputs
            if as_today:
                inputs = {**inputs, "as_today": True}
            else:
                inputs = course.with_issued_standards(issued_inputs, inputs)
        if reason := procedure_named(job.ordered_service.procedure).why_not_analysable(inputs):
            raise Refusal(
                reason,
                link("See the budgets", "register"),
                link("See the services", "services"),
                link("See the job", "job", job.pk),
            )
        job.step = Step.ANALYSIS
        job.analysis = None
        job.sent_back_reason = ""
        job.analysis_request = uuid.uuid4()
        queue.enqueue(
            "calibration.analyse",
            "Analysing",
            job,
            job_id=job.pk,
            request=str(job.analysis_request),
            user_id=user.pk,
            procedure=job.ordered_service.procedure,
            inputs=inputs,
        )
        audit.record(user, "job.analysis_requested", job, "Analysis requested")


def carry_out(
    job_id: int, request: str, user_id: int, procedure: str, inputs: dict[str, Any]
) -> None:
    """The task that analyses. It stores nothing if the job has moved on since the request."""
    awaited = Job.objects.filter(pk=job_id, analysis_request=request).filter(UNDECIDED)
    if not awaited.exists():
        return
    results = procedure_named(procedure).analyse(inputs)
    with automatic_transition(job_id) as job:
        if not awaited.exists():
            return
        job.analysis_request = None
        analysis = Analysis.objects.create(
            job=job,
            requested_by_id=user_id,
            procedure=procedure,
            format_version=Analysis.FORMAT_VERSION,
            software_version=VERSION,
            inputs=inputs,
            results=results,
        )
        job.analysis = analysis
        audit.seal(analysis, seals.analysis)
        failures = "; ".join(check.summary for check in analysis.failed_checks)
        summary = f"Analysed. Failed: {failures}" if failures else "Analysed: every check passed"
        audit.record(None, "job.analysed", job, summary, analysis=analysis.pk)
        if not failures:
            drafts.queue_draft(job)


def expect_failure(job: Job) -> Analysis:
    expect_step(job, Step.ANALYSIS)
    if not (job.analysis and job.analysis.failed_checks):
        raise Refusal("No failed check is waiting for a decision.")
    if job.sent_back_reason:
        raise Refusal(
            "This analysis was sent back.", link("Analyse again", "request_analysis", job.pk)
        )
    return job.analysis


def grant_concession(job: Job, reason: str, user: User) -> None:
    """Let the analysis go to a report in spite of its failed checks. The report says so."""
    with transition(job, user, Permission.APPROVE):
        analysis = expect_failure(job)
        concession = Concession.by(user, analysis=analysis, reason=require_text(reason))
        audit.seal(concession, seals.concession)
        titles = "; ".join(check.title for check in analysis.failed_checks)
        audit.record(user, "job.conceded", job, f"Concession for “{titles}”: {reason}")
        drafts.queue_draft(job)
