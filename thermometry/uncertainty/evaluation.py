"""From the budgets and the readings of an ITS-90 calibration to what its report states."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from thermometry import sprt
from thermometry._arrays import as_array
from thermometry.its90.fixed_points import FIXED_POINTS, scale_point
from thermometry.its90.subranges import combine, defining_points
from thermometry.sprt.instability import WaterHistory
from thermometry.uncertainty import misses, water
from thermometry.uncertainty.budgets import Tabulated, finite_or_none
from thermometry.uncertainty.coverage import Coverage
from thermometry.uncertainty.propagation import SubrangeUncertainty, defining_only
from thermometry.uncertainty.stated import (
    Expanded,
    PointCovariance,
    StatedUncertainty,
    expand,
    least_stated_mk,
)
from thermometry.uncertainty.types import Evaluated, EvaluatedBudget, PointParts, PointUncertainty


@dataclass(frozen=True)
class PointBudgets:
    """What the laboratory's budgets give, before the thermometer's own behaviour is counted."""

    # Each coefficient set has one or more. In them, "TPW" stands for R(273.16 K).
    covariances: Sequence[Sequence[PointCovariance]]
    rules: Mapping[str, Sequence[Coverage]]  # by point
    water_cell: Tabulated | None
    has_resistor: bool  # without it, no resistance in ohms has an uncertainty
    # The water cell's standard uncertainty at each point, where it is known apart.
    shares_mk: Mapping[str, float] = field(default_factory=dict)

    @classmethod
    def of_tables(
        cls, tables: Mapping[str, Tabulated], resistor_ppm: float | None, set_count: int
    ) -> "PointBudgets":
        """The cells are independent, but one water cell divides them all."""
        water_cell = tables.get("TPW")
        own_tables = {
            point: water.without_share(tables[point]) for point in tables if point != "TPW"
        }
        covariance = PointCovariance.exact([*own_tables, "TPW"])
        for point, table in own_tables.items():
            covariance = covariance.plus({point: table.standard_mk}, table.degrees_of_freedom)
        water_mk = water_cell.standard_mk if water_cell else 0.0
        shares_mk = {
            point: water_mk * float(water.sensitivity(_t90_k(point))) for point in own_tables
        }
        shared_rules = []
        if water_cell:
            # A water cell that is too warm raises R(273.16 K), and so lowers every W.
            effects_mk = {point: -share_mk for point, share_mk in shares_mk.items()}
            effects_mk["TPW"] = water_mk
            covariance = covariance.plus(effects_mk, water_cell.degrees_of_freedom)
            shared_rules.append(water_cell.coverage)
        covariance = covariance.plus({"TPW": water.ppm_as_mk(resistor_ppm or 0.0)})
        rules = {point: [table.coverage, *shared_rules] for point, table in tables.items()}
        has_resistor = resistor_ppm is not None and water_cell is not None
        return cls([[covariance]] * set_count, rules, water_cell, has_resistor, shares_mk)


@dataclass(frozen=True)
class Allowances:
    """Expanded uncertainties at k = 2, by subrange. A capability may also be a point's."""

    non_uniqueness_mk: Mapping[str, tuple[float, float]]  # types I and III
    extrapolation_mk: Mapping[str, float]
    capability_mk: Mapping[str, float] = field(default_factory=dict)


def evaluate(
    result: sprt.Result,
    histories: Sequence[WaterHistory],
    budgets: PointBudgets,
    allowances: Allowances,
) -> Evaluated:
    """The uncertainty as an analysis stores it. `histories` has one for each coefficient set."""
    sets = [
        _with_instability(covariance, history)
        for history, covariances in zip(histories, budgets.covariances, strict=True)
        for covariance in covariances
    ]
    expanded = {point: _alone(point, sets, rules) for point, rules in budgets.rules.items()}
    # In the covariances, "TPW" is R(273.16 K). The point itself has the uncertainty of its cell.
    resistance = expanded.pop("TPW", None)
    if cell := budgets.water_cell:
        expanded["TPW"] = Expanded(*as_array([cell.expanded_mk, cell.k, cell.degrees_of_freedom]))
    points = {point: _raised(point, size, allowances) for point, size in expanded.items()}
    for point in points.keys() - {"TPW"}:
        points[point]["parts_mk"] = _parts_mk(point, budgets, histories)
    sizes_mk = {point: at_point["expanded_mk"] for point, at_point in points.items()}

    # The allowance for extrapolation is given at k = 2.
    widening = max(1, *(at_point["k"] / 2 for at_point in points.values()))
    subranges = [
        SubrangeUncertainty(
            name,
            defining_only(name, sizes_mk),
            *allowances.non_uniqueness_mk.get(name, (0.0, 0.0)),
            widening * allowances.extrapolation_mk.get(name, 0.0),
        )
        for name in result.subranges
    ]
    r_tpw = None
    if resistance and budgets.has_resistor:
        r_tpw = _raised("TPW", resistance, allowances)
        r_tpw["expanded_mk"] = max(r_tpw["expanded_mk"], sizes_mk["TPW"])
    budget: EvaluatedBudget = {
        "sets": [covariance.as_json() for covariance in sets],
        "rules": [rule.as_json() for rule in _rules_of_defining_points(result, budgets)],
        "points": points,
        "capability_mk": dict(allowances.capability_mk),
        "water_mk": budgets.water_cell.expanded_mk if budgets.water_cell else 0.0,
        "misses": {name: misses.within(name, result.checks).as_json() for name in result.subranges},
        "r_tpw": r_tpw,
    }
    return {
        "fixed_points_mk": sizes_mk,
        "uncertainty": [subrange.as_json() for subrange in subranges],
        "budget": budget,
    }


