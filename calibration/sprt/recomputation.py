"""An SPRT's stored snapshot, made ready to be analysed again by today's software."""

from collections.abc import Mapping

from calibration.models import Analysis, Measurement
from calibration.sprt import circumstances, recorded_inputs
from calibration.sprt.plan import Plan
from calibration.sprt.types import SprtSnapshot, StoredMeasurement, inputs_of
from calibration.stored import BareMeasurement
from instruments.measuring import replay, runs
from instruments.models import RawReading
from thermometry.sprt.types import StoredReading

_SetsByCurrent = Mapping[float, list[list[RawReading]]]


def records_used(analysis: Analysis) -> list[int]:
    """The ids of its measurements, the water points of stabilization among them."""
    inputs = inputs_of(analysis)
    used: list[BareMeasurement | None] = [*inputs["measurements"], inputs["tpw_before"]]
    if receipt := inputs.get("receipt"):
        used += [receipt["as_received"], receipt["annealed"]]
    return [measurement["id"] for measurement in used if measurement]


def with_readings_taken_again(analysis: Analysis) -> SprtSnapshot:
    inputs = completed(analysis)
    inputs["measurements"] = [_measurement_again(stored) for stored in inputs["measurements"]]
    if inputs["tpw_before"]:
        inputs["tpw_before"] = _measurement_again(inputs["tpw_before"])
    if stored_receipt := inputs.get("receipt"):
        receipt = stored_receipt.copy()
        receipt["as_received"] = _water_point_again(receipt["as_received"])
        if receipt["annealed"]:
            receipt["annealed"] = _water_point_again(receipt["annealed"])
        inputs["receipt"] = receipt
    return inputs


def completed(analysis: Analysis) -> SprtSnapshot:
    """Its snapshot. The first release's lacks the circumstances, which come from the records."""
    inputs = inputs_of(analysis)
    if "receipt" in inputs:
        return inputs.copy()
    run = Measurement.objects.filter(pk__in=[stored["id"] for stored in inputs["measurements"]])
    stabilization = Plan(analysis.job).stabilization
    return {**inputs, **circumstances.of_sprt(analysis.job, stabilization, list(run))}


def _measurement_again(stored: StoredMeasurement) -> StoredMeasurement:
    measurement = Measurement.objects.get(pk=stored["id"])
    sets = _replayed(measurement)
    again = stored.copy()
    if measurement.run and "recorded" in stored:
        currents = recorded_inputs.at_currents(measurement.run, sets)
        again["recorded"] = {**stored["recorded"], "currents": currents}
    again["readings"] = _readings_again(stored, measurement, sets)
    return again


def _water_point_again(stored: BareMeasurement) -> BareMeasurement:
    measurement = Measurement.objects.get(pk=stored["id"])
    return {**stored, "readings": _readings_again(stored, measurement, _replayed(measurement))}


def _replayed(measurement: Measurement) -> _SetsByCurrent:
    """The raw readings of its run, worked out again. A typed or uploaded result has none."""
    return replay.whole_sets(measurement.run) if measurement.run else {}


def _readings_again(
    stored: BareMeasurement, measurement: Measurement, sets: _SetsByCurrent
) -> list[StoredReading]:
    """The stored readings keep their corrections, and take the records' resistance and current."""
    records = runs.means(sets) if measurement.run else measurement.readings.values()
    return [
        {**reading, "resistance_ohm": record["resistance_ohm"], "current_ma": record["current_ma"]}
        for reading, record in zip(stored["readings"], records, strict=True)
    ]
