"""Reading thermocouples, by the cycle of NIST SP 260-134 sections 10.2 and 10.4."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from statistics import fmean, stdev

from instruments.drivers.errors import InstrumentError
from instruments.measuring.claims import Claim
from instruments.measuring.scan_log import Timed, mean_of, store_reading
from instruments.models import Instrument, Scan
from instruments.types.scans import CorrectedEmfSettings, CorrectionsResult, EmfResult, EmfSettings

LONGEST_CLOSURE_S = 60.0
_MOST_DUTY = 0.2  # the fraction of the time for which a relay may be closed
_RANGE_V = 0.1
_LARGEST_CORRECTION_V = 5e-6


def measure_emf(claim: Claim[Scan], stack: ExitStack) -> EmfResult:
    plan = claim.row.emf_plan
    settings = plan["emf"]
    reader = EmfReader(settings, claim, stack)
    reader.tell_simulator(f"COUPLE {plan['port']} {plan['hands']}")
    values_mv = [
        corrected_mv(settings, reader.cycle(plan["port"])).value for _ in range(settings["cycles"])
    ]
    deviation_microv = 1000 * stdev(values_mv)
    limit_microv = settings["deviation_limit_microv"]
    if deviation_microv > limit_microv:
        raise InstrumentError(
            f"the cycles scatter by {deviation_microv:.2g} µV, and the limit is "
            f"{limit_microv:g} µV. Let the thermocouple settle, and repeat."
        )
    return {"emf_mv": fmean(values_mv), "deviation_microv": deviation_microv}


def measure_corrections(claim: Claim[Scan], stack: ExitStack) -> CorrectionsResult:
    """Read every channel while it is shorted, by the same cycle that will read its port."""
    settings = claim.row.corrections_plan["emf"]
    reader = EmfReader(settings, claim, stack)
    reader.tell_simulator("SHORTS ON")
    corrections_v = {}
    for port, channels in settings["ports"].items():
        cycles = [reader.cycle(int(port)) for _ in range(settings["cycles"])]
        for channel in channels:
            corrections_v[str(channel)] = fmean(cycle[channel].value for cycle in cycles)
    reader.tell_simulator("SHORTS OFF")
    for name, correction_v in corrections_v.items():
        if abs(correction_v) > _LARGEST_CORRECTION_V:
            raise InstrumentError(
                f"channel {name} reads {1e6 * correction_v:.3g} µV. Is it shorted?"
            )
    return corrections_v


class EmfReader:
    """A voltmeter and its scanner, which stay open until `stack` is closed."""

    def __init__(self, settings: EmfSettings, claim: Claim[Scan], stack: ExitStack) -> None:
        self._settings = settings
        self._claim = claim
        voltmeter = Instrument.objects.get(pk=settings["voltmeter"])
        scanner = Instrument.objects.get(pk=settings["scanner"])
        self._voltmeter = stack.enter_context(voltmeter.make_voltmeter())
        self._scanner = stack.enter_context(scanner.make_scanner())
        self._closed_channel: int | None = None
        self._closed_at = 0.0
        self._rested_at: dict[int, float] = {}  # by channel, when its relay may close again
        claim.retried(partial(self._voltmeter.configure, _RANGE_V, settings["power_line_cycles"]))
        claim.retried(self.rest)
        stack.callback(self._leave)
        self._is_simulated = claim.note_identity(self._scanner.identity)

    def tell_simulator(self, words: str) -> None:
        """Have a simulated scanner do what a technician would, if the bench is set to."""
        if self._is_simulated and self._settings["moves_simulated"]:
            self._scanner.link.write(f"SIMULATE {words}")

    def rest(self) -> None:
        self._switch(self._settings["hold_channel"])

    def cycle(self, port: int) -> dict[int, Timed]:
        """Read a port once. Returns the volts of each of its channels, less those of the shorts."""
        channels = self._settings["ports"][str(port)]
        order = cycle_order(self._settings, channels)
        readings = [self._claim.retried(partial(self._read_v, channel)) for channel in order]
        return less_the_shorts(order, readings, channels)

    def _leave(self) -> None:
        with suppress(InstrumentError):
            self.rest()

    def _switch(self, channel: int) -> None:
        before = time.monotonic()
        self._scanner.select([channel])
        if self._closed_channel is not None:
            closed_s = time.monotonic() - self._closed_at
            self._rested_at[self._closed_channel] = self._closed_at + closed_s / _MOST_DUTY
        self._closed_channel = None if channel == self._settings["hold_channel"] else channel
        self._closed_at = before

    def _read_v(self, channel: int) -> Timed:
        """The mean of one channel's readings, taken once its relay has rested."""
        settings = self._settings
        if channel == self._closed_channel or self._rested_at.get(channel, 0) > time.monotonic():
            self.rest()
            self._claim.wait(self._rested_at[channel] - time.monotonic())
        self._switch(channel)
        start = time.monotonic()
        readings = []
        for number in range(settings["readings"]):
            due = start + settings["settling_s"] + number * settings["interval_s"]
            self._claim.wait(due - time.monotonic())
            if time.monotonic() - start > LONGEST_CLOSURE_S:
                raise InstrumentError(f"channel {channel} would stay closed for over a minute")
            sample = self._voltmeter.read()
            readings.append(
                store_reading(self._claim, source_of(channel), sample.text, sample.value)
            )
        return mean_of(readings)


def source_of(channel: int) -> str:
    return f"channel {channel}"


def cycle_order(settings: EmfSettings, channels: Sequence[int]) -> list[int]:
    """The first short, the channels, and then the other shorts, or the only one again."""
    first, *others = settings["shorts"]
    return [first, *channels, *(others or [first])]


def less_the_shorts(
    order: Sequence[int], readings: Sequence[Timed], channels: Sequence[int]
) -> dict[int, Timed]:
    """The reading of each of `channels`, less the mean of the shorts around them."""
    in_order = list(zip(order, readings, strict=True))
    zero_v = fmean(reading.value for channel, reading in in_order if channel not in channels)
    return {
        channel: Timed(reading.value - zero_v, reading.at_s)
        for channel, reading in in_order
        if channel in channels
    }


def corrected_mv(settings: CorrectedEmfSettings, cycle: Mapping[int, Timed]) -> Timed:
    """The emf of one cycle: the mean of its channels, each less its correction."""
    corrected = [
        Timed(1000 * (reading.value - settings["corrections_v"][str(channel)]), reading.at_s)
        for channel, reading in cycle.items()
    ]
    return mean_of(corrected)
