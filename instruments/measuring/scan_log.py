"""A worker's hold on a scan. Each reading is stored at once, while the scan is still its own."""

import time
import uuid
from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from django.db import transaction

from instruments.connections import printable
from instruments.drivers.errors import BadReplyError, LinkError
from instruments.models import Run, Scan, ScanReading

_MOST_LINK_FAULTS = 3
_T = TypeVar("_T")


class NotOursError(Exception):
    """The scan was paused, cancelled, or given to another worker."""


class Log:
    def __init__(self, scan: Scan, owner: uuid.UUID) -> None:
        self.scan, self.stage = scan, len(scan.results)
        self.mine = Scan.objects.filter(pk=scan.pk, owner=owner, state=Run.State.MEASURING)

    def say(self, message: str) -> None:
        if not self.mine.update(message=printable(message)):
            raise NotOursError

    def note_identity(self, identity: str) -> bool:
        """Whether the instrument says that it is simulated."""
        return "SIMULATED" in identity and bool(self.mine.update(simulated=True))

    @transaction.atomic
    def store(self, source: str, text: str, value: float, *, counted: bool = True) -> datetime:
        if not self.mine.select_for_update().exists():
            raise NotOursError
        return ScanReading.objects.create(
            scan=self.scan, stage=self.stage, source=source, text=text, value=value, counted=counted
        ).at

    def wait(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while (left_s := until - time.monotonic()) > 0:
            time.sleep(min(left_s, 1))
            if left_s > 1 and not self.mine.exists():
                raise NotOursError

    def retried(self, action: Callable[[], _T]) -> _T:
        for _ in range(_MOST_LINK_FAULTS - 1):
            try:
                return action()
            except (LinkError, BadReplyError) as error:
                self.say(f"Trying again: {error}.")
        return action()
