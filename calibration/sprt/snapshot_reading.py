"""Turns an SPRT's snapshot into what `thermometry` takes. Nothing here reads the database."""

import math
from collections.abc import Mapping
from typing import Any

from thermometry import sprt
from thermometry.uncertainty import Budget
from thermometry.uncertainty.budgets import Tabulated

_Stored = Mapping[str, Any]


def true_currents_ma(inputs: _Stored, stored: _Stored) -> tuple[float, ...]:
    test = inputs.get("true_currents", {}).get(str(stored["id"]))
    return tuple(test["true_ma"]) if test else ()


def measurement_of(inputs: _Stored, stored: _Stored) -> sprt.Measurement:
    readings = tuple(sprt.Reading(**each) for each in stored["readings"])
    return sprt.Measurement(readings, true_currents_ma(inputs, stored))


def run_of(inputs: _Stored) -> tuple[list[sprt.Measurement], sprt.Measurement | None]:
    """The measurements in order, and the water point before them."""
    before = inputs["tpw_before"]
    measurements = [measurement_of(inputs, each) for each in inputs["measurements"]]
    return measurements, measurement_of(inputs, before) if before else None


def table_of(cell: _Stored) -> Tabulated:
    if "uncertainty" in cell:
        return Budget.from_json(cell["uncertainty"]).at_cell(cell["point"], cell["conditions"])
    return Tabulated.of_total(cell["expanded_uncertainty_mk"])  # an early snapshot


def tables(inputs: _Stored) -> dict[str, Tabulated]:
    """Each point's budget: the larger, where two cells served it."""
    found: dict[str, Tabulated] = {}
    for point, pk in dict.fromkeys((m["point"], str(m["cell"])) for m in inputs["measurements"]):
        table = table_of(inputs["cells"][pk])
        if point not in found or table.expanded_mk > found[point].expanded_mk:
            found[point] = table
    return found


def _last_water(inputs: _Stored) -> _Stored:
    return next(each for each in reversed(inputs["measurements"]) if each["point"] == "TPW")


def resistor_drift_ppm(inputs: _Stored) -> float:
    """A standard uncertainty. The drift since the certificate is only a forecast, and a typed
    result may not have been corrected for it, so all of it is a half-width.
    """
    drift_ppm = inputs.get("resistor_drifts_ppm", {}).get(str(_last_water(inputs)["id"]), 0.0)
    return abs(float(drift_ppm)) / math.sqrt(3)


def resistor_ppm(inputs: _Stored) -> float | None:
    """The standard uncertainty of the resistor behind R(273.16 K); None if none was recorded."""
    if not (resistor := _last_water(inputs).get("recorded", {}).get("resistor")):
        return None
    return math.hypot(resistor["expanded_uncertainty_ppm"] / 2, resistor_drift_ppm(inputs))
