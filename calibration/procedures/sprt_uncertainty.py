"""The uncertainty of an SPRT job, by its service's kind of budget."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from calibration.procedures import sprt_elementary
from thermometry import sprt, uncertainty
from thermometry.its90.fixed_points import scale_point
from thermometry.its90.subranges import combine, defining_points
from thermometry.uncertainty import Budget, Coverage
from thermometry.uncertainty.budgets import Tabulated, finite_or_none
from thermometry.uncertainty.propagation import defining_only
from thermometry.uncertainty.stated import (
    Expanded,
    PointCovariance,
    StatedUncertainty,
    expand,
    least_stated_mk,
)

METHODS = {
    "tabulated": "Tabulated: each cell's budget, with the points independent",
    "elementary": "Elementary: this calibration's own inputs, with their correlations",
}
_Stored = Mapping[str, Any]


def method_of(parameters: _Stored) -> str:
    return str(parameters.get("budget", "tabulated"))


def evaluate(inputs: _Stored, result: sprt.Result) -> dict[str, Any]:
    limits, method = inputs["limits"], method_of(inputs["service"]["parameters"])
    budget, at_points = (_elementary if method == "elementary" else _tabulated)(inputs, result)
    names = [*map(scale_point, at_points), *result.subranges]
    capability_mk = {name: limits.get(f"capability_{name}_mk", 0.0) for name in names}
    points, sizes_mk = {}, {}
    for point, each in at_points.items():
        least_mk = float(least_stated_mk(capability_mk[scale_point(point)], each.k))
        sizes_mk[point] = max(float(each.size_mk), least_mk)
        points[point] = {
            "k": float(each.k),
            "degrees_of_freedom": finite_or_none(float(each.degrees_of_freedom)),
            "is_raised": least_mk > float(each.size_mk),
        }
    # The allowance for extrapolation is given at k = 2.
    widening = max(1, *(float(each.k) / 2 for each in at_points.values()))
    subranges = [
        uncertainty.SubrangeUncertainty(
            name,
            defining_only(name, sizes_mk),
            limits[f"non_uniqueness_1_{name}_mk"],
            limits[f"non_uniqueness_3_{name}_mk"],
            widening * limits.get(f"extrapolation_{name}_mk", 0.0),
        )
        for name in result.subranges
    ]
    return {
        "fixed_points_mk": sizes_mk,
        "uncertainty": [asdict(each) for each in subranges],
        "budget": budget | {"method": method, "points": points, "capability_mk": capability_mk},
    }


def stated(results: _Stored) -> list[uncertainty.SubrangeUncertainty]:
    """Each subrange's uncertainty, from stored results."""
    if not (budget := results.get("budget")):
        return [uncertainty.SubrangeUncertainty(**each) for each in results["uncertainty"]]
    shared = {
        "sets": [PointCovariance(**each) for each in budget["sets"]],
        "rules": [Coverage(**each) for each in budget["rules"]],
        "capability_mk": budget["capability_mk"],
    }
    return [StatedUncertainty(**each, **shared) for each in results["uncertainty"]]


def largest_at_k_2_mk(results: _Stored) -> float:
    """Over the range of use."""
    return max(
        e.maximum_in_use_mk() * max(1, 2 / e.coverage_at_maxima()[1]) for e in stated(results)
    )


def _described(
    sets: Sequence[PointCovariance], rules: Sequence[Coverage], used: Sequence[_Stored]
) -> dict[str, Any]:
    return {
        "sets": [asdict(each) for each in sets],
        "rules": [asdict(each) for each in dict.fromkeys(rules)],
        "versions": sorted({each["title"] for each in used if each["title"]}),
    }


def table_of(cell: _Stored) -> Tabulated:
    if "uncertainty" in cell:
        return Budget.from_json(cell["uncertainty"]).at_cell(cell["point"], cell["conditions"])
    whole = uncertainty.Component("All", cell["expanded_uncertainty_mk"] / 2)  # an early snapshot
    return Tabulated([(whole, whole.size)], Coverage(factor=2.0))


def _tabulated(inputs: _Stored, result: sprt.Result) -> tuple[dict[str, Any], dict[str, Expanded]]:
    tables: dict[str, Tabulated] = {}
    for measurement in inputs["measurements"]:
        table, point = table_of(inputs["cells"][str(measurement["cell"])]), measurement["point"]
        # The larger, where two cells served one point.
        tables[point] = max(tables.get(point, table), table, key=lambda each: each.expanded_mk)
    defining = defining_points(combine(result.subranges))
    rules = [each.coverage for point, each in tables.items() if scale_point(point) in defining]
    used = [cell["uncertainty"] for cell in inputs["cells"].values() if "uncertainty" in cell]
    at_points = {
        point: Expanded(*np.array([each.expanded_mk, each.k, each.degrees_of_freedom]))
        for point, each in tables.items()
    }
    return _described([PointCovariance.of_tables(tables)], rules, used), at_points


def _elementary(inputs: _Stored, result: sprt.Result) -> tuple[dict[str, Any], dict[str, Expanded]]:
    sets, covariances = [], []
    for fitted in result.calibrations:
        found = sprt_elementary.inputs_of(inputs, fitted.current_ma)
        linear = uncertainty.propagate(found.model(result.subranges))
        sets.append(PointCovariance.of_model(linear, found.points))
        names = [*found.points, *fitted.coefficients]
        covariances.append({"of": names, "matrix": linear.covariance(names).tolist()})
    used = [cell["uncertainty"] for cell in inputs["cells"].values()]
    used += [sprt_elementary.system_budget(inputs, each) for each in inputs["measurements"]]
    rules = sorted({Coverage(**each["coverage"]) for each in used}, key=repr)
    alone = dict(zip(sets[0].points, np.eye(len(sets[0].points)), strict=True))
    at_points = {point: expand(sets, rules, weights) for point, weights in alone.items()}
    return _described(sets, rules, used) | {"covariances": covariances}, at_points
