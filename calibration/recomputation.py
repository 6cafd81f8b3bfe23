"""An analysis worked out again from its raw readings, by today's software."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from calibration.models import Analysis
from calibration.procedure import Procedure, procedure_named
from calibration.stored import Results


@dataclass(frozen=True)
class Difference:
    name: str  # the dotted path of a value in the results
    stored: Any
    recomputed: Any


def as_today(analysis: Analysis) -> Results[Any]:
    """The results of its stored snapshot, by today's software."""
    procedure = procedure_named(analysis.procedure)
    return procedure.analyse(procedure.completed_snapshot(analysis))


def inputs_as_today(analysis: Analysis) -> Mapping[str, Any]:
    """Its snapshot with the readings taken anew. The limits, budgets and corrections are kept."""
    procedure = procedure_named(analysis.procedure)
    return procedure.with_readings_taken_again(analysis)


def against(analysis: Analysis, inputs: Mapping[str, Any]) -> tuple[Any, list[Difference]]:
    """The results of `inputs`, and where they differ from the analysis's stored results."""
    procedure = procedure_named(analysis.procedure)
    today = json.loads(json.dumps(procedure.analyse(inputs)))
    comparison = _Comparison(procedure)
    return comparison.reconciled(analysis.results, today, ""), comparison.differences


@dataclass
class _Comparison:
    """Walks stored and recomputed results side by side, and collects what differs."""

    procedure: Procedure
    differences: list[Difference] = field(default_factory=list)

    def reconciled(self, stored: Any, now: Any, path: str) -> Any:
        """`now`, but with the stored value wherever the two agree, so that a processor's rounding
        turns no printed digit. Only numbers and verdicts can differ: later software may word
        things anew, or add to them.
        """
        if isinstance(stored, dict) and isinstance(now, dict):
            merged = {
                key: self.reconciled(value, now.get(key), f"{path}.{key}".lstrip("."))
                for key, value in stored.items()
            }
            return {key: merged.get(key, now[key]) for key in (*stored, *now) if key in now}
        if isinstance(stored, list) and isinstance(now, list):
            items = _by_name(now)
            merged = self.reconciled(_by_name(stored), items, path)
            return [merged[key] for key in items]
        if isinstance(stored, str | None):
            return now
        if self._is_same(stored, now, path):
            return stored
        self.differences.append(Difference(path, stored, now))
        return now

    def _is_same(self, stored: Any, now: Any, path: str) -> bool:
        are_numbers = isinstance(stored, int | float) and isinstance(now, int | float)
        if isinstance(stored, bool) or not are_numbers:
            return bool(stored == now)
        tolerance = self.procedure.tolerance(path)
        return math.isclose(stored, now, rel_tol=tolerance.relative, abs_tol=tolerance.absolute)


def _by_name(items: list[Any]) -> dict[Any, Any]:
    """Each item under its "name" if it has one of its own, and otherwise under its index."""
    keyed = {}
    for index, item in enumerate(items):
        is_named = isinstance(item, dict) and "name" in item and item["name"] not in keyed
        keyed[item["name"] if is_named else index] = item
    return keyed
