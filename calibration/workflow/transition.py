"""The transaction in which a job is changed, and the guards that the workflow shares."""

from collections.abc import Iterator
from contextlib import contextmanager

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from calibration.models import Job, Step
from calibration.procedure import course_of
from common.refusals import Refusal, link


@contextmanager
def transition(job: Job, user: User, permission: Permission) -> Iterator[None]:
    """Claim the job at the version that the caller saw, and save it unless the block raises."""
    user.require(permission)
    try:
        with audit.exclusive():
            audit.claim(job)
            job.refresh_from_db()
            yield
            job.save()
    except Refusal:
        job.refresh_from_db()
        raise


@contextmanager
def automatic_transition(job_id: int) -> Iterator[Job]:
    """A transition for a task, which acts on the job as it is and needs no permission."""
    with audit.exclusive():
        job = Job.objects.get(pk=job_id)
        yield job
        job.version += 1
        job.save()


def expect_open(job: Job) -> None:
    if job.is_closed:
        raise Refusal(f"{job} is closed: {job.status.lower()}.")


def expect_undecided(job: Job) -> None:
    expect_open(job)
    if job.is_decided:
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


def start_again(job: Job) -> None:
    """Inside a transition, send the job back to its first step and drop any analysis."""
    job.step = course_of(job).first_step
    job.analysis = None
    job.analysis_request = None


def not_part_of(job: Job) -> Refusal:
    """The refusal of work that belongs to another procedure than the job's."""
    return Refusal(f"That is not part of {job.service}.", link("See what is", "job", job.pk))


def require_text(text: str, what: str = "A reason", field: str = "reason") -> str:
    """The text without its outer spaces. Refuses one that is blank."""
    if not text.strip():
        raise Refusal(f"{what} is required.", field=field)
    return text.strip()
