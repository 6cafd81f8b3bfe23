"""The uncertainty of an SPRT job, by its service's kind of budget."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from calibration.sprt import elementary, snapshot_reading
from thermometry import sprt, uncertainty
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.instability import WaterHistory
from thermometry.uncertainty import Budget, Coverage, evaluation, water
from thermometry.uncertainty.budgets import Tabulated
from thermometry.uncertainty.evaluation import Allowances, PointBudgets
from thermometry.uncertainty.stated import PointCovariance

METHODS = {
    "tabulated": "Tabulated: each cell's budget, with the water cell common to all",
    "elementary": "Elementary: this calibration's own inputs, with their correlations",
}
_Stored = Mapping[str, Any]


def method_of(parameters: _Stored) -> str:
    return str(parameters.get("budget", "tabulated"))


def evaluate(
    inputs: _Stored, result: sprt.Result, histories: Sequence[WaterHistory]
) -> dict[str, Any]:
    method = method_of(inputs["service"]["parameters"])
    used = [cell["uncertainty"] for cell in inputs["cells"].values() if "uncertainty" in cell]
    described: dict[str, Any] = {"method": method}
    if method == "elementary":
        used += [elementary.system_budget(inputs, each) for each in inputs["measurements"]]
        budgets, described["covariances"] = _elementary(inputs, result, used)
    else:
        resistor_ppm = snapshot_reading.resistor_ppm(inputs)
        budgets = PointBudgets.of_tables(
            snapshot_reading.tables(inputs), resistor_ppm, len(histories)
        )
    allowances = _allowances(inputs["limits"], result.subranges, list(budgets.rules))
    found = evaluation.evaluate(result, histories, budgets, allowances)
    found["budget"] |= described | {"versions": sorted({b["title"] for b in used if b["title"]})}
    if method == "elementary":  # whose figure for TPW has always been that of R(273.16 K)
        found["fixed_points_mk"]["TPW"] = found["budget"]["r_tpw"]["expanded_mk"]
    return found


def largest_at_k_2_mk(results: _Stored, *, of_resistance: bool = False) -> float:
    """Over the range of use. That of W stands in where a resistance has none."""
    sizes_mk = []
    for subrange in evaluation.stated(results):
        size_mk = subrange.maximum_in_use_mk()
        if of_resistance:
            size_mk = max(size_mk, subrange.maximum_of_resistance_mk() or 0.0)
        sizes_mk.append(size_mk * max(1, 2 / subrange.coverage_at_maxima()[1]))
    return max(sizes_mk)


def _allowances(limits: _Stored, subranges: Sequence[str], points: Sequence[str]) -> Allowances:
    return Allowances(
        {
            name: (limits[f"non_uniqueness_1_{name}_mk"], limits[f"non_uniqueness_3_{name}_mk"])
            for name in subranges
        },
        {name: limits.get(f"extrapolation_{name}_mk", 0.0) for name in subranges},
        {
            name: limits.get(f"capability_{name}_mk", 0.0)
            for name in (*map(scale_point, points), *subranges)
        },
    )


def _elementary(
    inputs: _Stored, result: sprt.Result, used: Sequence[_Stored]
) -> tuple[PointBudgets, list[dict[str, Any]]]:
    """The budgets, and for each current the covariance of the W values and coefficients."""
    drift = {"TPW": water.ppm_as_mk(snapshot_reading.resistor_drift_ppm(inputs))}
    by_set, matrices = [], []
    for fitted in result.calibrations:
        found = elementary.inputs_of(inputs, fitted.current_ma)
        linear = uncertainty.propagate(found.model(result.subranges))
        names = [*found.points, *fitted.coefficients]
        matrices.append({"of": names, "matrix": linear.covariance(names).tolist()})
        # One water cell gives more between the points, and its visits taken apart give more
        # where their weights differ in sign. The larger is stated.
        as_one = elementary.inputs_of(inputs, fitted.current_ma, is_water_one=True)
        models = (linear, uncertainty.propagate(as_one.model()))
        by_set.append([PointCovariance.of_model(m, found.points).plus(drift) for m in models])
    rules = sorted({Coverage(**each["coverage"]) for each in used}, key=repr)
    by_point = dict.fromkeys(by_set[0][0].points, rules)
    return PointBudgets(by_set, by_point, _water_cell(inputs), has_resistor=True), matrices


def _water_cell(inputs: _Stored) -> Tabulated:
    """The larger of what the two methods count of it."""
    tables = [snapshot_reading.tables(inputs)["TPW"]]
    for cell in (each for each in inputs["cells"].values() if each["point"] == "TPW"):
        budget = Budget.from_json(cell["uncertainty"])
        modelled = [
            replace(c, used_in="both") for c in budget.components if c.used_in != "tabulated"
        ]
        if modelled:
            tables.append(Budget(modelled, budget.coverage).at_cell("TPW", cell["conditions"]))
    return max(tables, key=lambda table: table.expanded_mk)
