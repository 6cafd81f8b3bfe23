"""The JSON of an SPRT's service, of its snapshot and of its results.

An id is text wherever it is a key. A key is `NotRequired` if an earlier version did not store it,
unless its comment gives another reason.
"""

from typing import Any, Generic, NotRequired, TypedDict, TypeVar, cast

from calibration.models import Analysis, Service
from calibration.stored import (
    BareMeasurement,
    FixedPointResults,
    NotAssessed,
    Snapshot,
    StoredCheck,
)
from instruments.types.equipment import AppliedBudget, Identity, ResistorValue
from thermometry.uncertainty.types import CellConditions

Parameters = TypeVar("Parameters")
# A pair: a current in mA, or None if it was not stated, and R(273.16 K) at that current.
CurrentAndOhms = list[Any]


class SprtParameters(TypedDict):
    """`Service.parameters`."""

    subranges: list[str]
    kinds: list[str]  # of the thermometers that can have it
    budget: NotRequired[str]  # a key of `job_uncertainty.METHODS`; "tabulated" if it is missing


# The measurements


class RecordedResistor(ResistorValue):
    name: str
    expanded_uncertainty_ppm: float  # at k = 2


class AtCurrent(TypedDict):
    """What a run's raw readings at one current show."""

    current_ma: float
    bath_c: float  # the mean temperature of the resistor's oil bath
    scatter_ohm: float  # the standard uncertainty of the mean resistance
    degrees_of_freedom: int


class Recorded(TypedDict):
    """What the elementary model takes from a measurement, besides its readings."""

    nominal_ohm: float
    conditions: CellConditions  # as they were when it was measured
    resistor: RecordedResistor | None
    currents: list[AtCurrent]  # empty unless a run measured it


class CheckSprt(Identity):
    """The check SPRT of a measurement's plateau."""

    change_mk: float | None  # across the plateau
    limit_mk: float | None


class StoredMeasurement(BareMeasurement):
    point: str
    recorded_by: str  # a full name
    cell: int  # the ids of its equipment
    bridge: NotRequired[int | None]
    resistor: NotRequired[int | None]
    recorded: NotRequired[Recorded]
    is_from_bench: NotRequired[bool]  # whether a run took it
    already_corrected: bool  # whether its resistances were entered with the cell's corrections
    check_sprt: CheckSprt | None  # None if it was on no plateau


class StoredCell(Identity):
    point: str
    conditions: CellConditions  # as they were when the snapshot was taken
    uncertainty: NotRequired[AppliedBudget]
    expanded_uncertainty_mk: NotRequired[float]  # at k = 2; only where there is no `uncertainty`


class StoredAnneal(TypedDict):
    temperature_c: float
    duration_h: float
    note: str  # why it departed from the rule, if it did


class Stabilization(TypedDict):
    waiver: str  # why it was not annealed, if annealing was waived
    anneals: list[StoredAnneal]
    checks: list[StoredCheck]  # of the water point after the last anneal


class StoredWaiver(TypedDict):
    """A redundant point that was left out."""

    point: str
    reason: str
    was_measured: bool  # whether it has a result, which was then set aside
    failures: list[StoredCheck]  # its check, if that failed when it was last analysed


# What other records say


class LastCalibration(TypedDict):
    title: str  # names the report or certificate, and its day
    r_tpw_ohm: list[CurrentAndOhms]  # lowest current first


class Receipt(TypedDict):
    as_received: BareMeasurement  # the first water point
    annealed: BareMeasurement | None  # the water point after the last anneal
    last: LastCalibration | None


class TrueCurrents(TypedDict):
    true_ma: list[float]  # what flowed at each of the measurement's two settings
    tested_on: str  # an ISO date


class Circumstances(TypedDict):
    """Release 0.1.0 did not store these."""

    receipt: NotRequired[Receipt | None]  # None if no water point of stabilization counts
    true_currents: NotRequired[dict[str, TrueCurrents | None]]  # by measurement id
    resistor_drifts_ppm: NotRequired[dict[str, float]]  # since the certificate, by water point's id


class WorkInCells(Circumstances):
    """The part of a snapshot that is about annealing and the fixed points."""

    measurements: list[StoredMeasurement]  # those that count, in measuring order
    tpw_before: StoredMeasurement | None  # the last water point of stabilization
    cells: dict[str, StoredCell]  # by id
    resistors: list[Identity]
    stabilization: Stabilization
    waivers: list[StoredWaiver]
    instruments: NotRequired[list[Identity]]  # the bridges
    system_budgets: NotRequired[dict[str, AppliedBudget]]  # by bridge id, and under "default"
    warnings: list[str]


class SnapshotInCells(Snapshot[Parameters], WorkInCells, Generic[Parameters]):
    """The snapshot of any job that goes through the cells."""


SprtSnapshot = SnapshotInCells[SprtParameters]


# The results


class SinceLast(TypedDict):
    """R(273.16 K) as received, against the last calibration."""

    title: str
    currents_ma: list[float | None]  # that of the last calibration, and that of this one
    change_mk: float


class AsReceived(TypedDict):
    measured_on: str  # an ISO date
    r_tpw_ohm: list[CurrentAndOhms]  # lowest current first
    since_last: SinceLast | None
    across_annealing_mk: float | None  # None if it was not annealed


class SprtResults(FixedPointResults):
    """It has the keys of `stored.Results` too."""

    not_assessed: list[NotAssessed]
    as_received: NotRequired[AsReceived]  # only if the snapshot has a receipt


def parameters_of(service: Service) -> SprtParameters:
    return cast(SprtParameters, service.parameters)


def inputs_of(analysis: Analysis) -> SprtSnapshot:
    return cast(SprtSnapshot, analysis.inputs)


def results_of(analysis: Analysis) -> SprtResults:
    return cast(SprtResults, analysis.results)
