"""How long a bridge may search for its balance."""

import time

from instruments.drivers.base import Sample
from instruments.drivers.errors import InstrumentError
from instruments.models import Instrument

# This is a time and not a count, since bridges differ a hundredfold in how often they read.
LONGEST_SEARCH_MIN = 10


class UnbalancedError(InstrumentError):
    """The bridge answers, but cannot follow its thermometer."""


class BalanceTimer:
    """Times a search: from its own creation, and afresh from each balanced reading."""

    def __init__(self, bridge: Instrument) -> None:
        self._longest_s = 60 * LONGEST_SEARCH_MIN / bridge.clock_speed
        self._since = time.monotonic()

    def note(self, sample: Sample) -> None:
        if sample.balanced:
            self._since = time.monotonic()

    @property
    def has_run_out(self) -> bool:
        return time.monotonic() - self._since > self._longest_s
