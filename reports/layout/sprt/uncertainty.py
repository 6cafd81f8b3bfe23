"""What an SPRT's report says of its uncertainty, rounded and written out."""

import math
from collections.abc import Mapping, Sequence
from typing import cast

from reports.layout.sprt.types import (
    OnFailures,
    PartSizes,
    Point,
    PointParts,
    UncertaintyRow,
    UncertaintyStatement,
)
from reports.layout.uncertainty import INSTABILITY, allowance_for_failures, coverage
from thermometry import formatting, uncertainty
from thermometry.its90.fixed_points import FIXED_POINTS, ZERO_CELSIUS_K
from thermometry.uncertainty import water
from thermometry.uncertainty.types import (
    EvaluatedBudget,
    FigureRow,
    PointUncertainty,
    StoredMiss,
)

USER_TPW_MK = 0.1
_PROPAGATION = (
    "Each fixed point's uncertainty is carried through the deviation function with the other "
    "points taken as exact, and the parts are combined as a root sum of squares."
)
_METHODS = {
    "tabulated": f"They come from the laboratory's tabulated budget for each cell. {_PROPAGATION}",
    "elementary": "They come from this calibration's own elementary inputs, with their "
    "correlations, by the model of Gaiță and Iliescu, and hold for every current given.",
    "given": _PROPAGATION,
}
_WATER = (
    "The water cell is common to all points, and no total is less than the water point's own U."
)
_ALLOWANCES = (
    "The total also holds the subrange's largest non-uniqueness of types I and III, and the "
    "laboratory's allowance for extrapolation where there is one."
)
_PUBLISHED_ALLOWANCES = (
    "The total also holds the non-uniqueness and extrapolation of NIST SP 250-81, Tables 15 and "
    "17. A subrange that goes below argon is given the argon subrange's non-uniqueness."
)
_RAISED = (
    "Values below the laboratory's declared best capability are raised to it, and the printed "
    "tables mark them with *."
)
# An analysis by the first release has no separate figure for a resistance.
_WATER_ROW = "At the water triple point, U is that of R(273.16 K), with the reference resistor."


def row_as_text(row: FigureRow) -> UncertaintyRow:
    user_mk = uncertainty.user_tpw_mk(USER_TPW_MK, row["t90_c"] + ZERO_CELSIUS_K)
    return {
        "subrange": row["subrange"],
        "is_extrapolated": row["is_extrapolated"],
        "is_raised": row["is_raised"],
        "t90_c": formatting.plain(row["t90_c"]),
        "points_mk": _size(row["points_mk"]),
        "total_mk": _size(row["total_mk"]),
        "resistance_mk": _size(row["resistance_mk"]) if row["resistance_mk"] else "",
        "user_tpw_mk": _size(user_mk),
        **coverage(row["k"], row["degrees_of_freedom"]),
    }


def _size(size_mk: float) -> str:
    """A size near zero is given as a bound, since two digits of it would mislead."""
    return formatting.uncertainty(size_mk) if size_mk >= 0.01 else "< 0.01"


def parts(budget: EvaluatedBudget) -> list[PointParts]:
    """What each fixed point's uncertainty is made of, coldest first."""
    names = [name for name, point in budget["points"].items() if "parts_mk" in point]
    return [
        _parts_of(name, budget["points"][name], budget.get("r_tpw"))
        for name in sorted(names, key=_t90_k)
    ]


def _parts_of(name: str, point: PointUncertainty, r_tpw: PointUncertainty | None) -> PointParts:
    # The parts keep the order in which they are stored.
    sizes_mk = cast(Mapping[str, float], point["parts_mk"])
    sizes = {part: formatting.fixed(size_mk, 3) for part, size_mk in sizes_mk.items()}
    row: PointParts = {
        **cast(PartSizes, sizes),
        "name": name,
        "w_mk": formatting.uncertainty(point["expanded_mk"]),
        "is_raised": point["is_raised"],
    }
    if r_tpw:
        from_ohm_mk = r_tpw["expanded_mk"] * float(water.sensitivity(_t90_k(name)))
        row["resistance_mk"] = formatting.uncertainty(math.hypot(point["expanded_mk"], from_ohm_mk))
    return row


def _t90_k(point: str) -> float:
    return FIXED_POINTS[point].t90_k


def statement(
    method: str, budget: EvaluatedBudget | None, rows: Sequence[Point | UncertaintyRow]
) -> UncertaintyStatement:
    """`rows` are those of both tables: the fixed points, and the temperatures."""
    factors = {row["k"] for row in rows}
    k = factors.pop() if len(factors) == 1 else ""
    factor = f"a coverage factor k = {k}" if k else "the coverage factor k beside it"
    sentences = [
        f"Every uncertainty here is expanded with {factor}, for a coverage probability of about "
        f"{_probability(rows)}.",
        _METHODS[method],
    ]
    if budget and budget.get("water_mk"):
        sentences.append(_WATER)
    misses = budget.get("misses") if budget else None
    if misses is not None:
        sentences.append(INSTABILITY)
    elif method == "elementary":
        sentences.append(_WATER_ROW)
    sentences.append(_PUBLISHED_ALLOWANCES if method == "given" else _ALLOWANCES)

    on_failures: OnFailures = {}
    if misses is not None:
        if missed := _missed(misses):
            sentences.append(f"A check point failed its limit. {missed}")
            on_failures["points_note"] = (
                "It does not hold the check point's miss, which the totals do."
            )
        on_failures["failure_allowance"] = missed or allowance_for_failures([])
    if any(row["is_raised"] for row in rows):
        sentences.append(_RAISED)
    return {
        "k": k,
        "budget_method": method,
        **on_failures,
        "uncertainty_note": " ".join(sentences),
        "budget_versions": budget.get("versions", []) if budget else [],
    }


def _probability(rows: Sequence[Point | UncertaintyRow]) -> str:
    percents = [round(100 * float(row["probability"]), 4) for row in rows]
    low = min(percents)
    high = max(percents)
    return f"{low:g} %" if low == high else f"{low:g} % to {high:g} %"


def _missed(misses: Mapping[str, StoredMiss]) -> str:
    """What is added to the totals for the check points that failed; empty if none did."""
    failed = {name: misses[name] for name in sorted(misses) if misses[name]["size_mk"]}
    if not failed:
        return ""
    sizes = [
        f"{formatting.uncertainty(miss['size_mk'])} mK throughout {subrange}"
        for subrange, miss in failed.items()
    ]
    sentences = [allowance_for_failures(sizes)]
    for miss in failed.values():
        if miss["blamed_mk"]:
            sentences.append(
                f"Wherever an error of {_errors(miss['blamed_mk'])} would have a larger effect, "
                "that is added instead."
            )
        if miss["suspected_mk"]:
            sentences.append(
                f"An error of {_errors(miss['suspected_mk'])} would also explain the miss, and is "
                "not allowed for."
            )
    return " ".join(sentences)


def _errors(sizes_mk: Mapping[str, float]) -> str:
    return " or ".join(
        f"{formatting.uncertainty(sizes_mk[point])} mK at {point}"
        for point in sorted(sizes_mk, key=_t90_k)
    )
