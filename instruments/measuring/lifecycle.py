"""How a run or a scan is queued, paused, resumed and cancelled, and how a result is handed on."""

from collections.abc import Sequence
from typing import NamedTuple

from accounts import audit
from accounts.models import User
from background import queue
from common.refusals import Refusal
from instruments.models import Firing, Run, Scan


class Transition(NamedTuple):
    allowed_from: Sequence[Run.State]
    leads_to: Run.State


ACTIONS = {
    "pause": Transition((Run.State.MEASURING,), Run.State.PAUSED),
    "resume": Transition((Run.State.PAUSED,), Run.State.MEASURING),
    "cancel": Transition(Run.ACTIVE, Run.State.CANCELLED),
}


def allowed_actions(row: Run | Scan) -> list[str]:
    return [name for name, transition in ACTIONS.items() if row.state in transition.allowed_from]


def begin(row: Run | Scan, user: User, summary: str) -> None:
    """Record that a new row was started, and queue it for a worker."""
    audit.record(user, f"{row._meta.model_name}.started", row, summary)
    _enqueue_measuring(row)


def act(row: Run | Scan, action: str, user: User, *, after_fault: bool = False) -> None:
    """Pause, resume or cancel. The worker notices at its next reading, and lets go.

    With `after_fault`, the action applies to a row that has failed.
    """
    allowed_from, state = ACTIONS[action]
    summary = f"{state.label}: {row}"
    if after_fault:
        allowed_from = (Run.State.FAILED,)
        summary += f". It had stopped: {row.message}"
    allowed = type(row).objects.filter(pk=row.pk, state__in=allowed_from)
    changed = allowed.update(state=state, owner=None, message="")
    row.refresh_from_db()
    if not changed:
        raise Refusal(f"This measurement is {row.state}, so you cannot {action} it.")
    audit.record(user, f"{row._meta.model_name}.{action}", row, summary)
    if state == Run.State.MEASURING:
        _enqueue_measuring(row)


def _enqueue_measuring(row: Run | Scan) -> None:
    if isinstance(row, Run):
        station = row.bench.bridge.queue_name
        queue.enqueue("instruments.measure", "Measuring", row, queue=station, run_id=row.pk)
    else:
        station = row.instruments.all()[0].queue_name
        queue.enqueue("instruments.scan", "Measuring", row, queue=station, scan_id=row.pk)


def enqueue_booking(row: Run | Scan | Firing) -> None:
    """Queue the task that takes the row's results, if it has one."""
    if "task" not in row.typed_booking:
        return
    task = row.typed_booking["task"]
    if isinstance(row, Run):
        queue.enqueue(task, "Booking", row, run_id=row.pk)
    elif isinstance(row, Scan):
        queue.enqueue(task, "Booking", row, scan_id=row.pk)
    else:
        queue.enqueue(task, "Booking", row, firing_id=row.pk)
