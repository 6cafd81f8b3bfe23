"""An analysis worked out again from its raw readings, by today's software."""

import json
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from accounts import audit
from calibration.models import Analysis, Measurement, Observation
from calibration.procedures import PROCEDURES
from calibration.sprt import circumstances, recorded_inputs
from calibration.sprt.plan import Plan
from instruments.measuring import replay, runs
from thermometry import cryostat

_READ = ("rows", "second_rows", "heating_mk", "drift")  # of an observation; the rest are standards


@dataclass(frozen=True)
class Difference:
    name: str
    stored: Any
    recomputed: Any


def as_today(analysis: Analysis) -> dict[str, Any]:
    """The results of its snapshot."""
    return PROCEDURES[analysis.procedure].analyse(_completed(analysis))


def against(analysis: Analysis, inputs: dict[str, Any]) -> tuple[dict[str, Any], list[Difference]]:
    """The results of `inputs`, and where they differ from the stored ones."""
    found: list[Difference] = []
    today = json.loads(json.dumps(PROCEDURES[analysis.procedure].analyse(inputs)))
    return _reconciled(analysis.results, today, "", found), found


def inputs_as_today(analysis: Analysis) -> dict[str, Any]:
    """The readings are taken anew. The limits, budgets and corrections are those that it kept."""
    inputs = _completed(analysis)
    inputs["measurements"] = [_measured(each) for each in inputs["measurements"]]
    inputs["tpw_before"] = inputs["tpw_before"] and _measured(inputs["tpw_before"])
    if receipt := inputs.get("receipt"):
        taken = (name for name in ("as_received", "annealed") if receipt[name])
        inputs["receipt"] = receipt | {name: _measured(receipt[name]) for name in taken}
    if "observations" in inputs:
        rows = Observation.objects.filter(job=analysis.job_id)
        inputs["observations"] = [
            each | _observed(rows.get(pk=each["id"])) for each in inputs["observations"]
        ]
    return inputs


def _completed(analysis: Analysis) -> dict[str, Any]:
    """Its snapshot. The first release's lacks the circumstances, which come from the records."""
    inputs = dict(analysis.inputs)
    if inputs["measurements"] and "receipt" not in inputs:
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


def _observed(observation: Observation) -> dict[str, Any]:
    values, kind = observation.values, observation.kind
    found = {name: value for name, value in values.items() if name in _READ}
    result = observation.scan and replay.result(observation.scan, observation.stage)
    if result and kind == Observation.Kind.EMF:
        return found | {"rows": [values["rows"][0] | {"emf_mv": result["emf_mv"]}]}
    assert observation.job is not None, "an analysis has no check thermocouple's"
    rows = result and result["rows"][audit.key(observation.job)]
    if kind == Observation.Kind.HEATING:
        readings_ohm = rows or (values["at_1_ma_ohm"], values["at_2_ma_ohm"])
        return found | {"heating_mk": cryostat.self_heating_mk(*readings_ohm)}
    return found | result | {"rows": rows} if result else found


def _reconciled(stored: Any, now: Any, name: str, found: list[Difference]) -> Any:
    """`now`, but with the stored value wherever the two agree, so that a processor's rounding
    turns no printed digit. Numbers and verdicts that differ are added to `found`. Later software
    may word things anew, or add to them.
    """
    if isinstance(stored, dict) and isinstance(now, dict):
        merged = {
            key: _reconciled(value, now.get(key), f"{name}.{key}".lstrip("."), found)
            for key, value in stored.items()
        }
        return {key: merged.get(key, now[key]) for key in (*stored, *now) if key in now}
    if isinstance(stored, list) and isinstance(now, list):
        items = _by_name(now)
        merged = _reconciled(_by_name(stored), items, name, found)
        return [merged[key] for key in items]
    if isinstance(stored, str | None):
        return now
    if _is_same(stored, now, name):
        return stored
    found.append(Difference(name, stored, now))
    return now


def _by_name(items: list[Any]) -> dict[Any, Any]:
    found = {}
    for index, item in enumerate(items):
        is_named = isinstance(item, dict) and "name" in item and item["name"] not in found
        found[item["name"] if is_named else index] = item
    return found


def _is_same(stored: Any, now: Any, name: str) -> bool:
    if isinstance(stored, bool) or not all(isinstance(v, int | float) for v in (stored, now)):
        return bool(stored == now)
    # Allows for the rounding of another processor or NumPy, well below any printed digit.
    if name.startswith("budget"):  # numerical derivatives
        return math.isclose(
            stored, now, rel_tol=1e-3, abs_tol=1e-5 * ("matrix" not in name) + 1e-18
        )
    is_cold = re.search(r"coefficients\.([a-d][1-3]|c[45])$|^comparison", name)
    if (is_cold or name.startswith(("curve", "fit", "points"))) and "_mk" not in name:  # fitted
        return math.isclose(
            stored,
            now,
            rel_tol=1e-6,
            abs_tol=1e-8 * name.startswith(("points", "comparison")) + 1e-20,
        )
    if "_mk" in name or (name.startswith("checks") and "purity" not in name):
        return math.isclose(stored, now, abs_tol=1e-5)
    return math.isclose(stored, now, rel_tol=1e-10, abs_tol=1e-14)
