"""What was recorded with a measurement that the elementary model takes as inputs."""

import math
from collections.abc import Mapping
from statistics import fmean, stdev
from typing import NamedTuple

from calibration.models import Measurement
from calibration.sprt.types import AtCurrent, Recorded, RecordedResistor
from instruments.measuring import runs
from instruments.models import RawReading, Run
from instruments.types.equipment import ResistorValue


def of(measurement: Measurement) -> Recorded:
    run = measurement.run
    return {
        "nominal_ohm": measurement.nominal_ohm,
        "conditions": measurement.conditions or measurement.cell.conditions,
        "resistor": _resistor(measurement),
        "currents": at_currents(run, runs.whole_sets(run)) if run else [],
    }


def _resistor(measurement: Measurement) -> RecordedResistor | None:
    """Its value is the one that the run used, or for a typed result the register's."""
    if not (resistor := measurement.resistor):
        return None
    value: ResistorValue | None
    if measurement.run:
        value = measurement.run.typed_plan["resistor"]
        assert value is not None, "a run's measurement names a resistor only if the run had one"
    else:
        value = {
            "resistance_ohm": resistor.resistance_ohm,
            "certified_at_c": resistor.certified_at_c,
            "coefficient_ppm_per_k": resistor.coefficient_ppm_per_k,
        }
    return {
        **value,
        "name": resistor.name,
        "expanded_uncertainty_ppm": resistor.expanded_uncertainty_ppm,
    }


def at_currents(
    run: Run, sets_by_current: Mapping[float, list[list[RawReading]]]
) -> list[AtCurrent]:
    currents: list[AtCurrent] = []
    for current_ma, sets in sorted(sets_by_current.items()):
        readings = [reading for one_set in sets for reading in one_set]
        baths_c = [reading.oil_bath_c for reading in readings if reading.oil_bath_c is not None]
        scatter = _scatter([reading.resistance_ohm for reading in readings])
        # Readings in a row are not independent if the sets' means scatter more than they should.
        if len(sets) > 2:
            means_ohm = [fmean(reading.resistance_ohm for reading in one_set) for one_set in sets]
            scatter = max(scatter, _scatter(means_ohm))
        currents.append(
            {
                "current_ma": current_ma,
                "bath_c": fmean(baths_c) if baths_c else run.typed_plan["oil_bath_c"],
                "scatter_ohm": scatter.of_mean_ohm,
                "degrees_of_freedom": scatter.degrees_of_freedom,
            }
        )
    return currents


class _Scatter(NamedTuple):
    of_mean_ohm: float
    degrees_of_freedom: int


def _scatter(values_ohm: list[float]) -> _Scatter:
    return _Scatter(stdev(values_ohm) / math.sqrt(len(values_ohm)), len(values_ohm) - 1)
