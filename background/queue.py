"""Queueing, claiming and sweeping tasks. A handler must be safe to run twice."""

import logging
import threading
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from functools import partial
from typing import Any, TypeVar

from celery import current_app
from django.conf import settings
from django.db import DatabaseError, connection, models, transaction
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import presence
from background.models import Task
from common import logs
from common.refusals import Refusal

LEASE = timedelta(seconds=settings.LEASE_S)
RETRY_DELAY = LEASE / 6
MOST_ATTEMPTS = 3
_MOST_MESSAGES = 100  # a sweep adds no messages to a queue of the broker that is longer than this
_MOST_WOKEN_OF_A_KIND = 20  # in one sweep
# Slow work has queues of its own, so that booking a measurement never waits for it.
QUICK = "celery"
ANALYSIS = "analysis"
RENDER = "render"
SIGN = "sign"
QUEUES = (QUICK, ANALYSIS, RENDER, SIGN)
_USUAL_QUEUES = {
    "calibration.analyse": ANALYSIS,
    "calibration.monte_carlo": ANALYSIS,
    "reports.draft": RENDER,
    "reports.rejection_letter": RENDER,
    "reports.issue": SIGN,
    "reports.certificate": SIGN,
}

logger = logging.getLogger(__name__)
_Handler = TypeVar("_Handler", bound=Callable[..., None])
_handlers: dict[str, Callable[..., None]] = {}


def handler(name: str) -> Callable[[_Handler], _Handler]:
    """Register the function that carries out the tasks called `name`.

    Tasks go by name, so that a lower package can ask a higher one for work.
    """

    def register(function: _Handler) -> _Handler:
        _handlers[name] = function
        return function

    return register


def enqueue(
    name: str,
    title: str,
    subject: models.Model,
    *,
    queue: str = "",
    after: timedelta = timedelta(0),
    **arguments: Any,
) -> Task:
    """Add a task, and wake a worker for it once the transaction commits.

    With `after`, no worker is woken until a sweep finds that the task is due.
    """
    task = Task.objects.create(
        name=name,
        title=title,
        subject=audit.key(subject),
        queue=queue,
        due_at=timezone.now() + after,
        arguments=arguments,
    )
    logger.info("Queued task:%s, %s, for %s", task.pk, name, task.subject)
    if not after:
        transaction.on_commit(partial(_wake, task.pk))
    return task


def queue_of(task: Task) -> str:
    return task.queue or _USUAL_QUEUES.get(task.name, QUICK)


def latest(subject: models.Model) -> Task | None:
    return Task.objects.filter(subject=audit.key(subject)).last()


def run(task_id: int) -> None:
    """Do the task, unless another worker has it or has done it."""
    lease = uuid.uuid4()
    now = timezone.now()
    claimed = Task.objects.filter(pk=task_id, state=Task.State.WAITING, due_at__lte=now).update(
        state=Task.State.RUNNING, lease=lease, due_at=now + LEASE, attempts=models.F("attempts") + 1
    )
    if not claimed:
        return
    task = Task.objects.get(pk=task_id)
    # This matches nothing once the lease is lost, so a late worker cannot overwrite another's work.
    leased = Task.objects.filter(pk=task_id, lease=lease, state=Task.State.RUNNING)
    with logs.about(f"task:{task.pk} {task.subject}"):
        try:
            with _heartbeat(leased):
                _handlers[task.name](**task.arguments)
        except Exception as error:
            logger.exception("%s failed", task.name)
            _give_back(leased, _error_text(error), RETRY_DELAY)
        else:
            leased.update(state=Task.State.DONE, due_at=timezone.now(), error="")
            logger.info("%s done", task.name)


def _error_text(error: Exception) -> str:
    if isinstance(error, Refusal):
        return str(error)
    return f"{type(error).__name__}: {error}"


def sweep() -> None:
    """Take back the tasks of lost workers, and wake a worker for every task that is due."""
    lost = Task.objects.filter(state=Task.State.RUNNING, due_at__lt=timezone.now())
    _give_back(lost, "The worker stopped before it had finished.", timedelta(0))
    due = Task.objects.filter(state=Task.State.WAITING, due_at__lte=timezone.now())
    # The limit is for each kind, or a backlog for an absent worker would hide all the other tasks.
    for name, queue in due.order_by().values_list("name", "queue").distinct():
        if presence.backlog(queue_of(Task(name=name, queue=queue))) > _MOST_MESSAGES:
            continue  # more messages would only pile up for a worker that is away
        task_ids = due.filter(name=name, queue=queue).values_list("pk", flat=True)
        for task_id in task_ids[:_MOST_WOKEN_OF_A_KIND]:
            _wake(task_id)


@audit.exclusive()
def retry(subject: models.Model, user: User) -> None:
    """Queue again every failed task of a record."""
    user.require(Permission.INTERRUPT)
    _retry(Task.objects.filter(subject=audit.key(subject)), subject, user)


@audit.exclusive()
def retry_task(task: Task, user: User) -> None:
    """Queue one failed task again.

    Any role may do so, since it only finishes what someone with the right to it began.
    """
    user.require(Permission.VIEW)
    _retry(Task.objects.filter(pk=task.pk), task, user)


def _retry(tasks: models.QuerySet[Task], subject: models.Model, user: User) -> None:
    failed = tasks.filter(state=Task.State.FAILED)
    task_ids = list(failed.values_list("pk", flat=True))
    if not failed.update(state=Task.State.WAITING, attempts=0, due_at=timezone.now()):
        raise Refusal("No task has failed here.")
    audit.record(user, "task.retried", subject, "Failed work queued again", tasks=task_ids)
    for task_id in task_ids:
        transaction.on_commit(partial(_wake, task_id))


def _give_back(tasks: models.QuerySet[Task], error: str, delay: timedelta) -> None:
    """Let running tasks wait for another attempt, or fail those that have had their last."""
    changes = {"error": error[:2000], "lease": None, "due_at": timezone.now() + delay}
    tasks.filter(attempts__gte=MOST_ATTEMPTS).update(state=Task.State.FAILED, **changes)
    tasks.update(state=Task.State.WAITING, **changes)


def _wake(task_id: int) -> None:
    try:
        queue = queue_of(Task.objects.only("name", "queue").get(pk=task_id))
        # The message has no expiry, since a worker whose clock is fast would take it as expired.
        current_app.send_task("background.run", [task_id], queue=queue, retry=False)
    except Exception as error:
        # The row is safe, and the next sweep will try again.
        logger.warning("The broker did not take task %s: %s", task_id, error)


@contextmanager
def _heartbeat(leased: models.QuerySet[Task]) -> Iterator[None]:
    """Keep renewing the task's lease from another thread, while the block runs."""
    if connection.in_atomic_block:
        # No one else can see the lease, and a renewal would only wait for this transaction.
        yield
        return
    finished = threading.Event()

    def renew() -> None:
        while not finished.wait(LEASE.total_seconds() / 3):
            try:
                leased.update(due_at=timezone.now() + LEASE)
            except DatabaseError:
                logger.exception("A task's lease could not be renewed")
            finally:
                connection.close()

    thread = threading.Thread(target=renew, daemon=True)
    thread.start()
    try:
        yield
    finally:
        finished.set()
        thread.join()
