"""What an SPRT's report says of its uncertainty, rounded and written out."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from thermometry import formatting, uncertainty
from thermometry.its90.fixed_points import FIXED_POINTS, ZERO_CELSIUS_K
from thermometry.uncertainty import water
from thermometry.uncertainty.coverage import probability_of

_Stored = Mapping[str, Any]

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
INSTABILITY = "The thermometer's own instability, as its R(TPW) showed it, is a component."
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


def coverage(k: float = 2.0, degrees_of_freedom: float | None = None) -> dict[str, Any]:
    probability = probability_of(k, degrees_of_freedom or math.inf)
    # k = 2 gives 95.45 %, which everyone calls 95 %.
    decimals = 2 if probability < 0.985 else 3 if probability < 0.9994 else 6
    return {
        "k": formatting.plain(round(k, 2)),
        "probability": formatting.plain(round(probability, decimals)),
    }


def row_as_text(row: _Stored) -> dict[str, Any]:
    user_mk = uncertainty.user_tpw_mk(USER_TPW_MK, row["t90_c"] + ZERO_CELSIUS_K)
    return {
        **{name: row[name] for name in ("subrange", "is_extrapolated", "is_raised")},
        "t90_c": formatting.plain(row["t90_c"]),
        "points_mk": _small(row["points_mk"]),
        "total_mk": _small(row["total_mk"]),
        "resistance_mk": _small(row["resistance_mk"]) if row["resistance_mk"] else "",
        "user_tpw_mk": _small(user_mk),
        **coverage(row["k"], row["degrees_of_freedom"]),
    }


def _small(size_mk: float) -> str:
    """Two digits of next to nothing would mislead."""
    return formatting.uncertainty(size_mk) if size_mk >= 0.01 else "< 0.01"


def parts(budget: _Stored) -> list[dict[str, Any]]:
    """What each fixed point's uncertainty is made of, coldest first."""
    rows, r_tpw = [], budget.get("r_tpw")
    points = {name: each for name, each in budget.get("points", {}).items() if "parts_mk" in each}
    for name in sorted(points, key=lambda each: FIXED_POINTS[each].t90_k):
        own, sizes_mk = FIXED_POINTS[name], points[name]["parts_mk"]
        row: dict[str, Any] = {
            part: formatting.fixed(size_mk, 3) for part, size_mk in sizes_mk.items()
        }
        row |= {"name": name, "w_mk": formatting.uncertainty(points[name]["expanded_mk"])}
        row["is_raised"] = points[name]["is_raised"]
        if r_tpw:
            from_ohm_mk = r_tpw["expanded_mk"] * float(water.sensitivity(own.t90_k))
            total_mk = math.hypot(points[name]["expanded_mk"], from_ohm_mk)
            row["resistance_mk"] = formatting.uncertainty(total_mk)
        rows.append(row)
    return rows


def of_r_tpw(
    symbol: str, r_tpw_ohm: float, size_mk: float | None, k: float = 2.0
) -> dict[str, str]:
    """The uncertainty of the resistance that W is a ratio to, and which U holds for what."""
    symbol = symbol.replace(" ", "\u00a0")
    for_w = f"U of W holds for a temperature found from W, with your own {symbol}."
    if size_mk is None:
        return {
            "note": f"{for_w} {symbol} and the other resistances in ohms have no stated "
            "uncertainty, since that of the reference resistor was not recorded."
        }
    size_ppm = size_mk / water.ppm_as_mk(1.0)
    found = {
        "expanded_mk": formatting.uncertainty(size_mk),
        "expanded_ohm": formatting.uncertainty(1e-6 * size_ppm * r_tpw_ohm),
        "expanded_ppm": formatting.uncertainty(size_ppm),
        **coverage(k),
    }
    found["note"] = (
        f"U of {symbol} is {found['expanded_ohm']} Ω (k = {found['k']}), which is "
        f"{found['expanded_ppm']} µΩ/Ω or {found['expanded_mk']} mK. It holds the water point, the "
        f"reference resistor and its drift, and the change during calibration. {for_w} U of R "
        f"holds for one found from a resistance in ohms, with this report's {symbol}."
    )
    return found


def allowance_for_failures(missed: Sequence[str]) -> str:
    """For the notice of the criteria that were not met. `missed` names each miss that counts."""
    if not missed:
        return "The uncertainties hold the observed changes of R(TPW), and nothing more for this."
    return f"The miss is added in full to the total uncertainty: {'; '.join(missed)}."


def _missed(misses: _Stored) -> str:
    failed = {subrange: miss for subrange, miss in sorted(misses.items()) if miss["size_mk"]}
    sizes = [f"{formatting.uncertainty(m['size_mk'])} mK throughout {s}" for s, m in failed.items()]
    sentences = [allowance_for_failures(sizes)] if failed else []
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
    points = sorted(sizes_mk, key=lambda point: FIXED_POINTS[point].t90_k)
    return " or ".join(f"{formatting.uncertainty(sizes_mk[p])} mK at {p}" for p in points)


def statement(budget: _Stored, stated: Sequence[_Stored]) -> dict[str, Any]:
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
    ]
    found = {"k": k, "budget_method": budget["method"]}
    if budget.get("water_mk"):
        sentences.append(_WATER)
    if "misses" in budget:
        sentences.append(INSTABILITY)
    elif budget["method"] == "elementary":
        sentences.append(_WATER_ROW)
    sentences.append(_PUBLISHED_ALLOWANCES if budget["method"] == "given" else _ALLOWANCES)
    if missed := _missed(budget.get("misses", {})):
        sentences.append(f"A check point failed its limit. {missed}")
        found["points_note"] = "It does not hold the check point's miss, which the totals do."
    if "misses" in budget:
        found["failure_allowance"] = missed or allowance_for_failures([])
    if any(each["is_raised"] for each in stated):
        sentences.append(_RAISED)
    return found | {
        "uncertainty_note": " ".join(sentences),
        "budget_versions": budget.get("versions", []),
    }
