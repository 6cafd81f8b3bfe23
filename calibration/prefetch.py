"""Jobs and their tasks. Inside a request cache, those of all open work are fetched together."""

from accounts import audit
from background import queue
from background.models import Task
from calibration.models import Job
from calibration.models.jobs import OPEN
from common import request_cache


@request_cache.once
def open_jobs() -> dict[int, Job]:
    """The open jobs and the other jobs of their batches, by id."""
    batch_by_job = dict(Job.objects.filter(OPEN).values_list("pk", "batch"))
    batch_ids = set(batch_by_job.values()) - {None}
    jobs = Job.objects.filter(pk__in=batch_by_job) | Job.objects.filter(batch__in=batch_ids)
    return {job.pk: job for job in jobs.select_related("thermometer", "service").order_by("id")}


def is_fetched(job: Job) -> bool:
    """Whether this job's records are among those that are fetched together."""
    return request_cache.is_on() and job.pk in open_jobs()


@request_cache.once
def _tasks() -> dict[str, Task]:
    """The newest task of each open job, by the job's audit key."""
    tasks = Task.objects.filter(subject__in=map(audit.key, open_jobs().values())).defer("arguments")
    return {task.subject: task for task in tasks}


def latest_task(job: Job) -> Task | None:
    return _tasks().get(audit.key(job)) if is_fetched(job) else queue.latest(job)
