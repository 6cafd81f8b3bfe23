"""Whether an instrument is in use, and “Test connection”, which a worker carries out."""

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
    """What the instrument is in use for, or an empty string."""
    active_runs = Run.objects.filter(state__in=Run.ACTIVE)
    if any(instrument in run.bench.instruments for run in active_runs):
        return "a measurement"
    if instrument.scans.filter(state__in=Run.ACTIVE).exists():
        return "a measurement"
    if instrument.firings.exclude(phase=Firing.Phase.ENDED).exists():
        return "an anneal"
    return ""


def require_idle(instrument: Instrument) -> None:
    """Refuse a new run, scan or firing, since two owners of a link take each other's replies."""
    if is_being_tested(instrument):
        raise Refusal(f"{instrument} is being tested.")
    if use := present_use(instrument):
        raise Refusal(f"{instrument} is in use for {use}.")


@audit.exclusive()
def request_test(instrument: Instrument, user: User) -> None:
    user.require(Permission.TEST_CONNECTIONS)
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
            finding = driver.test()
            succeeded = True
        except InstrumentError as error:
            finding = str(error)
            succeeded = False
    ConnectionTest.objects.create(
        instrument=instrument,
        address=instrument.address,
        succeeded=succeeded,
        finding=printable(finding),
        exchange=[[direction, printable(text)] for direction, text in driver.link.exchange],
    )


def printable(text: str) -> str:
    """Escape line noise, so that it can be seen, and since PostgreSQL would refuse a NUL."""
    return "".join(char if char.isprintable() else f"\\x{ord(char):02x}" for char in text)
