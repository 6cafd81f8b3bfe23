"""A bath through its set points, unattended (NIST SP 260-134 section 12)."""

import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from statistics import linear_regression
from typing import Any

from django.utils import timezone

from instruments.drivers.errors import InstrumentError
from instruments.measuring.balancing import UnbalancedError
from instruments.measuring.emf_scan import EmfReader
from instruments.measuring.resistance_reading import ResistanceReader
from instruments.measuring.scan_log import Log
from instruments.models import Instrument
from thermometry.by_comparison.curves import Curve

NEAR_C = 5.0  # to its set point, by the reference thermometer
_LOOKS = 10  # in one window


class Comparison:
    def __init__(self, plan: Mapping[str, Any], log: Log, stack: ExitStack) -> None:
        self.plan, self.log = plan, log
        bath = Instrument.objects.get(pk=plan["controller"])
        self.minute_s = 60 / bath.clock_speed
        self.controller: Any = stack.enter_context(bath.make_driver())
        self.emf = plan["emf"] and EmfReader(plan["emf"], log, stack)
        self.resistance = plan["bench"] and ResistanceReader(plan["bench"], log, stack)
        self.curve = Curve(**plan["standards"]["reference"]["curve"])

    def results(self) -> Iterator[dict[str, Any]]:
        """One for each set point that has none yet."""
        for set_point_c in self.plan["set_points_c"][self.log.stage :]:
            self.log.retried(partial(self.controller.set_temperature, set_point_c))
            if self.log.note_identity(self.controller.identity) and self.plan["moves_simulated"]:
                for probe in (self.plan["reference"], *self.plan["probes"]):
                    self.controller.link.write(f"SIMULATE IMMERSE {probe['bench']} {probe['port']}")
            self._wait_until_stable(set_point_c)
            self.log.say(f"Reading at {set_point_c:g} °C.")
            probes = [p for p in self.plan["probes"] if set_point_c in p["set_points_c"]]
            rows = interleaved(self._read, self.plan["reference"], probes * self.plan["repeats"])
            yield {"set_point_c": set_point_c, "day": str(timezone.localdate()), "rows": rows}

    def leave(self) -> None:
        """However it ends, the bath is not left hot or cold."""
        with suppress(InstrumentError):
            self.controller.set_temperature(self.plan["rest_c"])

    def _read(self, probe: Mapping[str, Any]) -> tuple[float, float]:
        if probe["bench"] == "emf":
            found: tuple[float, float] = self.emf.read(str(probe["port"]))
            self.log.retried(self.emf.rest)
            return found
        return self.log.retried(partial(self.resistance.read, probe))

    def _wait_until_stable(self, set_point_c: float) -> None:
        plan, started = self.plan, time.monotonic()
        window_min, seen = plan["window_min"], list[tuple[float, float]]()
        self.log.say(f"Going to {set_point_c:g} °C.")
        while time.monotonic() - started < 60 * plan["longest_wait_h"] * self.minute_s:
            try:
                reading, at = self._read(plan["reference"])
            except UnbalancedError:
                self.log.say(
                    f"Going to {set_point_c:g} °C: it still moves too fast for the bridge."
                )
                seen = []
                continue
            t90_c, minute = self._temperature_c(reading), at / self.minute_s
            is_near = abs(t90_c - set_point_c) <= NEAR_C
            seen = [*seen, (minute, t90_c)] if is_near else []
            while len(seen) > 4 and minute - seen[1][0] >= window_min:
                del seen[0]
            state = f"Going to {set_point_c:g} °C: it is at {t90_c:.3f} °C."
            if len(seen) > 3 and minute - seen[0][0] >= window_min:
                minutes, values_c = [t - minute for t, _ in seen], [value for _, value in seen]
                slope, level_c = linear_regression(minutes, values_c)
                off_c = max(
                    abs(v - level_c - slope * t) for t, v in zip(minutes, values_c, strict=True)
                )
                if (
                    1000 * abs(slope) <= plan["drift_mk_per_min"]
                    and 1000 * off_c <= plan["band_mk"]
                ):
                    return
                state += f" It drifts by {1000 * slope:.2f} mK/min, within {1000 * off_c:.1f} mK."
            self.log.say(state)
            self.log.wait(window_min / _LOOKS * self.minute_s)
        raise InstrumentError(
            f"the bath was not stable at {set_point_c:g} °C within {plan['longest_wait_h']:g} h. "
            "Is the reference thermometer in it?"
        )

    def _temperature_c(self, reading: float) -> float:
        try:
            return self.curve.temperature_c(self.curve.from_zero(reading, self.plan["junction_c"]))
        except ValueError as error:
            low_c, high_c = self.curve.range_c
            # On its way from the room, it may be outside its own range.
            if self.curve.is_resistance and 0.1 < reading / self.curve.reading(high_c) < 5:
                return (
                    low_c - 2 * NEAR_C
                    if reading < self.curve.reading(low_c)
                    else high_c + 2 * NEAR_C
                )
            raise InstrumentError(f"this is not the reference thermometer: {error}") from None


def interleaved(
    read: Callable[[Mapping[str, Any]], tuple[float, float]],
    reference: Mapping[str, Any],
    probes: Sequence[Mapping[str, Any]],
) -> dict[str, list[dict[str, float]]]:
    """By item: each reading, between two of the reference, and its share of their interval."""
    rows: dict[str, list[dict[str, float]]] = {each["item"]: [] for each in probes}
    before, before_at = read(reference)
    for probe in probes:
        reading, at = read(probe)
        after, after_at = read(reference)
        share = (at - before_at) / (after_at - before_at)
        rows[probe["item"]].append(
            {"before": before, "reading": reading, "after": after, "share": share}
        )
        before, before_at = after, after_at
    return rows
