"""The package's tasks. Each imports `rendering` as it runs, to spare the web server WeasyPrint."""

from celery import shared_task

from background import queue
from reports import rechecks


@queue.handler("reports.draft")
def draft(analysis_id: int, request: str | None = None) -> None:
    from reports import rendering

    rendering.draft(analysis_id, request)


@queue.handler("reports.issue")
def issue(analysis_id: int, approval_id: int | None = None) -> None:
    from reports import rendering

    rendering.issue(analysis_id, approval_id)


@queue.handler("reports.rejection_letter")
def rejection_letter(job_id: int, number: str, user_id: int, day: str) -> None:
    from reports import rendering

    rendering.rejection_letter(job_id, number, user_id, day)


@queue.handler("reports.certificate")
def certificate(certificate_id: int, sign: bool) -> None:
    from reports import rendering

    rendering.certificate(certificate_id, sign)


@shared_task(name="reports.recheck")
def recheck() -> None:
    """This periodic task needs no `Task` row, since its next run takes up whatever is left."""
    rechecks.catch_up()
