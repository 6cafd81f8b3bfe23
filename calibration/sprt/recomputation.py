"""An SPRT's stored snapshot, made ready to be analysed again by today's software."""

from collections.abc import Iterable, Mapping
from typing import Any

from calibration.models import Analysis, Measurement
from calibration.sprt import circumstances, recorded_inputs
from calibration.sprt.plan import Plan
from instruments.measuring import replay, runs


def records_used(analysis: Analysis) -> list[int]:
    """The ids of its measurements, the water points of stabilization among them."""
    inputs = analysis.inputs
    receipt = inputs.get("receipt") or {}
    water_points = (inputs["tpw_before"], receipt.get("as_received"), receipt.get("annealed"))
    return [kept["id"] for kept in (*inputs["measurements"], *water_points) if kept]


def with_readings_taken_again(analysis: Analysis) -> dict[str, Any]:
    inputs = completed(analysis)
    inputs["measurements"] = [_measured(kept) for kept in inputs["measurements"]]
    if inputs["tpw_before"]:
        inputs["tpw_before"] = _measured(inputs["tpw_before"])
    if receipt := inputs.get("receipt"):
        taken = (name for name in ("as_received", "annealed") if receipt[name])
        inputs["receipt"] = receipt | {name: _measured(receipt[name]) for name in taken}
    return inputs


def completed(analysis: Analysis) -> dict[str, Any]:
    """Its snapshot. The first release's lacks the circumstances, which come from the records."""
    inputs = dict(analysis.inputs)
    if "receipt" not in inputs:
        run = Measurement.objects.filter(pk__in=[each["id"] for each in inputs["measurements"]])
        inputs |= circumstances.of_sprt(analysis.job, Plan(analysis.job).stabilization, list(run))
    return inputs


def _measured(kept: dict[str, Any]) -> dict[str, Any]:
    measurement, found = Measurement.objects.get(pk=kept["id"]), dict(kept)
    read: Iterable[Mapping[str, Any]] = measurement.readings.values()
    if run := measurement.run:
        sets = replay.whole_sets(run)
        read = runs.means(sets)
        if "recorded" in kept:
            currents = recorded_inputs.at_currents(run, sets)
            found["recorded"] = kept["recorded"] | {"currents": currents}
    found["readings"] = [
        corrections | {name: raw[name] for name in ("resistance_ohm", "current_ma")}
        for corrections, raw in zip(kept["readings"], read, strict=True)
    ]
    return found
