"""Thermometers that go through the fixed points together."""

from django.db.models import Count, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import Counter, User
from accounts.roles import Permission
from calibration.models import Batch, Job, Step
from calibration.sprt.in_cells import expect_step_in_cells
from calibration.sprt.plan import Plan
from calibration.workflow.transition import transition
from common.refusals import Link, Refusal


def with_room() -> QuerySet[Batch]:
    """The batches that have a free place, and fixed points still ahead."""
    unfinished = Job.objects.filter(outcome="", step__lte=Step.CALIBRATION).values("batch")
    counted = Batch.objects.filter(pk__in=unfinished).annotate(taken=Count("jobs"))
    return counted.filter(taken__lt=Batch.PLACES).order_by("-id")


def expect_movable(job: Job) -> None:
    expect_step_in_cells(job, Step.STABILIZATION, Step.CALIBRATION)
    if plateau := Plan(job).open_plateau:
        raise Refusal(
            f"{job} has a result on the open {plateau}. Close that first.",
            Link(f"Batch {plateau.batch}", plateau.batch.get_absolute_url()),
        )


def put_in_batch(job: Job, batch: Batch | None, user: User) -> Batch:
    """Put the job in `batch`, or in a new batch if that is None."""
    with transition(job, user, Permission.WORK):
        expect_movable(job)
        if batch is None:
            year = timezone.localdate().year
            batch = Batch.objects.create(code=f"B{year}-{Counter.take(f'batch {year}'):03}")
        if batch == job.batch:
            raise Refusal(f"{job} is already in {batch}.", field="batch")
        if batch.jobs.count() >= Batch.PLACES:
            raise Refusal(f"{batch} is full: it has {Batch.PLACES} thermometers.", field="batch")
        job.batch = batch
        audit.record(user, "job.batched", job, f"Put in batch {batch}")
    return batch
