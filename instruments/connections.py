"""“Test connection”. The page asks; a worker talks to the instrument."""

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from common.refusals import Refusal
from instruments.drivers.errors import InstrumentError
from instruments.models import ConnectionTest, Firing, Instrument, Run


def is_being_tested(instrument: Instrument) -> bool:
    task = queue.latest(instrument)
    return task is not None and task.state in (Task.State.WAITING, Task.State.RUNNING)


def present_use(instrument: Instrument) -> str:
    if any(instrument in run.bench.instruments for run in Run.objects.filter(state__in=Run.ACTIVE)):
        return "a measurement"
    if instrument.scans.filter(state__in=Run.ACTIVE).exists():
        return "a measurement"
    return "an anneal" if instrument.firings.exclude(phase=Firing.Phase.ENDED).exists() else ""


@audit.exclusive()
def request_test(instrument: Instrument, user: User) -> None:
    user.require(Permission.TEST_CONNECTIONS)
    # Two owners of one link would take each other's replies.
    if is_being_tested(instrument):
        raise Refusal(f"{instrument} is being tested already.")
    if use := present_use(instrument):
        raise Refusal(f"{instrument} is in use for {use}.")
    queue.enqueue(
        "instruments.test",
        "Testing",
        instrument,
        queue=instrument.queue_name,
        instrument_id=instrument.pk,
    )
    audit.record(user, "instrument.test_requested", instrument, "Connection test requested")


def carry_out_test(instrument_id: int) -> None:
    instrument = Instrument.objects.get(pk=instrument_id)
    with instrument.make_driver() as driver:
        try:
            succeeded, finding = True, driver.test()
        except InstrumentError as error:
            succeeded, finding = False, str(error)
    ConnectionTest.objects.create(
        instrument=instrument,
        address=instrument.address,
        succeeded=succeeded,
        finding=printable(finding),
        exchange=[[direction, printable(text)] for direction, text in driver.link.exchange],
    )


def printable(text: str) -> str:
    """Line noise shows as escapes, and PostgreSQL would refuse a NUL."""
    return "".join(each if each.isprintable() else f"\\x{ord(each):02x}" for each in text)
