"""The JSON of a thermocouple at fixed points: its observations, snapshot and results."""

from typing import Literal, NotRequired, TypedDict, cast

from calibration.models import Analysis, Observation, Service
from calibration.observations.types import CurveResults, ObservationRecord, ObservedSnapshot

Direction = Literal["in", "full", "out"]  # on the way in, at full immersion, or on the way out


class ThermocoupleParameters(TypedDict):
    """`Service.parameters`."""

    ice_offset_mk: float  # the temperature of the ice bath, above 0 °C
    # These three are the limits of its checks.
    inhomogeneity_mk: float
    deviation_mk: float  # from the reference function
    chi_squared: float  # reduced
    capability_mk: float  # at k = 2; no smaller uncertainty is stated
    types: list[str]  # of the thermocouples that it is for
    # Each row is t90 in °C, and then the standard uncertainties of `budget.COMPONENTS`.
    budget_mk: list[list[float]]


# Observations


class AnnealValues(TypedDict):
    hot_h: float | None  # at 1000 °C; None for an anneal between the points
    overnight_h: float  # at 450 °C
    departure: str  # why it differs from the protocol, if it does


class AnnealObservation(AnnealValues, ObservationRecord):
    kind: Literal["anneal"]


class EmfRow(TypedDict):
    immersion_cm: float | None  # None in ice
    direction: Direction
    emf_mv: float  # as it was read


class EmfValues(TypedDict):
    rows: list[EmfRow]  # in the order of reading
    junction_c: float | None  # of the reference junctions; None for the ice bath
    cell: int | None  # its id; None in ice
    is_example: bool  # whether the cell's figures were still examples
    full_cm: float | None  # the cell's full immersion
    t90_c: float  # of the cell, corrected for head and pressure


class EmfObservation(EmfValues, ObservationRecord):
    kind: Literal["emf"]
    warning: NotRequired[str]  # that the cell's figures have been changed since


class ThermocoupleSnapshot(
    ObservedSnapshot[ThermocoupleParameters, AnnealObservation | EmfObservation]
):
    waiver: str  # why the customer waived annealing; empty if they did not
    unchecked: list[str]  # the points at which a check thermocouple was not measured
    cells_mk: NotRequired[dict[str, float]]  # by a cell's id, its standard uncertainty


# Results


class MeasuredPoint(TypedDict):
    """A fixed point, before any curve is fitted."""

    name: str
    t90_c: float
    reading: float  # the emf in mV at full immersion, with the reference junctions at 0 °C
    deviation_microv: float  # from the reference function
    error_mk: float  # the temperature by the reference function, less the true one
    # These three are there at the points that have an immersion profile.
    inhomogeneity_microv: NotRequired[float]
    inhomogeneity_mk: NotRequired[float]
    # Each row is the immersion in cm, the direction, and the emf less `reading` in µV.
    profile: NotRequired[list[list[float | str | None]]]


class Uncertainty(TypedDict):
    """The uncertainty of a temperature that is found from the emf."""

    t90_c: float
    components_mk: dict[str, float]  # standard uncertainties, by the keys of `budget.COMPONENTS`
    expanded_mk: float
    k: float  # the coverage factor
    shorter_mk: list[float]  # the expanded uncertainty at each immersion of `SHORTER_CM`


class Point(MeasuredPoint, Uncertainty):
    residual_mk: float


class ThermocoupleResults(CurveResults):
    points: list[Point]  # by rising temperature
    uncertainty: list[Uncertainty]  # at each temperature of the service's budget
    # If the fit fails its check: how far one point is from the curve through the others. Else 0.
    missed_mk: NotRequired[float]


def parameters_of(service: Service) -> ThermocoupleParameters:
    return cast(ThermocoupleParameters, service.parameters)


def anneal_values(observation: Observation) -> AnnealValues:
    return cast(AnnealValues, observation.values)


def emf_values(observation: Observation) -> EmfValues:
    return cast(EmfValues, observation.values)


def inputs_of(analysis: Analysis) -> ThermocoupleSnapshot:
    return cast(ThermocoupleSnapshot, analysis.inputs)


def results_of(analysis: Analysis) -> ThermocoupleResults:
    return cast(ThermocoupleResults, analysis.results)
