"""The acquisition cycle of NIST SP 260-134 sections 10.2 and 10.4."""

import time
from collections.abc import Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from statistics import fmean
from typing import Any

from instruments.drivers.errors import InstrumentError
from instruments.measuring.scan_log import Log
from instruments.models import Instrument

LONGEST_CLOSURE_S, MOST_DUTY = 60.0, 0.2
_RANGE_V = 0.1


class EmfReader:
    def __init__(self, plan: Mapping[str, Any], log: Log, stack: ExitStack) -> None:
        self.plan, self.log = plan, log
        self.voltmeter: Any
        self.scanner: Any
        self.voltmeter, self.scanner = (
            stack.enter_context(Instrument.objects.get(pk=plan[name]).make_driver())
            for name in ("voltmeter", "scanner")
        )
        self._closed: tuple[int, float] | None = None  # which relay, and since when
        self._rested_at: dict[int, float] = {}
        log.retried(partial(self.voltmeter.configure, _RANGE_V, plan["power_line_cycles"]))
        log.retried(self.rest)
        stack.callback(self._leave)
        self._has_hands = log.note_identity(self.scanner.identity) and plan["moves_simulated"]

    def by_hand(self, words: str) -> None:
        if self._has_hands:
            self.scanner.link.write(f"SIMULATE {words}")

    def rest(self) -> None:
        self._switch(self.plan["hold_channel"])

    def _leave(self) -> None:
        with suppress(InstrumentError):
            self.rest()

    def _switch(self, channel: int) -> None:
        before = time.monotonic()
        self.scanner.select([channel])
        if self._closed:
            relay, since = self._closed
            self._rested_at[relay] = since + (time.monotonic() - since) / MOST_DUTY
        self._closed = None if channel == self.plan["hold_channel"] else (channel, before)

    def _channel(self, channel: int) -> tuple[float, float]:
        """Its mean in volts, and the mean time of its readings."""
        if (self._closed or [None])[0] == channel or self._rested_at.get(
            channel, 0
        ) > time.monotonic():
            self.rest()
            self.log.wait(self._rested_at[channel] - time.monotonic())
        self._switch(channel)
        start, taken = time.monotonic(), []
        for number in range(self.plan["readings"]):
            due = start + self.plan["settling_s"] + number * self.plan["interval_s"]
            self.log.wait(due - time.monotonic())
            if time.monotonic() - start > LONGEST_CLOSURE_S:
                raise InstrumentError(f"channel {channel} would stay closed for over a minute")
            sample = self.voltmeter.read()
            at = self.log.store(f"channel {channel}", sample.text, sample.value)
            taken.append((sample.value, at.timestamp()))
        return fmean(value for value, _ in taken), fmean(at for _, at in taken)

    def _cycle(self, channels: Sequence[int]) -> dict[int, tuple[float, float]]:
        order = cycle_order(self.plan, channels)
        read = [self.log.retried(partial(self._channel, each)) for each in order]
        return less_the_shorts(order, read, channels)

    def offsets_v(self, port: str) -> dict[str, float]:
        """With every channel shorted, by the very cycle that will read the port."""
        cycles = [self._cycle(self.plan["ports"][port]) for _ in range(self.plan["cycles"])]
        return {str(channel): fmean(each[channel][0] for each in cycles) for channel in cycles[0]}

    def read(self, port: str) -> tuple[float, float]:
        """One cycle: the corrected emf in mV, and its time."""
        return corrected_mv(self.plan, self._cycle(self.plan["ports"][port]))


def cycle_order(plan: Mapping[str, Any], channels: Sequence[int]) -> list[int]:
    first, *others = plan["shorts"]
    return [first, *channels, *(others or [first])]


def less_the_shorts(
    order: Sequence[int], read: Sequence[tuple[float, float]], channels: Sequence[int]
) -> dict[int, tuple[float, float]]:
    """Each of `channels`, less the mean of the shorts around them, with its time."""
    zero_v = fmean(v for each, (v, _) in zip(order, read, strict=True) if each not in channels)
    return {c: (v - zero_v, at) for c, (v, at) in zip(order, read, strict=True) if c in channels}


def corrected_mv(
    plan: Mapping[str, Any], cycle: Mapping[int, tuple[float, float]]
) -> tuple[float, float]:
    values_mv = [1000 * (v - plan["corrections_v"][str(each)]) for each, (v, _) in cycle.items()]
    return fmean(values_mv), fmean(at for _, at in cycle.values())
