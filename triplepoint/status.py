"""The status page: is everything running, and if not, what is waiting for what?"""

import shutil
from collections import defaultdict
from datetime import timedelta
from typing import Any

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


@requires(Permission.VIEW)
def status(request: StaffRequest) -> HttpResponse:
    parts, instruments = presence.present(), list(Instrument.objects.filter(in_service=True))
    queues = _queues([*queue.QUEUES, *(each.queue_name for each in instruments)])
    unserved = presence.unserved([presence.SCHEDULER, *queues], parts)
    failed = Task.objects.filter(state=Task.State.FAILED).order_by("-id")
    folder = settings.MEDIA_ROOT if settings.MEDIA_ROOT.is_dir() else settings.DATA_DIR
    backup, free_gb = writing.last(), shutil.disk_usage(folder).free / 1e9
    faults = {
        "The broker does not answer, so no work is handed out.": parts is None,
        f"Nothing is running for: {', '.join(unserved)}.": parts is not None and unserved,
        "Some work has waited for over ten minutes.": any(
            timezone.now() - each["since"] > _LONG_WAIT
            for each in queues.values()
            if "since" in each
        ),
        "Some work has failed.": failed.exists(),
        "No whole backup has been made in the last seven days.": not backup
        or backup.at < timezone.now() - _OLD_BACKUP,
        "There is little room left for files.": free_gb < _LITTLE_ROOM_GB,
    }
    runs = Run.objects.filter(state__in=Run.ACTIVE).select_related("bench")
    busy = {each.pk: run for run in runs for each in run.bench.instruments}
    context = {
        "faults": [text for text, is_so in faults.items() if is_so],
        "parts": parts,
        "queues": queues,
        "unserved": unserved,
        "failed": failed[:PAGE_SIZE],
        "instruments": [(each, each.tests.first(), busy.get(each.pk)) for each in instruments],
        "backup": backup,
        "free_gb": free_gb,
        "software": f"Triplepoint {VERSION} on {connection.display_name}",
    }
    return render(request, "status.html", context)


def _queues(needed: list[str]) -> dict[str, dict[str, Any]]:
    found: dict[str, dict[str, Any]] = {name: defaultdict(int) for name in needed}
    due = Task.objects.filter(state=Task.State.WAITING, due_at__lte=timezone.now())
    groups = (due | Task.objects.filter(state=Task.State.RUNNING)).order_by()
    for row in groups.values("name", "queue", "state").annotate(n=Count("id"), at=Min("due_at")):
        name = queue.queue_of(Task(name=row["name"], queue=row["queue"]))
        counts = found.setdefault(name, defaultdict(int))
        counts[row["state"]] += row["n"]
        if row["state"] == Task.State.WAITING:
            counts["since"] = min(counts["since"] or row["at"], row["at"])
    return {name: dict(counts) for name, counts in found.items()}


@requires(Permission.VIEW)
def retry(request: StaffRequest, pk: int) -> HttpResponse:
    if request.method == "POST":
        with refusal_as_message(request):
            queue.retry_task(get_object_or_404(Task, pk=pk), request.user)
            messages.success(request, "It is queued again.")
    return redirect("status")