def stated(results: Evaluated) -> list[SubrangeUncertainty]:
    """Each subrange's uncertainty, from stored results. Earlier versions stored less."""
    budget = results.get("budget")
    if not budget:
        return [SubrangeUncertainty(**subrange) for subrange in results["uncertainty"]]
    missed = {name: misses.Miss(**miss) for name, miss in budget.get("misses", {}).items()}
    return [
        StatedUncertainty(
            **subrange,
            sets=[PointCovariance(**covariance) for covariance in budget["sets"]],
            rules=[Coverage(**rule) for rule in budget["rules"]],
            capability_mk=budget["capability_mk"],
            water_mk=budget.get("water_mk", 0.0),
            miss=missed.get(subrange["subrange"]),
            r_tpw_mk=r_tpw_mk(results),
        )
        for subrange in results["uncertainty"]
    ]


def r_tpw_mk(evaluated: Evaluated) -> float | None:
    """The expanded uncertainty of R(273.16 K), as a temperature; None if it is not known."""
    budget = evaluated.get("budget")
    r_tpw = budget.get("r_tpw") if budget else None
    return r_tpw["expanded_mk"] if r_tpw else None


def at_points(results: Evaluated) -> dict[str, PointUncertainty]:
    """Each fixed point's uncertainty, always with `expanded_mk`, from stored results."""
    stored = results["budget"]["points"] if "budget" in results else {}
    points = {}
    for point, size_mk in results["fixed_points_mk"].items():
        at_point: PointUncertainty = {
            "k": 2.0,
            "degrees_of_freedom": None,
            "is_raised": False,
            "expanded_mk": size_mk,
        }
        if point in stored:
            at_point.update(stored[point])
        points[point] = at_point
    return points


def _rules_of_defining_points(result: sprt.Result, budgets: PointBudgets) -> list[Coverage]:
    defining = defining_points(combine(result.subranges))
    rules: list[Coverage] = []
    for point, point_rules in budgets.rules.items():
        if scale_point(point) in defining:
            rules += point_rules
    return list(dict.fromkeys(rules))


def _t90_k(point: str) -> float:
    return FIXED_POINTS[point].t90_k


def _with_instability(covariance: PointCovariance, history: WaterHistory) -> PointCovariance:
    movements = {point: history.around(point) for point in covariance.points if point != "TPW"}
    for point, movement in movements.items():
        covariance = covariance.plus({point: movement.across_mk(_t90_k(point))})
    since_mk = {point: movement.since_mk(_t90_k(point)) for point, movement in movements.items()}
    return covariance.plus(since_mk).plus({"TPW": water.span_as_mk(history.span)})


def _alone(point: str, sets: Sequence[PointCovariance], rules: Sequence[Coverage]) -> Expanded:
    """The expanded uncertainty of one point by itself."""
    return expand(sets, rules, as_array([name == point for name in sets[0].points]))


def _raised(point: str, expanded: Expanded, allowances: Allowances) -> PointUncertainty:
    """A point's uncertainty, raised to the best capability if it is below that."""
    declared_mk = allowances.capability_mk.get(scale_point(point), 0.0)
    least_mk = float(least_stated_mk(declared_mk, expanded.k))
    return {
        "expanded_mk": max(float(expanded.size_mk), least_mk),
        "k": float(expanded.k),
        "degrees_of_freedom": finite_or_none(float(expanded.degrees_of_freedom)),
        "is_raised": least_mk > float(expanded.size_mk),
    }


def _parts_mk(point: str, budgets: PointBudgets, histories: Sequence[WaterHistory]) -> PointParts:
    """The parts of a point's uncertainty, at the current that gives the largest total."""
    t90_k = _t90_k(point)
    share_mk = budgets.shares_mk[point] if budgets.shares_mk else 0.0
    candidates: list[PointParts] = []
    for history, (covariance, *_) in zip(histories, budgets.covariances, strict=True):
        movement = history.around(point)
        index = covariance.points.index(point)
        own_mk2 = covariance.covariance_mk2[index][index] - share_mk**2
        instability_mk = math.hypot(movement.across_mk(t90_k), movement.since_mk(t90_k))
        candidates.append({"own": math.sqrt(max(own_mk2, 0)), "instability": instability_mk})
    largest = max(candidates, key=lambda parts: math.hypot(parts["own"], parts["instability"]))
    if budgets.shares_mk:
        return {"water": share_mk, **largest}
    return largest
