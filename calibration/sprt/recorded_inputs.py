"""What was recorded with a measurement that the elementary model takes as inputs."""

import math
from collections.abc import Mapping
from statistics import fmean, stdev
from typing import Any

from calibration.models import Measurement
from instruments.measuring import runs
from instruments.models import RawReading, Run


def of(measurement: Measurement) -> dict[str, Any]:
    run, resistor = measurement.run, measurement.resistor
    found: dict[str, Any] = {
        "nominal_ohm": measurement.nominal_ohm,
        "conditions": measurement.conditions or measurement.cell.conditions,
        "resistor": None,
        "currents": at_currents(run, runs.whole_sets(run)) if run else [],
    }
    if resistor:
        names = ("resistance_ohm", "certified_at_c", "coefficient_ppm_per_k")
        values = run.plan["resistor"] if run else {name: getattr(resistor, name) for name in names}
        size_ppm = resistor.expanded_uncertainty_ppm
        found["resistor"] = values | {"name": resistor.name, "expanded_uncertainty_ppm": size_ppm}
    return found


def at_currents(
    run: Run, sets_by_current: Mapping[float, list[list[RawReading]]]
) -> list[dict[str, Any]]:
    found = []
    for current_ma, sets in sorted(sets_by_current.items()):
        readings = [each for readings in sets for each in readings]
        baths_c = [each.oil_bath_c for each in readings if each.oil_bath_c is not None]
        singly = [each.resistance_ohm for each in readings]
        by_set = [fmean(each.resistance_ohm for each in readings) for readings in sets]
        # Readings in a row are not independent if the sets' means scatter more than they should.
        scatter_ohm, count = max(
            (stdev(values) / math.sqrt(len(values)), len(values))
            for values in (singly, by_set)
            if len(values) > 2 or values is singly
        )
        found.append(
            {
                "current_ma": current_ma,
                "bath_c": fmean(baths_c) if baths_c else run.plan["oil_bath_c"],
                "scatter_ohm": scatter_ohm,
                "degrees_of_freedom": count - 1,
            }
        )
    return found
