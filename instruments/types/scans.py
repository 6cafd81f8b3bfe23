"""The JSON of a `Scan`. Each kind of scan has its own plan and its own results."""

from typing import Literal, TypedDict

from thermometry.by_comparison.types import BathFigures, ReferenceAsUsed
from thermometry.cryostat import CryostatRow, StandardAsUsed

# Pairs of a use and an equipment's id, such as ["Bridge", 7].
UsedEquipment = list[list[str | int]]


class ScanBooking(TypedDict, total=False):
    """Who takes a scan's results. It is empty for channel corrections."""

    task: str  # the name of the task that books them
    step: str  # for an emf: the key of its step on the bench


# The benches


class BridgeWiring(TypedDict):
    id: int  # of the `Bench`
    discarded: int  # balanced readings before those that are counted
    bridge: int  # the ids of its instruments
    scanner: int | None


class EmfSettings(TypedDict):
    """The fields of an `EmfBench`."""

    voltmeter: int  # the ids of its instruments
    scanner: int
    shorts: list[int]  # the channels that are always shorted
    ports: dict[str, list[int]]  # by port number, its channels in parallel
    hold_channel: int  # where the scanner rests
    readings: int  # of each channel in one cycle
    interval_s: float
    settling_s: float
    cycles: int
    power_line_cycles: float
    deviation_limit_microv: float  # of the cycles' standard deviation
    corrections_valid_h: float
    moves_simulated: bool  # whether a simulated scanner moves thermocouples and shorts by itself


CorrectionsResult = dict[str, float]  # by channel, the volts that it reads when it is shorted


class CorrectedEmfSettings(EmfSettings):
    corrections_v: CorrectionsResult
    corrections_scan: int  # the id of the scan that measured them


# Scans of a thermocouple bench


class CorrectionsPlan(TypedDict):
    emf: EmfSettings


class EmfPlan(TypedDict):
    emf: CorrectedEmfSettings
    port: int
    hands: str  # where a simulated scanner is told to put the thermocouple


class EmfResult(TypedDict):
    emf_mv: float  # the mean of the cycles
    deviation_microv: float  # their standard deviation


# A probe is one thermometer on one port, and says how to read it.


class EmfProbe(TypedDict):
    bench: Literal["emf"]
    port: int
    current_ma: None
    used: UsedEquipment


class ResistanceProbe(TypedDict):
    bench: Literal["resistance"]
    port: int
    channels: list[int]
    current_ma: float
    most_ohm: float  # the most that the thermometer can read in this scan
    used: UsedEquipment
    resistor_ohm: float | None  # at the oil bath's set temperature; None if the bridge gives ohms
    resistor_channels: list[int]


Probe = EmfProbe | ResistanceProbe


class UnattendedPlan(TypedDict):
    """What the plans of a bath and of a cryostat share."""

    window_min: float  # how long the temperature must be steady
    longest_wait_h: float  # for each set point
    repeats: int  # how often each thermometer is read at a set point
    controller: int  # its id
    moves_simulated: bool  # whether a simulated controller puts the thermometers in by itself


# A comparison in a bath


class _OfReference(TypedDict):
    id: int  # of the `ReferenceThermometer`


class EmfReferenceProbe(EmfProbe, _OfReference):
    pass


class ResistanceReferenceProbe(ResistanceProbe, _OfReference):
    pass


class _OfComparedJob(TypedDict):
    item: str  # whose thermometer it is, such as "job:12"
    job: int
    set_points_c: list[float]  # those at which it is to be read


class ComparedEmfProbe(EmfProbe, _OfComparedJob):
    pass


class ComparedResistanceProbe(ResistanceProbe, _OfComparedJob):
    pass


ReferenceProbe = EmfReferenceProbe | ResistanceReferenceProbe
ComparedProbe = ComparedEmfProbe | ComparedResistanceProbe


class ComparisonStandards(TypedDict):
    reference: ReferenceAsUsed
    bath: BathFigures


class ComparisonPlan(UnattendedPlan):
    drift_mk_per_min: float  # the most that a stable bath may drift
    band_mk: float  # the furthest that a stable bath may be from its line of drift
    junction_c: float  # of the thermocouples' reference junctions
    bath: int  # the id of the `Furnace`
    rest_c: float  # where the bath is left
    set_points_c: list[float]  # one for each stage
    standards: ComparisonStandards
    reference: ReferenceProbe
    probes: list[ComparedProbe]
    emf: CorrectedEmfSettings | None
    bench: BridgeWiring | None


class InterleavedRow(TypedDict):
    """One reading, between two of the reference. Each is in ohms or in millivolts."""

    before: float
    reading: float
    after: float
    share: float  # the fraction of the time from `before` to `after` that had passed


class ComparisonResult(TypedDict):
    set_point_c: float
    day: str  # an ISO date
    rows: dict[str, list[InterleavedRow]]  # by item


# A comparison in a cryostat, or in the oxygen point's block


class NamedProbe(ResistanceProbe):
    item: str  # the name of a standard, or whose thermometer it is, such as "job:12"


class CryostatStandards(TypedDict):
    """Each standard has only the job's own scale."""

    standard: StandardAsUsed
    second: StandardAsUsed | None
    block: BathFigures


class CryostatProbe(NamedProbe):
    job: int
    pending: list[str]  # the names of the stages at which it is to be read
    heating_mk: float | None  # the limit of its self-heating per mA², if it is tested for that
    scale: str
    standards: CryostatStandards


class CryostatStage(TypedDict):
    name: str
    set_point_k: float
    is_heating: bool  # whether this is the self-heating test, and not a comparison
    standard_ohm: list[float]  # the range that the first standard reads near the set point


class CryostatPlan(UnattendedPlan):
    used: UsedEquipment
    stages: list[CryostatStage]
    standard_probes: list[NamedProbe]  # the first standard and the second
    probes: list[CryostatProbe]
    bench: BridgeWiring


class CryostatRows(TypedDict):
    second_rows: list[CryostatRow]  # of the second standard
    rows: dict[str, list[CryostatRow]]  # by item


class HeatingRows(TypedDict):
    """By item, its ohms at 1 mA and at 2 mA."""

    standards: dict[str, list[float]]
    rows: dict[str, list[float]]


class _OfCryostatStage(TypedDict):
    day: str  # an ISO date
    drift: float  # of the first standard, in µΩ/min


class CryostatResult(_OfCryostatStage, CryostatRows):
    pass


class HeatingResult(_OfCryostatStage, HeatingRows):
    pass


ScanResult = CorrectionsResult | EmfResult | ComparisonResult | CryostatResult | HeatingResult
