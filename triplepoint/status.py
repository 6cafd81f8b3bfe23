"""The status page: is everything running, and if not, what is waiting for what?"""

import shutil
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from django.conf import settings
from django.contrib import messages
from django.db import connection
from django.db.models import Count, Min
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from background import presence, queue
from background.models import Task
from common.pages import refusal_as_message
from common.searching import PAGE_SIZE
from common.version import VERSION
from instruments.models import Instrument, Run
from triplepoint.backups import writing

_OLD_BACKUP = timedelta(days=7)
_LONG_WAIT = timedelta(minutes=10)
_LITTLE_ROOM_GB = 1


@dataclass(frozen=True)
class _QueueLoad:
    running: int = 0
    waiting: int = 0  # tasks that are due
    since: datetime | None = None  # when the oldest waiting task fell due


@requires(Permission.VIEW)
def status(request: StaffRequest) -> HttpResponse:
    parts = presence.present()
    instruments = list(Instrument.objects.filter(in_service=True))
    queues = _queues([*queue.QUEUES, *(instrument.queue_name for instrument in instruments)])
    unserved = presence.unserved([presence.SCHEDULER, *queues], parts)
    failed = Task.objects.filter(state=Task.State.FAILED).order_by("-id")
    folder = settings.MEDIA_ROOT if settings.MEDIA_ROOT.is_dir() else settings.DATA_DIR
    backup = writing.last()
    free_gb = shutil.disk_usage(folder).free / 1e9

    now = timezone.now()
    faults = []
    if parts is None:
        faults.append("The broker does not answer, so no work is handed out.")
    elif unserved:
        faults.append(f"Nothing is running for: {', '.join(unserved)}.")
    if any(load.since is not None and now - load.since > _LONG_WAIT for load in queues.values()):
        faults.append("Some work has waited for over ten minutes.")
    if failed.exists():
        faults.append("Some work has failed.")
    if backup is None or backup.at < now - _OLD_BACKUP:
        faults.append("No whole backup has been made in the last seven days.")
    if free_gb < _LITTLE_ROOM_GB:
        faults.append("There is little room left for files.")

    runs = Run.objects.filter(state__in=Run.ACTIVE).select_related("bench")
    busy = {instrument.pk: run for run in runs for instrument in run.bench.instruments}
    context = {
        "faults": faults,
        "parts": parts,
        "queues": queues,
        "unserved": unserved,
        "failed": failed[:PAGE_SIZE],
        "instruments": [
            (instrument, instrument.tests.first(), busy.get(instrument.pk))
            for instrument in instruments
        ],
        "backup": backup,
        "free_gb": free_gb,
        "software": f"Triplepoint {VERSION} on {connection.display_name}",
    }
    return render(request, "status.html", context)


def _queues(needed: list[str]) -> dict[str, _QueueLoad]:
    """The load of each needed queue, and of any other that has work."""
    loads = {name: _QueueLoad() for name in needed}
    due = Task.objects.filter(state=Task.State.WAITING, due_at__lte=timezone.now())
    groups = (due | Task.objects.filter(state=Task.State.RUNNING)).order_by()
    for row in groups.values("name", "queue", "state").annotate(n=Count("id"), at=Min("due_at")):
        name = queue.queue_of(Task(name=row["name"], queue=row["queue"]))
        load = loads.get(name, _QueueLoad())
        if row["state"] == Task.State.WAITING:
            since = min(load.since or row["at"], row["at"])
            loads[name] = replace(load, waiting=load.waiting + row["n"], since=since)
        else:
            loads[name] = replace(load, running=load.running + row["n"])
    return loads


@requires(Permission.VIEW)
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            queue.retry_task(get_object_or_404(Task, pk=pk), request.user)
            messages.success(request, "It is queued again.")
    return redirect("status")
