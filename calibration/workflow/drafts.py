"""What a report says besides its results, and asking for a draft of it."""

import uuid
from collections.abc import Mapping
from typing import Any

from django.db import models

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration.models import Analysis, Job, Step
from calibration.workflow.transition import expect_step, expect_undecided, transition
from common.refusals import Refusal

# Names of a job's fields.
ROOM_TEMPERATURE = ("ambient_low_c", "ambient_high_c")
ROOM_HUMIDITY = ("humidity_low_percent", "humidity_high_percent")
AMBIENT = (*ROOM_TEMPERATURE, *ROOM_HUMIDITY)
TABLE_WISHES = ("table_unit", "table_quantity", "table_step")
WISHES = (*TABLE_WISHES, "recalibration_months")
DETAILS = ("condition", *AMBIENT, *WISHES)


def expect_draft(job: Job) -> Analysis:
    expect_step(job, Step.LOGOUT)
    assert job.analysis is not None, "logout starts from an analysis"
    return job.analysis


def queue_draft(job: Job) -> None:
    """Ask for a draft, inside the caller's transition. Any earlier draft lapses at once."""
    job.step = Step.LOGOUT
    job.draft_request = uuid.uuid4()
    queue.enqueue(
        "reports.draft",
        "Drafting the report",
        job,
        analysis_id=job.analysis_id,
        request=str(job.draft_request),
    )


def draft_again(job: Job, user: User) -> None:
    """Ask for a new draft of the same analysis, with today's names, details and fonts."""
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
    """Set the given `DETAILS`, inside the caller's transition. Returns whether any changed."""
    changes = []
    for name in DETAILS:
        if name in details and details[name] != getattr(job, name):
            before = _shown(job, name)
            setattr(job, name, details[name])
            label = job_field(name).verbose_name
            changes.append(audit.change(f"{label}:", before, _shown(job, name)))
    if changes:
        audit.record(user, "job.detailed", job, f"For the report: {'; '.join(changes)}")
    return bool(changes)


def job_field(name: str) -> "models.Field[Any, Any]":
    field = Job._meta.get_field(name)
    assert isinstance(field, models.Field), "it is not a reverse relation"
    return field


def _shown(job: Job, name: str) -> object:
    """A field's value, or its label if the field has choices."""
    get_label = getattr(job, f"get_{name}_display", None)
    return get_label() if get_label else getattr(job, name)
