"""The observation of a comparison: the readings at one set point."""

from typing import TypedDict

from calibration.by_comparison.types import comparison_values
from calibration.models import Observation
from calibration.observations import recomputation, standards
from calibration.observations.kinds import ObservationKind
from instruments.measuring import replay
from instruments.models import Equipment, Furnace, ReferenceThermometer
from thermometry.by_comparison.types import BathFigures, ReferenceAsUsed, Row


class _Figures(TypedDict, total=False):
    reference: ReferenceAsUsed
    bath: BathFigures


class _Readings(TypedDict):
    rows: list[Row]


class _Comparison(ObservationKind):
    template = "calibration/by_comparison/comparison_values.html"

    def corrected_figures(self, observation: Observation, use: str, item: Equipment) -> _Figures:
        if isinstance(item, ReferenceThermometer):
            return {"reference": item.as_used()}
        if isinstance(item, Furnace) and item.uniformity_mk:
            return {"bath": standards.bath_figures(item)}
        return {}

    def readings_taken_again(self, observation: Observation) -> _Readings:
        if observation.scan is None:
            return {"rows": comparison_values(observation)["rows"]}
        rows_by_item = replay.bath_rows(observation.scan, observation.stage)
        return {"rows": [{**row} for row in rows_by_item[recomputation.item_of(observation)]]}


KINDS = {Observation.Kind.COMPARISON: _Comparison()}
