"""What the procedures that work from observations share."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from calibration.models import Service, Thermometer
from calibration.models.analyses import LabelledCheck
from calibration.procedure import AnnealingRule, PlannedPoint, Setting

CAPABILITY = Setting("capability_mk", "Declared best capability at k = 2, or 0", "mK")


class ObservedProcedure:
    """It has no part in an SPRT's anneals, batches and plateaus."""

    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        return None

    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        return 1.0, 1.414

    def plan(self, service: Service) -> list[PlannedPoint]:
        return []

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        return ()

    def plateau_limit_mk(self, service: Service) -> float | None:
        return None

    def analyse(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        raise NotImplementedError

    def why_not_analysable(self, inputs: Mapping[str, Any]) -> list[str]:
        """The analysis takes milliseconds, so it is simply tried."""
        try:
            self.analyse(inputs)
        except ValueError as error:
            return [f"It cannot be analysed: {error}."]
        return []


def check(
    name: str,
    label: str,
    value: float,
    limit: float,
    unit: str,
    note: str = "",
    relation: str = "±",
) -> dict[str, Any]:
    return asdict(
        LabelledCheck(name, value, limit, unit, abs(value) <= limit, relation, note, label)
    )
