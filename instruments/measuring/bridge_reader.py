"""Reading a bench's bridge, for a run or a scan, while its resistors' oil bath is watched."""

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from instruments.drivers.base import BridgeSetup, Sample
from instruments.measuring.balancing import BalanceTimer
from instruments.measuring.claims import Claim
from instruments.measuring.oil_bath import OilBath, OilBathWatch
from instruments.models import Instrument, Run, Scan


@dataclass(frozen=True)
class BridgeReading:
    sample: Sample
    is_settled: bool  # it is balanced, and comes after the discarded readings
    oil_bath_c: float | None
    oil_bath_strayed: bool  # at any time since `wait_for_oil_bath`


class BridgeReader:
    """The instruments stay open until `stack` is closed."""

    def __init__(
        self,
        claim: Claim[Run] | Claim[Scan],
        stack: ExitStack,
        bridge: Instrument,
        scanner: Instrument | None,
        oil_bath: OilBath | None,
    ) -> None:
        self._claim = claim
        self._instrument = bridge
        self.driver = stack.enter_context(bridge.make_bridge())
        self._scanner = stack.enter_context(scanner.make_scanner()) if scanner else None
        self._watch = stack.enter_context(OilBathWatch(oil_bath)) if oil_bath else None
        self.is_simulated = False  # known once the bridge has been set up

    def set_up(
        self,
        *,
        channels: Sequence[int],
        resistor_channels: Sequence[int],
        resistor_ohm: float | None,
        current_ma: float,
        most_ohm: float,
    ) -> None:
        """Connect a thermometer and its resistor, and choose the current."""
        nominal_ohm = float(f"{resistor_ohm or 100:.2g}")
        setup = BridgeSetup(current_ma, most_ohm, nominal_ohm)
        if self._scanner:
            self._scanner.select([*channels, *resistor_channels])
        else:
            reference_channel = resistor_channels[0] if resistor_channels else None
            setup = replace(setup, channel=channels[0], reference_channel=reference_channel)
        self.driver.configure(setup)
        self.is_simulated = self._claim.note_identity(self.driver.identity)

    def wait_for_oil_bath(self, deadline: float = math.inf) -> str:
        """Wait until it is within its limits, or until `time.monotonic()` passes the deadline.

        Returns what is still wrong with it, which is empty if nothing is.
        """
        watch = self._watch
        if watch is None:
            return ""
        while trouble := watch.trouble:
            if time.monotonic() > deadline:
                return trouble
            self._claim.say(f"Waiting for the oil bath: {trouble}.")
            time.sleep(min(watch.interval_s, 0.25))
        watch.forget_excursions()
        self._claim.note_identity(watch.identity)
        return ""

    def readings(self, discarded: int) -> Iterator[BridgeReading]:
        """Balance afresh, and read on. It ends only if the search for a balance takes too long."""
        self.driver.rebalance()
        timer = BalanceTimer(self._instrument)
        watch = self._watch
        balanced = 0
        while not timer.has_run_out:
            sample = self.driver.read()
            timer.note(sample)
            if sample.balanced:
                balanced += 1
            yield BridgeReading(
                sample,
                is_settled=sample.balanced and balanced > discarded,
                oil_bath_strayed=watch is not None and watch.has_strayed,
                oil_bath_c=watch.temperature_c if watch else None,
            )
