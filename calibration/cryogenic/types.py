"""The JSON of a service on the IPTS-68 or in the cryostat, of its snapshot and of its results."""

from typing import NotRequired, TypedDict, cast

from calibration.models import Analysis, Service
from calibration.observations.types import ColdObservation, HeatingObservation, SetAsideNote
from calibration.sprt.types import AsReceived, SnapshotInCells
from calibration.stored import NotAssessed
from thermometry import cryostat
from thermometry.spread import Spread
from thermometry.sprt.types import ScaleResult


class CryogenicParameters(TypedDict):
    """`Service.parameters`. `CryogenicServiceForm` has the label of each number."""

    scale: str
    kinds: list[str]  # the one kind of thermometer that can have it
    points: list[str]  # its cells above argon, in measuring order and without TPW
    below: str  # what gives the cold end: "" for nothing, "Ar", "O2" or "cryostat"
    capability_mk: float  # at k = 2, or 0

    # On the ITS-90 only.
    subrange: NotRequired[str]

    # On the IPTS-68 only.
    top_c: NotRequired[float]  # the top of the range
    plateau_mk: NotRequired[float]  # the limit of the check SPRT's change
    # Those of these that it has replace the defaults of `ipts68.analysis.Settings`.
    tpw_total_mk: NotRequired[float]
    minus_b_e7: NotRequired[float]  # the assumed −B, in 10⁻⁷/°C²
    c4_e14: NotRequired[float]  # the usual c4, in 10⁻¹⁴/°C⁴
    c4_band_e14: NotRequired[float]  # the limit of c4 from that
    b_band_e10: NotRequired[float]  # half the band of B against A, in 10⁻¹⁰/°C²
    delta_band_e3: NotRequired[float]  # half the band of δ against α, in 10⁻³ °C

    # With a comparison only.
    second_mk: NotRequired[float]  # the limit of the second standard, less the first
    readout_microohm: NotRequired[float]  # the standard uncertainty of a cold reading

    # In the cryostat only.
    residual_mk: NotRequired[float]  # the limit of a residual
    heating_mk: NotRequired[float]  # the limit of the self-heating in vacuum, for each mA²


class CryogenicSnapshot(SnapshotInCells[CryogenicParameters]):
    """An SPRT's snapshot, with the keys of an `ObservedSnapshot` and two of its own."""

    kind: str  # of the thermometer's `Curve`
    nominal_ohm: float | None
    observations: list[ColdObservation | HeatingObservation]  # those that count, oldest first
    set_aside: list[SetAsideNote]
    top_c: float | None  # the top of this thermometer's range; None on the ITS-90
    sequences: list[int]  # of each of `measurements`, as an observation's `after_sequence` counts


class StoredFit(TypedDict):
    degrees_of_freedom: int


class Fitted(ScaleResult):
    """The calibration, before its uncertainty is known. It always has `compared`."""

    fit: NotRequired[StoredFit]  # only where a curve was fitted through several set points


class CryogenicResults(Fitted, Spread):
    """It has the keys of `stored.Results` too."""

    comparison: list[cryostat.Point]  # coldest first
    not_assessed: list[NotAssessed]
    as_received: NotRequired[AsReceived]  # only if the snapshot has a receipt


def parameters_of(service: Service) -> CryogenicParameters:
    return cast(CryogenicParameters, service.parameters)


def inputs_of(analysis: Analysis) -> CryogenicSnapshot:
    return cast(CryogenicSnapshot, analysis.inputs)


def results_of(analysis: Analysis) -> CryogenicResults:
    return cast(CryogenicResults, analysis.results)
