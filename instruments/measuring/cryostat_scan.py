"""Takes a cryostat through its temperatures, unattended (NBS SP 250-22 section V.3)."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from statistics import linear_regression

from django.utils import timezone

from instruments.drivers.errors import InstrumentError
from instruments.measuring.claims import Claim
from instruments.measuring.scan_log import stage_in_hand
from instruments.measuring.unattended import UnattendedScan, Window, interleaved
from instruments.models import Scan
from instruments.types.scans import (
    CryostatProbe,
    CryostatResult,
    CryostatRows,
    CryostatStage,
    HeatingResult,
    HeatingRows,
    InterleavedRow,
    NamedProbe,
)
from thermometry import cryostat
from thermometry.cryostat import CryostatRow
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

_LOOKS_PER_WINDOW = 5


class CryostatScan(UnattendedScan):
    def __init__(self, claim: Claim[Scan], stack: ExitStack) -> None:
        super().__init__(claim, stack)
        self.plan = claim.row.cryostat_plan

    def results(self) -> Iterator[CryostatResult | HeatingResult]:
        for stage in self.plan["stages"][stage_in_hand(self.claim.row) :]:
            sound = [probe for probe in self.plan["probes"] if not self._leaks(probe)]
            if not sound:
                raise InstrumentError("every capsule failed the self-heating test")
            probes = [probe for probe in sound if stage["name"] in probe["pending"]]
            attempt = partial(self._measure, stage, probes, str(timezone.localdate()))
            yield self.take_stage(stage["set_point_k"] - ZERO_CELSIUS_K, attempt)

    def leave(self) -> None:
        """The cryostat stays where it is, since none of its temperatures does any harm."""

    def _leaks(self, probe: CryostatProbe) -> bool:
        """Whether the capsule has failed a self-heating test in this scan."""
        for result in self.claim.row.heating_results:
            ohms = result["rows"].get(probe["item"])
            if ohms and cryostat.self_heating_mk(*ohms) > _heating_limit_mk(probe):
                return True
        return False

    def _measure(
        self, stage: CryostatStage, probes: Sequence[CryostatProbe], day: str, deadline: float
    ) -> CryostatResult | HeatingResult:
        drift = self._wait_until_steady(stage, deadline)
        self.claim.say(f"Reading: {stage['name']}.")
        if stage["is_heating"]:
            heating: HeatingResult = {"day": day, "drift": drift, **self._test_heating(probes)}
            return heating
        comparison: CryostatResult = {"day": day, "drift": drift, **self._compare(probes)}
        return comparison

    def _wait_until_steady(self, stage: CryostatStage, deadline: float) -> float:
        """Returns the first standard's drift in µΩ/min, once that is within its limit."""
        plan = self.plan
        aim_k = stage["set_point_k"]
        low_ohm, high_ohm = stage["standard_ohm"]
        window = Window(plan["window_min"], least_count=3)
        going_to = f"Going to {aim_k:g} K"
        for reading in self.approach(plan["standard_probes"][0], window, going_to, deadline):
            message = f"{going_to}: the standard reads {reading.value:.6f} Ω."
            if low_ohm <= reading.value <= high_ohm:
                window.add(reading.at_s / self.minute_s, 1e6 * reading.value)
            else:
                window.clear()
                message += f" At {aim_k:g} K it should read {low_ohm:.6f} Ω to {high_ohm:.6f} Ω."
            if window.is_full:
                drift = linear_regression(window.minutes, window.values).slope
                limit = cryostat.drift_limit_microohm_per_min(aim_k)
                # A swing about a level has no slope, and is no steady state either.
                swing_microohm = max(window.values) - min(window.values)
                span_min = -window.minutes[0]
                if abs(drift) <= limit and swing_microohm <= limit * span_min:
                    return drift
                message += f" It drifts by {drift:.1f} µΩ/min, and the limit is {limit:g}."
            self.claim.say(message)
            self.claim.wait(plan["window_min"] / _LOOKS_PER_WINDOW * self.minute_s)
        raise InstrumentError(
            f"the block was not steady at {aim_k:g} K within {plan['longest_wait_h']:g} h. "
            "Is the first standard in it, and on its port?"
        )

    def _compare(self, probes: Sequence[CryostatProbe]) -> CryostatRows:
        first, second = self.plan["standard_probes"]
        one_round = [second, *probes]
        rows = interleaved(self.read, first, one_round * self.plan["repeats"])
        return against_the_standard(rows, second["item"])

    def _test_heating(self, probes: Sequence[CryostatProbe]) -> HeatingRows:
        standards = self._read_at_both_currents(self.plan["standard_probes"])
        limit_mk = min(_heating_limit_mk(probe) for probe in probes or self.plan["probes"])
        for item, ohms in standards.items():
            size_mk = cryostat.self_heating_mk(*ohms)
            if size_mk > limit_mk:
                raise InstrumentError(f"{item} heats itself by {size_mk:.2f} mK/mA², so it leaks")
        return {"standards": standards, "rows": self._read_at_both_currents(probes)}

    def _read_at_both_currents(self, probes: Sequence[NamedProbe]) -> dict[str, list[float]]:
        ohms_by_item = {}
        for probe in probes:
            at_higher_current = probe.copy()
            at_higher_current["current_ma"] = cryostat.HIGHER_MA
            before = self.read(probe)
            higher = self.read(at_higher_current)
            after = self.read(probe)
            ohms_by_item[probe["item"]] = at_both_currents(before.value, higher.value, after.value)
        return ohms_by_item


def _heating_limit_mk(probe: CryostatProbe) -> float:
    assert probe["heating_mk"] is not None, "only a scan of capsules tests their self-heating"
    return probe["heating_mk"]


def at_both_currents(before_ohm: float, higher_ohm: float, after_ohm: float) -> list[float]:
    """Ohms at 1 mA, read before and after so that a drift cancels, and ohms at 2 mA."""
    return [(before_ohm + after_ohm) / 2, higher_ohm]


def against_the_standard(
    rows_by_item: Mapping[str, list[InterleavedRow]], second_item: str
) -> CryostatRows:
    """Pair each reading with the first standard's resistance at that moment."""
    paired = {item: [_paired(row) for row in rows] for item, rows in rows_by_item.items()}
    second_rows = paired.pop(second_item)
    return {"second_rows": second_rows, "rows": paired}


def _paired(row: InterleavedRow) -> CryostatRow:
    standard_ohm = row["before"] + row["share"] * (row["after"] - row["before"])
    return {"reading": row["reading"], "standard_ohm": standard_ohm}
