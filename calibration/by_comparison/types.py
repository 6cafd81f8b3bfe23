"""The JSON of a comparison: its observations, snapshot and results.

The parts that the mathematics works with are in `thermometry.by_comparison.types`.
"""

from typing import Literal, TypedDict, cast

from calibration.models import Analysis, Observation
from calibration.observations.types import CurveResults, ObservationRecord, ObservedSnapshot
from thermometry.by_comparison.types import Comparison, Conformity, Visit


class ComparisonParameters(TypedDict):
    """`Service.parameters`. All but the last two are standard uncertainties."""

    resistance_ppm: float  # of reading a resistance
    emf_ppm: float  # of reading an emf: the gain
    emf_microv: float  # and the offset
    junction_mk: float  # of a reference junction in ice
    warm_junction_mk: float  # of one at any other temperature
    # Inhomogeneity, in percent of the temperature in °C.
    pure_metal_percent: float  # Au/Pt and Pt/Pd
    noble_metal_percent: float  # types B, R and S
    base_metal_percent: float
    equation_mk: float  # by which a sound industrial PRT may miss its equation
    outlier: float  # the limit of a residual, in standard uncertainties
    capability_mk: float  # at k = 2; no smaller uncertainty is stated


class ComparisonValues(Visit):
    """The readings at one set point, with the figures of the reference and the bath."""

    current_ma: float | None  # None for a thermocouple


class ComparisonObservation(ComparisonValues, ObservationRecord):
    kind: Literal["comparison"]


class ComparisonSnapshot(ObservedSnapshot[ComparisonParameters, ComparisonObservation]):
    conformity: Conformity | None  # None if the order has no tolerance


class ComparisonResults(Comparison, CurveResults):
    pass


def comparison_values(observation: Observation) -> ComparisonValues:
    return cast(ComparisonValues, observation.values)


def inputs_of(analysis: Analysis) -> ComparisonSnapshot:
    return cast(ComparisonSnapshot, analysis.inputs)


def results_of(analysis: Analysis) -> ComparisonResults:
    return cast(ComparisonResults, analysis.results)
