"""A worker's hold on a run or a scan, and on its instruments."""

import fcntl
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Generic, TypeVar

from django.conf import settings
from django.db import models, transaction

from instruments.connections import printable
from instruments.drivers.base import says_simulated
from instruments.drivers.errors import BadReplyError, InstrumentError, LinkError
from instruments.measuring import lifecycle
from instruments.models import Instrument, Run, Scan

_MOST_LINK_FAULTS = 3  # in a row

_Row = TypeVar("_Row", Run, Scan)
_Result = TypeVar("_Result")


class ClaimLostError(Exception):
    """The row was paused, cancelled, or given to another worker."""


class Claim(Generic[_Row]):
    """Every write goes through this, so a worker that has lost its row can change nothing."""

    def __init__(self, model: type[_Row], pk: int, owner: uuid.UUID) -> None:
        self.row: _Row = model.objects.get(pk=pk)
        self._held: models.QuerySet[_Row] = model.objects.filter(
            pk=pk, owner=owner, state=Run.State.MEASURING
        )

    @property
    def is_held(self) -> bool:
        return self._held.exists()

    def update(self, **fields: object) -> None:
        if not self._held.update(**fields):
            raise ClaimLostError

    def say(self, message: str) -> None:
        """Show this on the row's page."""
        self.update(message=printable(message))

    def note_identity(self, identity: str) -> bool:
        """Mark the row if an instrument says that it is simulated, and return whether it does."""
        if not says_simulated(identity):
            return False
        self.update(simulated=True)
        return True

    @contextmanager
    def storing(self) -> Iterator[None]:
        """A transaction during which the row cannot be taken away."""
        with transaction.atomic():
            if not self._held.select_for_update().exists():
                raise ClaimLostError
            yield

    def wait(self, seconds: float) -> None:
        """Sleep, but notice within a second that the row was taken away."""
        until = time.monotonic() + seconds
        while (left_s := until - time.monotonic()) > 0:
            time.sleep(min(left_s, 1))
            if left_s > 1 and not self.is_held:
                raise ClaimLostError

    def retried(self, action: Callable[[], _Result]) -> _Result:
        """Do `action`, and again after a fault of the link. The last fault allowed is raised."""
        for _ in range(_MOST_LINK_FAULTS - 1):
            try:
                return action()
            except (LinkError, BadReplyError) as error:
                self.say(f"Trying again: {error}.")
        return action()

    @contextmanager
    def locking(self, instruments: Iterable[Instrument], waiting: str) -> Iterator[ExitStack]:
        """Wait until no other worker has these instruments, and say `waiting` meanwhile.

        An earlier worker may still be inside a reading, even one that was given up for lost. The
        system frees its locks when it ends or dies. Whatever is entered on the stack that this
        gives is closed before the locks are freed.
        """
        with ExitStack() as stack:
            # Every worker locks in the same order, so no two can wait for each other.
            for pk in sorted({instrument.pk for instrument in instruments}):
                file = stack.enter_context((settings.DATA_DIR / f"instrument-{pk}.lock").open("w"))
                while not _try_to_lock(file.fileno()):
                    self.say(waiting)
                    time.sleep(0.2)
            yield stack

    def finish(self, **fields: object) -> None:
        """End the measuring, and queue the booking if there is one."""
        state = Run.State.MEASURED if "task" in self.row.typed_booking else Run.State.DONE
        with transaction.atomic():
            self.update(state=state, message="", **fields)
            lifecycle.enqueue_booking(self.row)

    def fail(self, message: str, **fields: object) -> None:
        self._held.update(state=Run.State.FAILED, message=printable(message), **fields)


def _try_to_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True


def carry_out(model: type[_Row], pk: int, work: Callable[[Claim[_Row]], None]) -> None:
    """Take the row from any earlier worker, and do `work`. An instrument's error fails the row."""
    owner = uuid.uuid4()
    if not model.objects.filter(pk=pk, state=Run.State.MEASURING).update(owner=owner):
        return
    claim = Claim(model, pk, owner)
    try:
        work(claim)
    except InstrumentError as error:
        claim.fail(str(error))
    except ClaimLostError:
        pass
