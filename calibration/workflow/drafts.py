"""What a report says besides its results, and asking for a draft of it."""

import uuid
from collections.abc import Mapping
from typing import Any

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration.models import Analysis, Job, Step
from calibration.workflow.transition import expect_step, expect_undecided, transition
from common.refusals import Refusal

AMBIENT = ("ambient_low_c", "ambient_high_c", "humidity_low_percent", "humidity_high_percent")
WISHES = ("table_unit", "table_quantity", "table_step", "recalibration_months")
DETAILS = ("condition", *AMBIENT, *WISHES)


def expect_draft(job: Job) -> Analysis:
    expect_step(job, Step.LOGOUT)
    assert job.analysis is not None, "logout starts from an analysis"
    return job.analysis


def queue_draft(job: Job) -> None:
    """Inside a transition. Any earlier draft lapses at once."""
    job.step, job.draft_request = Step.LOGOUT, uuid.uuid4()
    queue.enqueue(
        "reports.draft",
        "Drafting the report",
        job,
        analysis_id=job.analysis_id,
        request=str(job.draft_request),
    )


def draft_again(job: Job, user: User) -> None:
    """From the same analysis, with today's names, details and fonts."""
    with transition(job, user, Permission.ANALYSE):
        expect_draft(job)
        queue_draft(job)
        audit.record(user, "job.redrafted", job, "New draft requested")


def expect_detailable(job: Job) -> None:
    expect_undecided(job)
    if job.step == Step.LOGIN:
        raise Refusal("The order and the thermometer must both be in first.")


def change_details(job: Job, details: Mapping[str, Any], user: User) -> None:
    with transition(job, user, Permission.ANALYSE):
        expect_detailable(job)
        if apply_details(job, details, user) and job.step == Step.LOGOUT:
            queue_draft(job)


def apply_details(job: Job, details: Mapping[str, Any], user: User) -> bool:
    """Inside a transition. Returns whether anything changed."""
    changes = []
    for name in DETAILS:
        if name in details and details[name] != getattr(job, name):
            before = _shown(job, name)
            setattr(job, name, details[name])
            label = job._meta.get_field(name).verbose_name  # type: ignore[union-attr]
            changes.append(audit.change(f"{label}:", before, _shown(job, name)))
    if changes:
        audit.record(user, "job.detailed", job, f"For the report: {'; '.join(changes)}")
    return bool(changes)


def _shown(job: Job, name: str) -> object:
    as_chosen = getattr(job, f"get_{name}_display", None)
    return as_chosen() if as_chosen else getattr(job, name)
