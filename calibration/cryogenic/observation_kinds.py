"""The observations at the oxygen point and in the cryostat: comparisons, and self-heating."""

from typing import TypedDict

from calibration.models import Observation
from calibration.observations import recomputation, standards
from calibration.observations.kinds import ObservationKind
from calibration.observations.types import cold_values, heating_values
from instruments.measuring import replay
from instruments.models import Equipment, Furnace, StandardSprt
from thermometry import cryostat
from thermometry.by_comparison.types import BathFigures
from thermometry.cryostat import CryostatRow, StandardAsUsed

# The uses of the equipment, as an observation's `used` holds them.
STANDARD = "Standard"
SECOND_STANDARD = "Second standard"
BLOCK = "Block"


class _Figures(TypedDict, total=False):
    standard: StandardAsUsed
    second: StandardAsUsed
    block: BathFigures


class _ColdReadings(TypedDict):
    rows: list[CryostatRow]
    second_rows: list[CryostatRow]
    drift: float | None


class _HeatingReadings(TypedDict):
    heating_mk: float


class _Cold(ObservationKind):
    template = "calibration/cryogenic/cold_values.html"

    def corrected_figures(self, observation: Observation, use: str, item: Equipment) -> _Figures:
        if isinstance(item, Furnace) and item.uniformity_mk:
            return {"block": standards.bath_figures(item)}
        return _figures_of_standard(use, item)

    def readings_taken_again(self, observation: Observation) -> _ColdReadings:
        values = cold_values(observation)
        rows = values["rows"]
        second_rows = values["second_rows"]
        if observation.scan:
            result = replay.cryostat_rows(observation.scan, observation.stage)
            rows = result["rows"][recomputation.item_of(observation)]
            second_rows = result["second_rows"]
        return {"rows": rows, "second_rows": second_rows, "drift": values["drift"]}

    def is_marked_as_retyped(self, observation: Observation) -> bool:
        return cold_values(observation).get("is_retyped", False)


class _Heating(ObservationKind):
    template = "calibration/cryogenic/heating_values.html"

    def corrected_figures(self, observation: Observation, use: str, item: Equipment) -> _Figures:
        return _figures_of_standard(use, item)

    def readings_taken_again(self, observation: Observation) -> _HeatingReadings:
        values = heating_values(observation)
        readings_ohm = [values["at_1_ma_ohm"], values["at_2_ma_ohm"]]
        if observation.scan:
            rows_by_item = replay.heating_rows(observation.scan, observation.stage)
            readings_ohm = rows_by_item[recomputation.item_of(observation)]
        return {"heating_mk": cryostat.self_heating_mk(*readings_ohm)}


def _figures_of_standard(use: str, item: Equipment) -> _Figures:
    if not isinstance(item, StandardSprt):
        return {}
    if use == SECOND_STANDARD:
        return {"second": item.as_used()}
    return {"standard": item.as_used()}


KINDS = {Observation.Kind.COLD: _Cold(), Observation.Kind.HEATING: _Heating()}
