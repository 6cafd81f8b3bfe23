"""Imports `rendering` only when a task runs: the web server has no use for WeasyPrint."""

from typing import Any

from celery import shared_task

from background import queue
from reports import certificates, rechecks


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


queue.handler("reports.certificate")(certificates.render)


@shared_task(name="reports.recheck")
def recheck() -> None:
    """It has no row, since the next one takes up whatever is left."""
    rechecks.catch_up()
