"""Jobs and their tasks. Inside a request cache, those of all open work are fetched together."""

from accounts import audit
from background import queue
from background.models import Task
from calibration.models import Job
from calibration.models.jobs import OPEN
from common import request_cache


@request_cache.once
def open_jobs() -> dict[int, Job]:
    """Those that are open, with the others of their batches."""
    pks = dict(Job.objects.filter(OPEN).values_list("pk", "batch"))
    rows = Job.objects.filter(pk__in=pks) | Job.objects.filter(batch__in={*pks.values()} - {None})
    return {each.pk: each for each in rows.select_related("thermometer", "service").order_by("id")}


def is_fetched(job: Job) -> bool:
    return request_cache.is_on() and job.pk in open_jobs()


@request_cache.once
def _tasks() -> dict[str, Task]:
    tasks = Task.objects.filter(subject__in=map(audit.key, open_jobs().values())).defer("arguments")
    return {each.subject: each for each in tasks}


def latest_task(job: Job) -> Task | None:
    return _tasks().get(audit.key(job)) if is_fetched(job) else queue.latest(job)
