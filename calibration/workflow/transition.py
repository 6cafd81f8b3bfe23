"""What every verb does first."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import transaction

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.models import Batch, Job, Step
from common.refusals import Refusal, link


@contextmanager
def transition(job: Job, user: User, permission: Permission) -> Iterator[None]:
    """Take the job as the caller saw it, and save it if the block ends well."""
    user.require(permission)
    try:
        with transaction.atomic():
            if job.batch_id:
                lock_batch(job.batch_id)
            audit.claim(job)
            job.refresh_from_db()
            yield
            job.save()
    except Refusal:
        job.refresh_from_db()
        raise


@contextmanager
def automatic_transition(job_id: int) -> Iterator[Job]:
    """For a task, which acts on the job as it is now."""
    with transaction.atomic():
        job = Job.objects.select_for_update().get(pk=job_id)
        yield job
        job.version += 1
        job.save()


def lock_batch(batch_id: int) -> None:
    """Always before a job of the batch, so that two verbs cannot wait for each other."""
    Batch.objects.select_for_update().get(pk=batch_id)


def expect_open(job: Job) -> None:
    if job.closed_at:
        raise Refusal(f"{job} is closed: {job.status.lower()}.")


def expect_undecided(job: Job) -> None:
    expect_open(job)
    if job.outcome:
        raise Refusal(f"{job} has been {job.outcome}, so no more work can be recorded on it.")


def expect_not_held(job: Job) -> None:
    if job.awaiting_call:
        raise Refusal(
            f"{job} is on hold until the call to the customer is recorded.",
            link("Record the call", "record_call", job.pk),
        )
    if job.hold_reason:
        raise Refusal(f"{job} is on hold: {job.hold_reason}", link("Resume it", "resume", job.pk))


def expect_step(job: Job, *steps: Step) -> None:
    expect_undecided(job)
    expect_not_held(job)
    if job.step not in steps:
        wanted = " or ".join(str(step.label).lower() for step in steps)
        raise Refusal(
            f"This belongs to {wanted}, and {job} is at {job.get_step_display().lower()}.",
            link("See what comes next", "job", job.pk),
        )


def require_text(text: str, what: str = "A reason", field: str = "reason") -> str:
    if not text.strip():
        raise Refusal(f"{what} is required.", field=field)
    return text.strip()
