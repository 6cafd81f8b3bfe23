"""The uncertainties that an ITS-90 report tabulates, unrounded."""

from collections.abc import Sequence

import numpy as np

from thermometry._arrays import Array
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine
from thermometry.uncertainty import evaluation
from thermometry.uncertainty.budgets import finite_or_none
from thermometry.uncertainty.propagation import SubrangeUncertainty, round_temperatures_k
from thermometry.uncertainty.stated import StatedUncertainty
from thermometry.uncertainty.types import Evaluated, FigureRow, Figures

_MOST_ROWS = 28


def as_json(results: Evaluated) -> Figures:
    """The "uncertainty" of `fit`'s JSON, from stored results."""
    points = evaluation.at_points(results)
    return {
        "points_mk": {point: at_point["expanded_mk"] for point, at_point in points.items()},
        "r_tpw_mk": evaluation.r_tpw_mk(results),
        "rows": rows(evaluation.stated(results)),
    }


def rows(budgets: Sequence[SubrangeUncertainty]) -> list[FigureRow]:
    subranges = combine([budget.subrange for budget in budgets])
    t90_k = np.array(round_temperatures_k(subranges, _MOST_ROWS))
    is_lower = t90_k <= subranges[0].defined_range_k[1]
    return _rows(budgets[0], t90_k[is_lower]) + _rows(budgets[-1], t90_k[~is_lower])


def _rows(budget: SubrangeUncertainty, t90_k: Array) -> list[FigureRow]:
    if not len(t90_k):
        return []
    is_raised = np.full(len(t90_k), False)
    if isinstance(budget, StatedUncertainty):
        is_raised = budget.is_raised(t90_k)
    points_mk = budget.from_points_mk(t90_k)
    total_mk = budget.total_mk(t90_k)
    resistance_mk = budget.of_resistance_mk(t90_k)
    k, freedom = budget.coverage(t90_k)
    is_extrapolated = budget.is_extrapolated(t90_k)
    return [
        {
            "t90_c": round(at_k - ZERO_CELSIUS_K, 6),
            "subrange": budget.subrange,
            "points_mk": float(points_mk[index]),
            "total_mk": float(total_mk[index]),
            "resistance_mk": None if resistance_mk is None else float(resistance_mk[index]),
            "k": float(k[index]),
            "degrees_of_freedom": finite_or_none(float(freedom[index])),
            "is_extrapolated": bool(is_extrapolated[index]),
            "is_raised": bool(is_raised[index]),
        }
        for index, at_k in enumerate(t90_k.tolist())
    ]
