"""What a calibration asks of the assurance programme, which lies in a layer above it."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Protocol

from instruments.models import Hold

# The day of a test, and its pairs of a bridge's setting and true current, in mA.
CurrentTest = tuple[date, Sequence[Sequence[float]]]


class Programme(Protocol):
    def current_tests(self, bridge_id: int, until: date) -> list[CurrentTest]:
        """The tests of this bridge's currents up to the day `until`, newest first."""

    def was_cleared(self, hold: Hold, day: date, moment: datetime) -> bool:
        """Whether the hold's cause was void, or had been put right, for work that was done on `day`
        and recorded at `moment`.
        """


_connected: list[Programme] = []


def connect(implementation: Programme) -> None:
    """The assurance app calls this at start-up."""
    _connected[:] = [implementation]


def programme() -> Programme:
    return _connected[0]
