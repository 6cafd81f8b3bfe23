"""What an SPRT's report says of its uncertainty, rounded and written out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thermometry import formatting, uncertainty
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.its90.subranges import combine
from thermometry.uncertainty.coverage import probability_of
from thermometry.uncertainty.propagation import SubrangeUncertainty, round_temperatures_k
from thermometry.uncertainty.stated import StatedUncertainty

USER_TPW_MK = 0.1
_METHODS = {
    "tabulated": "They come from the laboratory's tabulated budget for each cell. Each fixed "
    "point's uncertainty is carried through the deviation function with the other points taken as "
    "exact, and the parts are combined as a root sum of squares.",
    "elementary": "They come from this calibration's own elementary inputs, with their "
    "correlations, by the model of Gaiță and Iliescu, and hold for every current given. At the "
    "water triple point, U is that of R(273.16 K), and includes the reference resistor.",
    "given": "Each fixed point's uncertainty is carried through the deviation function with the "
    "other points taken as exact, and the parts are combined as a root sum of squares. No "
    "allowance is made for the non-uniqueness of the scale, or for extrapolation.",
}
_ALLOWANCES = (
    "The total also holds the subrange's largest non-uniqueness of types I and III, and the "
    "laboratory's allowance for extrapolation where there is one."
)
_RAISED = "Values below the laboratory's declared best capability are raised to it (* in the PDF)."


def coverage(k: float = 2.0, degrees_of_freedom: float | None = None) -> dict[str, Any]:
    probability = probability_of(k, degrees_of_freedom or math.inf)
    # k = 2 gives 95.45 %, which everyone calls 95 %.
    decimals = 2 if probability < 0.985 else 3 if probability < 0.9994 else 6
    return {
        "k": formatting.plain(round(k, 2)),
        "probability": formatting.plain(round(probability, decimals)),
    }


def rows(budgets: Sequence[SubrangeUncertainty]) -> list[dict[str, Any]]:
    if not budgets:
        return []
    subranges = combine([each.subrange for each in budgets])
    t90_k = np.array(round_temperatures_k(subranges, 28))
    is_lower = t90_k <= subranges[0].defined_range_k[1]
    return _rows(budgets[0], t90_k[is_lower]) + _rows(budgets[-1], t90_k[~is_lower])


def _rows(budget: SubrangeUncertainty, t90_k: Any) -> list[dict[str, Any]]:
    is_raised = budget.is_raised(t90_k) if isinstance(budget, StatedUncertainty) else t90_k < 0
    points_mk, total_mk = budget.from_points_mk(t90_k), budget.total_mk(t90_k)
    (k, freedom), is_extrapolated = budget.coverage(t90_k), budget.is_extrapolated(t90_k)
    return [
        {
            "t90_c": formatting.plain(round(each - ZERO_CELSIUS_K, 6)),
            "subrange": budget.subrange,
            "is_extrapolated": bool(is_extrapolated[index]),
            "is_raised": bool(is_raised[index]),
            "points_mk": _small(points_mk[index]),
            "total_mk": _small(total_mk[index]),
            "user_tpw_mk": _small(uncertainty.user_tpw_mk(USER_TPW_MK, each)),
            **coverage(float(k[index]), float(freedom[index])),
        }
        for index, each in enumerate(t90_k.tolist())
    ]


def _small(size_mk: float) -> str:
    """Near the water point it vanishes, and two digits of nothing would mislead."""
    return formatting.uncertainty(size_mk) if size_mk >= 0.01 else "< 0.01"


def statement(budget: Mapping[str, Any], stated: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """`stated` are the rows of both tables: the fixed points, and the temperatures."""
    factors = {each["k"] for each in stated}
    percents = sorted({round(100 * float(each["probability"]), 4) for each in stated})
    k = factors.pop() if len(factors) == 1 else ""
    factor = f"a coverage factor k = {k}" if k else "the coverage factor k beside it"
    probability = " to ".join(f"{each:g} %" for each in dict.fromkeys(percents[:1] + percents[-1:]))
    sentences = [
        f"Every uncertainty here is expanded with {factor}, for a coverage probability of about "
        f"{probability}.",
        _METHODS[budget["method"]],
        *[_ALLOWANCES] * (budget["method"] != "given"),
        *[_RAISED] * any(each["is_raised"] for each in stated),
    ]
    return {
        "k": k,
        "uncertainty_note": " ".join(sentences),
        "budget_method": budget["method"],
        "budget_versions": budget.get("versions", []),
    }
