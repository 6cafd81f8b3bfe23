"""What every procedure's snapshot and results hold, as an analysis stores them in JSON.

A procedure extends these in the `types` module of its folder.
"""

from collections.abc import Iterable, Mapping
from typing import Generic, NotRequired, TypedDict, TypeVar

from thermometry.sprt.types import StoredCheck, StoredReading, StoredResult
from thermometry.uncertainty.types import Evaluated

__all__ = [
    "BareMeasurement",
    "FixedPointResults",
    "FixedPointSnapshot",
    "NotAssessed",
    "Results",
    "Snapshot",
    "StoredCheck",
    "StoredService",
    "not_assessed",
]

Parameters = TypeVar("Parameters")
Check = TypeVar("Check", bound=StoredCheck)


class StoredService(TypedDict, Generic[Parameters]):
    code: str
    name: str
    parameters: Parameters


class Snapshot(TypedDict, Generic[Parameters]):
    """`Analysis.inputs`. `Parameters` is the type of the parameters of the procedure's services."""

    service: StoredService[Parameters]
    limits: dict[str, float]  # the laboratory's, by the keys in `calibration.limits`
    examples: list[str]  # the names of the figures that it rests on which are still examples
    simulated: bool
    as_today: NotRequired[bool]  # an amendment that uses today's standards, not the issued ones


class NotAssessed(TypedDict):
    """A check that could not be made."""

    name: str  # a key of `thermometry.sprt.checks.TITLES`
    why: str


class Results(TypedDict, Generic[Check]):
    """`Analysis.results`. `Check` is `StoredCheck`, or a procedure's extension of it."""

    checks: list[Check]
    not_assessed: list[NotAssessed]
    warnings: list[str]


class BareMeasurement(TypedDict):
    """A measurement's readings, without its equipment."""

    id: int
    measured_on: str  # an ISO date
    readings: list[StoredReading]  # each with the corrections that apply to it


class FixedPointSnapshot(TypedDict):
    """What any snapshot has if its procedure `gives_fixed_point_ratios`."""

    measurements: list[BareMeasurement]  # those that count, in measuring order


class FixedPointResults(StoredResult, Evaluated):
    """What any results have if their procedure `gives_fixed_point_ratios`."""


def not_assessed(reasons: Mapping[str, str], made: Iterable[StoredCheck]) -> list[NotAssessed]:
    """The checks that were not made. `reasons` says, by name, why each might not have been."""
    names = {check["name"] for check in made}
    return [{"name": name, "why": why} for name, why in reasons.items() if name not in names]
