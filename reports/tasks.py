"""The package's tasks. Each imports `rendering` as it runs, to spare the web server WeasyPrint."""

from typing import Any

from celery import shared_task

from background import queue
from reports import rechecks


@queue.handler("reports.draft")
def draft(**arguments: Any) -> None:
    from reports import rendering

    rendering.draft(**arguments)


@queue.handler("reports.issue")
def issue(**arguments: Any) -> None:
    from reports import rendering

    rendering.issue(**arguments)


@queue.handler("reports.rejection_letter")
def rejection_letter(**arguments: Any) -> None:
    from reports import rendering

    rendering.rejection_letter(**arguments)


@queue.handler("reports.certificate")
def certificate(**arguments: Any) -> None:
    from reports import rendering

    rendering.certificate(**arguments)


@shared_task(name="reports.recheck")
def recheck() -> None:
    """This periodic task needs no `Task` row, since its next run takes up whatever is left."""
    rechecks.catch_up()
