"""The observations of a thermocouple at fixed points: anneals and emfs."""

from typing import TypedDict

from calibration.models import Observation
from calibration.observations.kinds import ObservationKind
from calibration.thermocouple.analysis import temperature_in_c
from calibration.thermocouple.types import EmfRow, emf_values
from instruments.measuring import replay
from instruments.models import Cell, Equipment


class _Anneal(ObservationKind):
    """It has no standards and no readings."""

    template = "calibration/thermocouple/anneal_values.html"
    is_measurement = False

    def corrected_figures(
        self, observation: Observation, use: str, item: Equipment
    ) -> dict[str, object]:
        return {}

    def readings_taken_again(self, observation: Observation) -> dict[str, object]:
        return {}


class _CellFigures(TypedDict, total=False):
    t90_c: float
    warning: str


class _EmfReadings(TypedDict):
    rows: list[EmfRow]


class _Emf(ObservationKind):
    template = "calibration/thermocouple/emf_values.html"
    has_file_for_each_point = True

    def corrected_figures(
        self, observation: Observation, use: str, item: Equipment
    ) -> _CellFigures:
        """A cell's pressure can truly change, so only an example's figures are replaced."""
        if not isinstance(item, Cell):
            return {}
        values = emf_values(observation)
        t90_c = temperature_in_c(observation.point, item)
        if t90_c == values["t90_c"]:
            return {}
        if values["is_example"]:
            return {"t90_c": t90_c}
        warning = (
            f"the depth or pressure of {item} has been changed since it was used. The earlier "
            "figures are applied; if they were wrong, enter those results again"
        )
        return {"warning": warning}

    def readings_taken_again(self, observation: Observation) -> _EmfReadings:
        rows = emf_values(observation)["rows"]
        if observation.scan is None:
            return {"rows": rows}
        emf_mv = replay.emf_mv(observation.scan, observation.stage)
        return {"rows": [{**rows[0], "emf_mv": emf_mv}]}  # a scan reads at one depth


KINDS = {Observation.Kind.ANNEAL: _Anneal(), Observation.Kind.EMF: _Emf()}
