"""The JSON of an observation, and of a snapshot that is made of observations.

An observation has a type for its `values`, such as `ColdValues`, and one for the copy of it that a
snapshot holds, such as `ColdObservation`. A copy's "kind" says which type it has.
"""

from typing import Any, Generic, Literal, NotRequired, TypedDict, TypeVar, cast

from calibration.models import Analysis, Observation
from calibration.stored import NotAssessed, Snapshot, StoredCheck
from instruments.types.equipment import Identity
from instruments.types.scans import CryostatStandards
from thermometry.by_comparison.types import FittedCurve
from thermometry.cryostat import CryostatRow, StandardAsUsed

Parameters = TypeVar("Parameters")
Observed = TypeVar("Observed")


class UsedIdentity(Identity):
    """An item of `Observation.used`."""

    use: str  # such as "Reference" or "Cell at Zn"


class ObservationRecord(TypedDict):
    """What a snapshot's copy of an observation holds, besides its kind and its values."""

    id: int
    point: str  # the name of a fixed point, a set point, an anneal or a test
    measured_on: str  # an ISO date
    recorded_by: str  # a full name
    used: list[UsedIdentity]
    is_from_bench: bool  # whether a scan took it


class SetAsideNote(TypedDict):
    what: str
    reason: str
    is_retyped: NotRequired[bool]  # it was entered wrongly, and then entered again


class ObservedSnapshot(Snapshot[Parameters], Generic[Parameters, Observed]):
    """`Observed` is the type of the procedure's observations."""

    kind: str  # of the thermometer's `Curve`
    nominal_ohm: float | None
    observations: list[Observed]  # those that count, oldest first
    set_aside: list[SetAsideNote]
    # These two are always empty. They are where an SPRT's snapshot has its fixed points.
    measurements: list[Any]
    tpw_before: None


class LabelledStoredCheck(StoredCheck):
    """A `LabelledCheck` as JSON."""

    label: str


class CurveResults(FittedCurve):
    """What the results of every procedure that fits a curve hold.

    It has the keys of `stored.Results`, but each of its checks carries its own label.
    """

    checks: list[LabelledStoredCheck]
    not_assessed: list[NotAssessed]
    warnings: list[str]
    range_c: list[float]  # the lowest and highest temperature at which the curve holds


# Against a standard SPRT, at the oxygen point or below


class ColdReadings(CryostatStandards):
    """The readings at one set point, with the standards' figures on the job's scale."""

    set_point_k: float
    rows: list[CryostatRow]
    second_rows: list[CryostatRow]  # of the second standard; empty if there was none
    drift: float | None  # of the first standard, in µΩ/min; None if it was not entered


class ColdValues(ColdReadings):
    after_sequence: int  # the sequence of the fixed-point measurement that it follows
    is_retyped: NotRequired[bool]  # it corrects a record that was set aside


class ColdObservation(ColdValues, ObservationRecord):
    kind: Literal["cold"]


class HeatingValues(TypedDict):
    """A capsule's self-heating in vacuum, near 90 K."""

    at_1_ma_ohm: float
    at_2_ma_ohm: float
    heating_mk: float  # for each mA²
    after_sequence: int  # the sequence of the fixed-point measurement that it follows


class HeatingObservation(HeatingValues, ObservationRecord):
    kind: Literal["heating"]
    # These two are there if a scan took it. The analysis does not use them.
    standard: NotRequired[StandardAsUsed]
    second: NotRequired[StandardAsUsed]


def used_of(observation: Observation) -> list[UsedIdentity]:
    return cast(list[UsedIdentity], observation.used)


def cold_values(observation: Observation) -> ColdValues:
    return cast(ColdValues, observation.values)


def heating_values(observation: Observation) -> HeatingValues:
    return cast(HeatingValues, observation.values)


def after_sequence_of(observation: Observation) -> int:
    """The sequence of the measurement that a cold or a heating observation follows."""
    return cast(ColdValues | HeatingValues, observation.values)["after_sequence"]


def inputs_of(analysis: Analysis) -> ObservedSnapshot[object, ObservationRecord]:
    """What the snapshot of any job with observations holds."""
    return cast(ObservedSnapshot[object, ObservationRecord], analysis.inputs)


def results_of(analysis: Analysis) -> CurveResults:
    return cast(CurveResults, analysis.results)
