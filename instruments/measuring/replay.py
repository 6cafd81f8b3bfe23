"""A bench's results worked out again, from the text that its instruments sent."""

from collections.abc import Mapping, Sequence
from statistics import fmean
from typing import Any

from instruments.drivers import DRIVERS
from instruments.drivers.base import Driver
from instruments.measuring import cryostat_scan, emf_scan, resistance_reading, runs
from instruments.measuring.bath_scan import interleaved
from instruments.models import Instrument, RawReading, Run, Scan

_Probe = Mapping[str, Any]
_Timed = tuple[float, float]  # a value, and the mean time of its readings


def whole_sets(run: Run) -> dict[float, list[list[RawReading]]]:
    """As `runs.whole_sets`. The readings are changed in memory only."""
    found, driver = runs.whole_sets(run), _driver(run.plan["instruments"][0]["id"])
    for reading in (each for sets in found.values() for readings in sets for each in readings):
        value = driver.value_in(reading.text)
        reading.resistance_ohm = runs.resistance_ohm(run.plan, value, reading.oil_bath_c)
    return found


def result(scan: Scan, stage: int) -> dict[str, Any]:
    """The readings of `scan.results[stage]`. Its day and its drift are not repeated."""
    plan, tape = scan.plan, _Tape(scan, stage)
    if scan.kind == Scan.Kind.EMF:
        cycles = tape.play([{"bench": "emf", "port": plan["port"]}] * plan["emf"]["cycles"])
        return {"emf_mv": fmean(emf_mv for emf_mv, _ in cycles)}
    stored = scan.results[stage]
    probes = [each for each in plan["probes"] if each["item"] in stored["rows"]]
    if scan.kind == Scan.Kind.COMPARISON:
        return {"rows": tape.interleaved(plan["reference"], probes * plan["repeats"])}
    if plan["stages"][stage]["is_heating"]:
        read = iter(tape.play([probe for probe in probes for _ in range(3)]))
        thrice = {probe["item"]: [next(read)[0] for _ in range(3)] for probe in probes}
        return {
            "rows": {item: cryostat_scan.at_both_currents(*ohms) for item, ohms in thrice.items()}
        }
    first, second = plan["standard_probes"]
    rows = tape.interleaved(first, [second, *probes] * plan["repeats"])
    return cryostat_scan.against_the_standard(rows, second["item"])


def _driver(instrument_id: int) -> type[Driver[Any]]:
    return DRIVERS.get(Instrument.objects.get(pk=instrument_id).driver, Driver)


class _Tape:
    """A stage's readings, taken from the end. Before those of its result come the readings of the
    wait, and of any attempt that was interrupted.
    """

    def __init__(self, scan: Scan, stage: int) -> None:
        self._plan = scan.plan
        self._readings = list(scan.readings.filter(stage=stage, counted=True))
        instruments = {"bench": "bridge", "emf": "voltmeter"}
        self._drivers = {
            name: _driver(self._plan[bench][name])
            for bench, name in instruments.items()
            if self._plan.get(bench)
        }

    def interleaved(self, reference: _Probe, probes: Sequence[_Probe]) -> dict[str, Any]:
        order = [reference, *(each for probe in probes for each in (probe, reference))]
        read = iter(self.play(order))
        return interleaved(lambda _: next(read), reference, probes)

    def play(self, probes: Sequence[_Probe]) -> list[_Timed]:
        """The last readings of the stage, which were of `probes` in this order."""
        return [self._last_of(probe) for probe in reversed(probes)][::-1]

    def _last_of(self, probe: _Probe) -> _Timed:
        if probe.get("bench") != "emf":
            resistor_ohm = probe["resistor_ohm"] or 1
            return self._take(
                f"port {probe['port']}", resistance_reading.COUNTED, "bridge", resistor_ohm
            )
        plan = self._plan["emf"]
        channels = plan["ports"][str(probe["port"])]
        order = emf_scan.cycle_order(plan, channels)
        read = [self._take(f"channel {c}", plan["readings"], "voltmeter") for c in reversed(order)]
        return emf_scan.corrected_mv(plan, emf_scan.less_the_shorts(order, read[::-1], channels))

    def _take(self, source: str, count: int, instrument: str, factor: float = 1) -> _Timed:
        taken: list[_Timed] = []
        while len(taken) < count:
            if not self._readings:
                raise ValueError(f"the stored readings of {source} are too few")
            if (reading := self._readings.pop()).source == source:
                value = self._drivers[instrument].value_in(reading.text)
                taken.append((value * factor, reading.at.timestamp()))
        return fmean(value for value, _ in taken), fmean(at for _, at in taken)
