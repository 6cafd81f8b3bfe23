"""Turns an SPRT's snapshot into what `thermometry` takes. Nothing here reads the database."""

import math
from typing import NamedTuple

from calibration.sprt.types import StoredCell, StoredMeasurement, WorkInCells
from calibration.stored import BareMeasurement
from thermometry import sprt
from thermometry.sprt.instability import WaterHistory
from thermometry.uncertainty import Budget
from thermometry.uncertainty.budgets import Tabulated


class Run(NamedTuple):
    measurements: list[sprt.Measurement]  # in measuring order
    tpw_before: sprt.Measurement | None

    def water_history(self, current_ma: float | None) -> WaterHistory:
        return WaterHistory(self.measurements, self.tpw_before, current_ma)


def true_currents_ma(inputs: WorkInCells, stored: BareMeasurement) -> tuple[float, ...]:
    test = inputs.get("true_currents", {}).get(str(stored["id"]))
    return tuple(test["true_ma"]) if test else ()


def measurement_of(inputs: WorkInCells, stored: BareMeasurement) -> sprt.Measurement:
    readings = tuple(sprt.Reading(**reading) for reading in stored["readings"])
    return sprt.Measurement(readings, true_currents_ma(inputs, stored))


def run_of(inputs: WorkInCells) -> Run:
    before = inputs["tpw_before"]
    measurements = [measurement_of(inputs, stored) for stored in inputs["measurements"]]
    return Run(measurements, measurement_of(inputs, before) if before else None)


def table_of(cell: StoredCell) -> Tabulated:
    if "uncertainty" in cell:
        return Budget.from_json(cell["uncertainty"]).at_cell(cell["point"], cell["conditions"])
    return Tabulated.of_total(cell["expanded_uncertainty_mk"])  # an early snapshot


def tables(inputs: WorkInCells) -> dict[str, Tabulated]:
    """Each point's budget: the larger, where two cells served it."""
    by_point: dict[str, Tabulated] = {}
    uses = dict.fromkeys((stored["point"], stored["cell"]) for stored in inputs["measurements"])
    for point, cell_id in uses:
        table = table_of(inputs["cells"][str(cell_id)])
        if point not in by_point or table.expanded_mk > by_point[point].expanded_mk:
            by_point[point] = table
    return by_point


def _last_water(inputs: WorkInCells) -> StoredMeasurement:
    return next(stored for stored in reversed(inputs["measurements"]) if stored["point"] == "TPW")


def resistor_drift_ppm(inputs: WorkInCells) -> float:
    """The standard uncertainty from the resistor's drift since its certificate.

    That drift is only a forecast, and a typed result may not have been corrected for it, so all of
    it is a half-width.
    """
    drift_ppm = inputs.get("resistor_drifts_ppm", {}).get(str(_last_water(inputs)["id"]), 0.0)
    return abs(float(drift_ppm)) / math.sqrt(3)


def resistor_ppm(inputs: WorkInCells) -> float | None:
    """The standard uncertainty of the resistor behind R(273.16 K); None if none was recorded."""
    last_water = _last_water(inputs)
    resistor = last_water["recorded"]["resistor"] if "recorded" in last_water else None
    if not resistor:
        return None
    return math.hypot(resistor["expanded_uncertainty_ppm"] / 2, resistor_drift_ppm(inputs))
