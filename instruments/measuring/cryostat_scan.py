"""A cryostat through its temperatures, unattended (NBS SP 250-22 section V.3)."""

import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from statistics import linear_regression
from typing import Any

from django.utils import timezone

from instruments.drivers.errors import InstrumentError
from instruments.measuring.balancing import UnbalancedError
from instruments.measuring.bath_scan import interleaved
from instruments.measuring.resistance_reading import ResistanceReader
from instruments.measuring.scan_log import Log
from instruments.models import Instrument
from thermometry import cryostat
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_LOOKS = 5  # in one window
_Probe = Mapping[str, Any]


class Cryostat:
    def __init__(self, plan: Mapping[str, Any], log: Log, stack: ExitStack) -> None:
        self.plan, self.log = plan, log
        controller = Instrument.objects.get(pk=plan["controller"])
        self.minute_s = 60 / controller.clock_speed
        self.controller: Any = stack.enter_context(controller.make_driver())
        self.reader = ResistanceReader(plan["bench"], log, stack)

    def results(self) -> Iterator[dict[str, Any]]:
        """One for each stage that has none yet."""
        for stage in self.plan["stages"][self.log.stage :]:
            if not (probes := [each for each in self.plan["probes"] if not self._leaks(each)]):
                raise InstrumentError("every capsule failed the self-heating test")
            probes = [each for each in probes if stage["name"] in each["pending"]]
            found = {"day": str(timezone.localdate()), "drift": self._go_to(stage)}
            self.log.say(f"Reading: {stage['name']}.")
            yield found | (self._heat if stage["is_heating"] else self._compare)(probes)

    def leave(self) -> None:
        """It stays where it is: none of its temperatures does any harm."""

    def _leaks(self, probe: _Probe) -> bool:
        tests = (e["rows"].get(probe["item"]) for e in self.log.scan.results if "standards" in e)
        return any(each and cryostat.self_heating_mk(*each) > probe["heating_mk"] for each in tests)

    def _read(self, probe: _Probe) -> tuple[float, float]:
        return self.log.retried(partial(self.reader.read, probe))

    def _go_to(self, stage: Mapping[str, Any]) -> float:
        """The first standard's drift in µΩ/min, once that is within its limit."""
        plan, aim_k, (low_ohm, high_ohm) = self.plan, stage["set_point_k"], stage["standard_ohm"]
        self.log.retried(partial(self.controller.set_temperature, aim_k - ZERO_CELSIUS_K))
        if self.log.note_identity(self.controller.identity) and plan["moves_simulated"]:
            for probe in (*plan["standard_probes"], *plan["probes"]):
                self.controller.link.write(f"SIMULATE IMMERSE resistance {probe['port']}")
        started, seen = time.monotonic(), list[tuple[float, float]]()
        self.log.say(f"Going to {aim_k:g} K.")
        while time.monotonic() - started < 60 * plan["longest_wait_h"] * self.minute_s:
            try:
                reading_ohm, at = self._read(plan["standard_probes"][0])
            except UnbalancedError:
                self.log.say(f"Going to {aim_k:g} K: it still moves too fast for the bridge.")
                seen = []
                continue
            minute = at / self.minute_s
            seen = [*seen, (minute, reading_ohm)] if low_ohm <= reading_ohm <= high_ohm else []
            while len(seen) > 3 and minute - seen[1][0] >= plan["window_min"]:
                del seen[0]
            state = f"Going to {aim_k:g} K: the standard reads {reading_ohm:.6f} Ω."
            if not seen:
                state += f" At {aim_k:g} K it should read {low_ohm:.6f} Ω to {high_ohm:.6f} Ω."
            if len(seen) > 2 and minute - seen[0][0] >= plan["window_min"]:
                minutes, values = [t - minute for t, _ in seen], [1e6 * each for _, each in seen]
                drift = linear_regression(minutes, values).slope
                limit = cryostat.drift_limit_microohm_per_min(aim_k)
                # A swing about a level has no slope, and is no steady state either.
                if abs(drift) <= limit and max(values) - min(values) <= limit * -minutes[0]:
                    return drift
                state += f" It drifts by {drift:.1f} µΩ/min, and the limit is {limit:g}."
            self.log.say(state)
            self.log.wait(plan["window_min"] / _LOOKS * self.minute_s)
        raise InstrumentError(
            f"the block was not steady at {aim_k:g} K within {plan['longest_wait_h']:g} h. "
            "Is the first standard in it, and on its port?"
        )

    def _compare(self, probes: list[_Probe]) -> dict[str, Any]:
        first, second = self.plan["standard_probes"]
        read = interleaved(self._read, first, [second, *probes] * self.plan["repeats"])
        return against_the_standard(read, second["item"])

    def _heat(self, probes: list[_Probe]) -> dict[str, Any]:
        standards = {each["item"]: self._at_both(each) for each in self.plan["standard_probes"]}
        for item, each in standards.items():
            size_mk = cryostat.self_heating_mk(*each)
            if size_mk > min(probe["heating_mk"] for probe in probes or self.plan["probes"]):
                raise InstrumentError(f"{item} heats itself by {size_mk:.2f} mK/mA², so it leaks")
        return {"standards": standards, "rows": {p["item"]: self._at_both(p) for p in probes}}

    def _at_both(self, probe: _Probe) -> list[float]:
        higher = {**probe, "current_ma": cryostat.HIGHER_MA}
        return at_both_currents(*(self._read(each)[0] for each in (probe, higher, probe)))


def at_both_currents(before_ohm: float, higher_ohm: float, after_ohm: float) -> list[float]:
    """Ohms at 1 mA, read before and after so that a drift cancels, and at 2 mA."""
    return [(before_ohm + after_ohm) / 2, higher_ohm]


def against_the_standard(
    read: Mapping[str, list[dict[str, float]]], second_item: str
) -> dict[str, Any]:
    """Each reading, with the first standard's at that moment."""
    rows = {
        item: [
            {
                "reading": row["reading"],
                "standard_ohm": row["before"] + row["share"] * (row["after"] - row["before"]),
            }
            for row in own
        ]
        for item, own in read.items()
    }
    return {"second_rows": rows.pop(second_item), "rows": rows}
