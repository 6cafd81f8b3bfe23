"""Works out a bench's results again, from the text that its instruments sent."""

from collections.abc import Callable, Sequence
from functools import partial
from statistics import fmean

from instruments.drivers import DRIVERS
from instruments.drivers.base import Driver
from instruments.measuring import cryostat_scan, emf_scan, resistance_reading, runs
from instruments.measuring.scan_log import Timed, mean_of
from instruments.measuring.unattended import interleaved
from instruments.models import Instrument, RawReading, Run, Scan
from instruments.types.scans import (
    ComparedProbe,
    CorrectedEmfSettings,
    CryostatProbe,
    CryostatRows,
    InterleavedRow,
    NamedProbe,
    Probe,
    ResistanceProbe,
)


def whole_sets(run: Run) -> dict[float, list[list[RawReading]]]:
    """As `runs.whole_sets`, with each resistance worked out again. Nothing is saved."""
    plan = run.typed_plan
    sets_by_current = runs.whole_sets(run)
    value_in = _parser_of(plan["instruments"][0]["id"])
    for reading in runs.readings_in(sets_by_current):
        value = value_in(reading.text)
        reading.resistance_ohm = runs.resistance_ohm(plan, value, reading.oil_bath_c)
    return sets_by_current


def emf_mv(scan: Scan, stage: int) -> float:
    """The mean emf of a scan of one thermocouple."""
    plan = scan.emf_plan
    tape = _Tape(scan, stage, plan["emf"])
    return fmean(tape.last_emf_mv(plan["port"]).value for _ in range(plan["emf"]["cycles"]))


def bath_rows(scan: Scan, stage: int) -> dict[str, list[InterleavedRow]]:
    """By item, the readings at one set point of a bath."""
    plan = scan.comparison_plan
    items = scan.comparison_results[stage]["rows"]
    probes = [probe for probe in plan["probes"] if probe["item"] in items]
    return _Tape(scan, stage, plan["emf"]).interleaved(plan["reference"], probes * plan["repeats"])


def cryostat_rows(scan: Scan, stage: int) -> CryostatRows:
    """The readings at one set point of a cryostat, or of the oxygen point's block."""
    plan = scan.cryostat_plan
    first, second = plan["standard_probes"]
    one_round = [second, *_cryostat_probes_read(scan, stage)]
    rows = _Tape(scan, stage).interleaved(first, one_round * plan["repeats"])
    return cryostat_scan.against_the_standard(rows, second["item"])


def heating_rows(scan: Scan, stage: int) -> dict[str, list[float]]:
    """By item, its ohms at 1 mA and at 2 mA in a cryostat's test of self-heating."""
    tape = _Tape(scan, stage)
    probes = _cryostat_probes_read(scan, stage)
    # Each was read three times: at 1 mA, at 2 mA, and at 1 mA again.
    readings = iter(tape.play([probe for probe in probes for _ in range(3)]))
    rows = {}
    for probe in probes:
        ohms = [next(readings).value for _ in range(3)]
        rows[probe["item"]] = cryostat_scan.at_both_currents(*ohms)
    return rows


def _cryostat_probes_read(scan: Scan, stage: int) -> list[CryostatProbe]:
    items = scan.cryostat_results[stage]["rows"]
    return [probe for probe in scan.cryostat_plan["probes"] if probe["item"] in items]


def _parser_of(instrument_id: int) -> Callable[[str], float]:
    """The function that finds the value in this instrument's text."""
    return DRIVERS.get(Instrument.objects.get(pk=instrument_id).driver, Driver).value_in


class _Tape:
    """A stage's readings, taken from the end. Before those of its result come the readings of the
    wait, and of any attempt that was interrupted.
    """

    def __init__(self, scan: Scan, stage: int, emf: CorrectedEmfSettings | None = None) -> None:
        self._readings = list(scan.readings.filter(stage=stage, counted=True))
        self._emf = emf
        wiring = scan.bridge_wiring
        self._bridge_value_in = _parser_of(wiring["bridge"]) if wiring else Driver.value_in
        self._volts_in = _parser_of(emf["voltmeter"]) if emf else Driver.value_in

    def interleaved(
        self, reference: Probe, probes: Sequence[ComparedProbe | NamedProbe]
    ) -> dict[str, list[InterleavedRow]]:
        order = [reference]
        for probe in probes:
            order += [probe, reference]
        readings = iter(self.play(order))
        return interleaved(lambda _: next(readings), reference, probes)

    def play(self, probes: Sequence[Probe]) -> list[Timed]:
        """The last readings of the stage, which were of `probes` in this order."""
        backwards = [self._last_of(probe) for probe in reversed(probes)]
        return backwards[::-1]

    def last_emf_mv(self, port: int) -> Timed:
        settings = self._emf
        assert settings is not None, "a plan has the bench of each of its probes"
        channels = settings["ports"][str(port)]
        order = emf_scan.cycle_order(settings, channels)
        backwards = [
            self._take(emf_scan.source_of(channel), settings["readings"], self._volts_in)
            for channel in reversed(order)
        ]
        cycle = emf_scan.less_the_shorts(order, backwards[::-1], channels)
        return emf_scan.corrected_mv(settings, cycle)

    def _last_of(self, probe: Probe) -> Timed:
        if probe["bench"] == "emf":
            return self.last_emf_mv(probe["port"])
        source = resistance_reading.source_of(probe)
        return self._take(source, resistance_reading.COUNTED, partial(self._ohms_in, probe))

    def _ohms_in(self, probe: ResistanceProbe, text: str) -> float:
        return resistance_reading.in_ohms(probe, self._bridge_value_in(text))

    def _take(self, source: str, count: int, value_in: Callable[[str], float]) -> Timed:
        """The mean of the last `count` readings of `source`. Any after them are passed over."""
        taken: list[Timed] = []
        while len(taken) < count:
            if not self._readings:
                raise ValueError(f"the stored readings of {source} are too few")
            reading = self._readings.pop()
            if reading.source == source:
                taken.append(Timed(value_in(reading.text), reading.at.timestamp()))
        return mean_of(taken)
