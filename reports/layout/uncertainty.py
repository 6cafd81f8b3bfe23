"""What every report on an SPRT says of its uncertainty, on either scale."""

import math
from collections.abc import Sequence

from reports.layout.types import PrintedCoverage, RTpwUncertainty
from thermometry import formatting
from thermometry.uncertainty import water
from thermometry.uncertainty.coverage import probability_of

INSTABILITY = "The thermometer's own instability, as its R(TPW) showed it, is a component."


def coverage(k: float = 2.0, degrees_of_freedom: float | None = None) -> PrintedCoverage:
    probability = probability_of(k, degrees_of_freedom or math.inf)
    if probability < 0.985:
        decimals = 2  # k = 2 gives 95.45 %, which everyone calls 95 %
    elif probability < 0.9994:
        decimals = 3
    else:
        decimals = 6
    return {
        "k": formatting.plain(round(k, 2)),
        "probability": formatting.plain(round(probability, decimals)),
    }


def of_r_tpw(
    symbol: str, r_tpw_ohm: float, size_mk: float | None, k: float = 2.0
) -> RTpwUncertainty:
    """The uncertainty of the resistance that W is a ratio to, and which U holds for what."""
    symbol = symbol.replace(" ", "\u00a0")
    for_w = f"U of W holds for a temperature found from W, with your own {symbol}."
    if size_mk is None:
        return {
            "note": f"{for_w} {symbol} and the other resistances in ohms have no stated "
            "uncertainty, since that of the reference resistor was not recorded."
        }
    size_ppm = size_mk / water.ppm_as_mk(1.0)
    expanded_mk = formatting.uncertainty(size_mk)
    expanded_ohm = formatting.uncertainty(1e-6 * size_ppm * r_tpw_ohm)
    expanded_ppm = formatting.uncertainty(size_ppm)
    covered = coverage(k)
    note = (
        f"U of {symbol} is {expanded_ohm} Ω (k = {covered['k']}), which is "
        f"{expanded_ppm} µΩ/Ω or {expanded_mk} mK. It holds the water point, the "
        f"reference resistor and its drift, and the change during calibration. {for_w} U of R "
        f"holds for one found from a resistance in ohms, with this report's {symbol}."
    )
    return {
        "expanded_mk": expanded_mk,
        "expanded_ohm": expanded_ohm,
        "expanded_ppm": expanded_ppm,
        **covered,
        "note": note,
    }


def allowance_for_failures(missed: Sequence[str]) -> str:
    """The sentence for the notice of unmet criteria. `missed` names each miss that counts."""
    if not missed:
        return "The uncertainties hold the observed changes of R(TPW), and nothing more for this."
    return f"The miss is added in full to the total uncertainty: {'; '.join(missed)}."
