"""What the scans of a bath and of a cryostat share: going to a set point, and reading there."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TypeVar

from instruments.drivers.errors import InstrumentError
from instruments.measuring import scans
from instruments.measuring.balancing import UnbalancedError
from instruments.measuring.bridge_reader import BridgeReader
from instruments.measuring.claims import Claim
from instruments.measuring.emf_scan import EmfReader, corrected_mv
from instruments.measuring.resistance_reading import OilBathStrayedError, read_ohm
from instruments.measuring.scan_log import Timed
from instruments.models import Instrument, Scan
from instruments.types.scans import (
    ComparedProbe,
    CorrectedEmfSettings,
    InterleavedRow,
    NamedProbe,
    Probe,
    ScanResult,
)

_Result = TypeVar("_Result")


class Window:
    """The latest readings of a temperature that is settling: just enough to span `length_min`."""

    def __init__(self, length_min: float, least_count: int) -> None:
        self._length_min = length_min
        self._least_count = least_count
        self._minutes: list[float] = []
        self.values: list[float] = []

    def add(self, minute: float, value: float) -> None:
        self._minutes.append(minute)
        self.values.append(value)
        while (
            len(self.values) > self._least_count and minute - self._minutes[1] >= self._length_min
        ):
            del self._minutes[0]
            del self.values[0]

    def clear(self) -> None:
        self._minutes.clear()
        self.values.clear()

    @property
    def is_full(self) -> bool:
        return (
            len(self.values) >= self._least_count
            and self._minutes[-1] - self._minutes[0] >= self._length_min
        )

    @property
    def minutes(self) -> list[float]:
        """The time of each value, counted from the last, so none is above zero."""
        return [minute - self._minutes[-1] for minute in self._minutes]


class UnattendedScan(ABC):
    def __init__(
        self, claim: Claim[Scan], stack: ExitStack, emf: CorrectedEmfSettings | None = None
    ) -> None:
        self.claim = claim
        self._plan = claim.row.unattended_plan
        controller = Instrument.objects.get(pk=self._plan["controller"])
        self.minute_s = 60 / controller.clock_speed  # real seconds in one minute of its clock
        self.controller = stack.enter_context(controller.make_controller())
        self._emf = emf
        self._emf_reader = EmfReader(emf, claim, stack) if emf else None
        self._wiring = claim.row.bridge_wiring
        self._bridge = None
        if self._wiring:
            bridge = Instrument.objects.get(pk=self._wiring["bridge"])
            scanner_id = self._wiring["scanner"]
            scanner = Instrument.objects.get(pk=scanner_id) if scanner_id else None
            self._bridge = BridgeReader(claim, stack, bridge, scanner, scans.oil_bath_of(claim.row))

    @abstractmethod
    def results(self) -> Iterator[ScanResult]:
        """Take each stage that has no result yet."""

    @abstractmethod
    def leave(self) -> None:
        """Leave the controller safe, however the scan has ended."""

    def take_stage(self, set_point_c: float, attempt: Callable[[float], _Result]) -> _Result:
        """Go to a set point, and return what `attempt` gives there.

        `attempt` waits for a steady temperature until the deadline that it is given, and then
        reads. If the oil bath strays, the whole attempt is made again once the bath is back: a
        pause between two readings of the reference would spoil the interpolation between them.
        """
        self.claim.retried(partial(self.controller.set_temperature, set_point_c))
        if self.claim.note_identity(self.controller.identity) and self._plan["moves_simulated"]:
            for probe in self.claim.row.all_probes:
                self.controller.link.write(f"SIMULATE IMMERSE {probe['bench']} {probe['port']}")
        longest_wait_h = self._plan["longest_wait_h"]
        deadline = time.monotonic() + 60 * longest_wait_h * self.minute_s
        while True:
            trouble = self._bridge.wait_for_oil_bath(deadline) if self._bridge else ""
            if not trouble:
                try:
                    return attempt(deadline)
                except OilBathStrayedError:
                    trouble = "it left them during the readings"
            if time.monotonic() > deadline:
                raise InstrumentError(
                    f"the oil bath did not keep its limits within {longest_wait_h:g} h: {trouble}"
                )

    def approach(
        self, probe: Probe, window: Window, going_to: str, deadline: float
    ) -> Iterator[Timed]:
        """Readings of `probe` until the deadline. Losing the balance empties the window."""
        self.claim.say(f"{going_to}.")
        while time.monotonic() < deadline:
            try:
                reading = self.read(probe)
            except UnbalancedError:
                self.claim.say(f"{going_to}: it still moves too fast for the bridge.")
                window.clear()
            else:
                yield reading

    def read(self, probe: Probe) -> Timed:
        """The probe's reading, in ohms or in millivolts."""
        if probe["bench"] == "emf":
            if self._emf is None or self._emf_reader is None:
                raise ValueError("the plan has a thermocouple, but no thermocouple bench")
            reading = corrected_mv(self._emf, self._emf_reader.cycle(probe["port"]))
            self.claim.retried(self._emf_reader.rest)
            return reading
        if self._wiring is None or self._bridge is None:
            raise ValueError("the plan has a resistance thermometer, but no bridge")
        discarded = self._wiring["discarded"]
        return self.claim.retried(partial(read_ohm, self.claim, self._bridge, probe, discarded))


def interleaved(
    read: Callable[[Probe], Timed], reference: Probe, probes: Sequence[ComparedProbe | NamedProbe]
) -> dict[str, list[InterleavedRow]]:
    """Read each probe between two readings of the reference, and return the rows by item."""
    rows: dict[str, list[InterleavedRow]] = {probe["item"]: [] for probe in probes}
    before = read(reference)
    for probe in probes:
        reading = read(probe)
        after = read(reference)
        rows[probe["item"]].append(
            {
                "before": before.value,
                "reading": reading.value,
                "after": after.value,
                "share": (reading.at_s - before.at_s) / (after.at_s - before.at_s),
            }
        )
        before = after
    return rows
