from celery import shared_task

from assurance import charting, check_thermocouples, enforcement, guided_tests
from background import queue

queue.handler("assurance.chart")(charting.catch_up)
queue.handler("assurance.chart_thermocouples")(check_thermocouples.catch_up)
queue.handler("assurance.book")(guided_tests.book)


@shared_task(name="assurance.patrol")
def patrol() -> None:
    """This task has no row, since it works only from what is due, and the next does the same."""
    enforcement.patrol()
    charting.catch_up()
