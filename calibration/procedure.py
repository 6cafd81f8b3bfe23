from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Protocol

from calibration.models import Service, Thermometer


@dataclass(frozen=True)
class AnnealingRule:
    temperature_c: float
    duration_h: float
    ceiling_c: float  # what the thermometer itself can stand
    heat_h: float  # from 475 °C, and back to it
    cool_h: float
    steps: tuple[str, ...]
    needs_consent: bool = False


@dataclass(frozen=True)
class PlannedPoint:
    point: str
    redundant: bool  # a check, which the coefficients do not need


@dataclass(frozen=True)
class Setting:
    """A number among a service's parameters, as its page asks for it."""

    key: str
    label: str
    unit: str = ""
    low: float = 0
    high: float = 1e4


class Procedure(Protocol):
    name: str

    def describe(self, service: Service) -> dict[str, str]:
        """The service's "points", "coefficients", "range" and "budget", for people."""

    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        """Why this thermometer cannot have this service; empty if it can."""

    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        """None for a thermometer that is never annealed."""

    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        """The usual working current, and the second one for zero power."""

    def plan(self, service: Service) -> list[PlannedPoint]:
        """The points in measuring order, without the water point that follows each."""

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        """Those at which it is compared with a standard SPRT, after the points of its plan."""

    def plateau_limit_mk(self, service: Service) -> float | None:
        """For the change of the check SPRT; None for the laboratory's limit at each point."""

    def why_not_analysable(self, inputs: Mapping[str, Any]) -> list[str]:
        """Why this snapshot cannot be analysed as its service asks."""

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """Results, with "checks" and "warnings", from a snapshot and nothing else."""
