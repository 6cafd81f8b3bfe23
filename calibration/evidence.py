"""What a calibration asks of the assurance programme, which lies in a layer above it."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Protocol

from instruments.models import Hold

# The day of a test, and its pairs of a bridge's setting and true current, in mA.
CurrentTest = tuple[date, Sequence[Sequence[float]]]


class Programme(Protocol):
    def current_tests(self, bridge_id: int, until: date) -> list[CurrentTest]:
        """Newest first."""

    def was_cleared(self, hold: Hold, day: date, moment: datetime) -> bool:
        """For work of `day`, recorded at `moment`: its cause was void, or had been put right."""


_connected: list[Programme] = []


def connect(found: Programme) -> None:
    _connected[:] = [found]


def programme() -> Programme:
    return _connected[0]
