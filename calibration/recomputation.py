"""An analysis worked out again from its raw readings, by today's software."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from calibration.models import Analysis, Measurement, Observation
from calibration.procedures import PROCEDURES
from instruments import runs

_READ = ("rows", "second_rows", "heating_mk", "drift")  # of an observation; the rest are standards


@dataclass(frozen=True)
class Difference:
    name: str
    stored: Any
    recomputed: Any


def differences(analysis: Analysis) -> list[Difference]:
    """The limits, budgets and corrections are those that the analysis kept."""
    inputs = dict(analysis.inputs)
    inputs["measurements"] = [_from_readings(each) for each in inputs["measurements"]]
    inputs["tpw_before"] = inputs["tpw_before"] and _from_readings(inputs["tpw_before"])
    if "observations" in inputs:
        stored = Observation.objects.filter(job=analysis.job_id)
        inputs["observations"] = [
            each | {k: v for k, v in stored.get(pk=each["id"]).values.items() if k in _READ}
            for each in inputs["observations"]
        ]
    return list(_compare(analysis.results, PROCEDURES[analysis.procedure].analyse(inputs), ""))


def _from_readings(kept: dict[str, Any]) -> dict[str, Any]:
    measurement = Measurement.objects.get(pk=kept["id"])
    read = runs.means(measurement.run) if measurement.run else measurement.readings.values()
    return kept | {
        "readings": [
            corrections | {name: raw[name] for name in ("resistance_ohm", "current_ma")}
            for corrections, raw in zip(kept["readings"], read, strict=True)
        ]
    }


def _compare(stored: Any, now: Any, name: str) -> Iterator[Difference]:
    """Numbers and verdicts only. Later software may word things anew, or add to them."""
    if isinstance(stored, dict) and isinstance(now, dict):
        for key, value in stored.items():
            yield from _compare(value, now.get(key), f"{name}.{key}".lstrip("."))
    elif isinstance(stored, list) and isinstance(now, list):
        yield from _compare(_by_name(stored), _by_name(now), name)
    elif isinstance(stored, str | None):
        return
    elif not _is_same(stored, now, name):
        yield Difference(name, stored, now)


def _by_name(items: list[Any]) -> dict[Any, Any]:
    return {
        each["name"] if isinstance(each, dict) and "name" in each else index: each
        for index, each in enumerate(items)
    }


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
