"""What every procedure's snapshot and results hold, as an analysis stores them in JSON.

A procedure extends these in the `types` module of its folder.
"""

from collections.abc import Iterable, Mapping
from typing import Generic, NotRequired, TypedDict, TypeVar

from thermometry.sprt.types import StoredCheck

__all__ = ["NotAssessed", "Results", "Snapshot", "StoredCheck", "StoredService", "not_assessed"]

Parameters = TypeVar("Parameters")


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


class Results(TypedDict):
    """`Analysis.results`."""

    checks: list[StoredCheck]
    not_assessed: list[NotAssessed]
    warnings: list[str]


def not_assessed(reasons: Mapping[str, str], made: Iterable[StoredCheck]) -> list[NotAssessed]:
    """The checks that were not made. `reasons` says, by name, why each might not have been."""
    names = {check["name"] for check in made}
    return [{"name": name, "why": why} for name, why in reasons.items() if name not in names]
