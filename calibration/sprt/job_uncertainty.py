"""The uncertainty of an SPRT job, by its service's kind of budget."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from calibration.sprt import elementary, snapshot_reading
from calibration.sprt.types import SprtParameters, SprtSnapshot
from instruments.types.equipment import AppliedBudget
from thermometry import sprt, uncertainty
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.instability import WaterHistory
from thermometry.uncertainty import Budget, Coverage, evaluation, water
from thermometry.uncertainty.budgets import Tabulated
from thermometry.uncertainty.evaluation import Allowances, PointBudgets
from thermometry.uncertainty.stated import PointCovariance
from thermometry.uncertainty.types import Evaluated, NamedCovariance

METHODS = {
    "tabulated": "Tabulated: each cell's budget, with the water cell common to all",
    "elementary": "Elementary: this calibration's own inputs, with their correlations",
}


def method_of(parameters: SprtParameters) -> str:
    return parameters.get("budget", "tabulated")


def evaluate(
    inputs: SprtSnapshot, result: sprt.Result, histories: Sequence[WaterHistory]
) -> Evaluated:
    method = method_of(inputs["service"]["parameters"])
    used = [cell["uncertainty"] for cell in inputs["cells"].values() if "uncertainty" in cell]
    if method == "elementary":
        used += [elementary.system_budget(inputs, stored) for stored in inputs["measurements"]]
        budgets, covariances = _elementary(inputs, result, used)
    else:
        resistor_ppm = snapshot_reading.resistor_ppm(inputs)
        budgets = PointBudgets.of_tables(
            snapshot_reading.tables(inputs), resistor_ppm, len(histories)
        )
    allowances = _allowances(inputs["limits"], result.subranges, list(budgets.rules))
    evaluated = evaluation.evaluate(result, histories, budgets, allowances)
    budget = evaluated["budget"]
    budget["method"] = method
    if method == "elementary":
        budget["covariances"] = covariances
        # This method's figure for TPW is that of R(273.16 K).
        assert budget["r_tpw"] is not None, "the elementary model always has a resistor"
        evaluated["fixed_points_mk"]["TPW"] = budget["r_tpw"]["expanded_mk"]
    budget["versions"] = sorted({applied["title"] for applied in used if applied["title"]})
    return evaluated


def largest_at_k_2_mk(results: Evaluated, *, of_resistance: bool = False) -> float:
    """The largest uncertainty over the range of use. Where that of a resistance is asked for and
    is not known, that of W stands in.
    """
    sizes_mk = []
    for subrange in evaluation.stated(results):
        size_mk = subrange.maximum_in_use_mk()
        if of_resistance:
            size_mk = max(size_mk, subrange.maximum_of_resistance_mk() or 0.0)
        _, k_in_use = subrange.coverage_at_maxima()
        sizes_mk.append(size_mk * max(1, 2 / k_in_use))
    return max(sizes_mk)


def _allowances(
    limits: Mapping[str, float], subranges: Sequence[str], points: Sequence[str]
) -> Allowances:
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
    inputs: SprtSnapshot, result: sprt.Result, used: Sequence[AppliedBudget]
) -> tuple[PointBudgets, list[NamedCovariance]]:
    """The budgets, and for each current the covariance of the W values and coefficients."""
    drift_mk = {"TPW": water.ppm_as_mk(snapshot_reading.resistor_drift_ppm(inputs))}
    by_set = []
    matrices: list[NamedCovariance] = []
    for fitted in result.calibrations:
        by_visit = elementary.inputs_of(inputs, fitted.current_ma)
        linear = uncertainty.propagate(by_visit.model(result.subranges))
        names = [*by_visit.points, *fitted.coefficients]
        matrices.append({"of": names, "matrix": linear.covariance(names).tolist()})
        # One water cell gives more between the points, and its visits taken apart give more
        # where their weights differ in sign. The larger is stated.
        as_one = elementary.inputs_of(inputs, fitted.current_ma, is_water_one=True)
        models = (linear, uncertainty.propagate(as_one.model()))
        by_set.append(
            [PointCovariance.of_model(model, by_visit.points).plus(drift_mk) for model in models]
        )
    rules = sorted({Coverage(**applied["coverage"]) for applied in used}, key=repr)
    by_point = dict.fromkeys(by_set[0][0].points, rules)
    return PointBudgets(by_set, by_point, _water_cell(inputs), has_resistor=True), matrices


def _water_cell(inputs: SprtSnapshot) -> Tabulated:
    """The water cell's budget as the two methods count it, whichever is the larger."""
    tables = [snapshot_reading.tables(inputs)["TPW"]]
    water_cells = [cell for cell in inputs["cells"].values() if cell["point"] == "TPW"]
    for cell in water_cells:
        budget = Budget.from_json(cell["uncertainty"])
        modelled = [
            replace(component, used_in="both")
            for component in budget.components
            if component.used_in != "tabulated"
        ]
        if modelled:
            tables.append(Budget(modelled, budget.coverage).at_cell("TPW", cell["conditions"]))
    return max(tables, key=lambda table: table.expanded_mk)
