"""The sheet for entering the coefficients into a readout, and checking the entry.

The order and names are from the manuals of the Fluke 8508A (page 3-28) and 1502A (section 6.4.3).
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from reports.layout.sprt.types import Readout, ReadoutPair, ReadoutRow
from thermometry import formatting, its90, sprt, units
from thermometry.its90.fixed_points import ZERO_CELSIUS_K


class _Field(NamedTuple):
    side: str  # which subrange fills it
    letter: str  # that the coefficient's name starts with
    on_8508a: str
    on_1502a: str


_FIELDS = (
    _Field("upper", "a", "a+", "A"),
    _Field("upper", "b", "b+", "b"),
    _Field("upper", "c", "c+", "C"),
    _Field("upper", "d", "", "d"),
    _Field("lower", "a", "a−", "A4"),
    _Field("lower", "b", "b−", "b4"),
)


def content(result: sprt.Result, unit: str) -> Readout:
    entered = [_as_entered(fitted) for fitted in result.calibrations]
    subranges = [its90.SUBRANGES[name] for name in result.subranges]
    lowest = subranges[0]
    has_fields = not lowest.is_lower or lowest.name in ("Ar-TPW", "Hg-Ga")
    return {
        "has_fields": has_fields,
        "rows": _rows(entered, subranges) if has_fields else [],
        "pairs": [_pair(entered, t90_c, unit) for t90_c in _temperatures_c(subranges)],
        "other_unit": "" if unit == "C" else units.SYMBOLS[unit],
        "as_subrange_4_mk": _as_subrange_4_mk(entered) if lowest.name == "Hg-Ga" else "",
        "has_d": "d" in entered[0].coefficients,
    }


def _as_entered(fitted: sprt.CoefficientSet) -> its90.Calibration:
    """The calibration that the readout will hold, which has only the printed digits."""
    return its90.Calibration(
        float(formatting.resistance(fitted.r_tpw_ohm)),
        {name: float(formatting.coefficient(value)) for name, value in fitted.coefficients.items()},
    )


def _rows(
    entered: Sequence[its90.Calibration], subranges: Sequence[its90.Subrange]
) -> list[ReadoutRow]:
    lowest = subranges[0]
    highest = subranges[-1]
    names = {
        # Alone, Hg-Ga serves both sides of the water point.
        "upper": () if highest.name == "Ar-TPW" else highest.coefficients,
        "lower": lowest.coefficients if lowest.is_lower else (),
    }
    resistances = [formatting.resistance(calibration.r_tpw_ohm) for calibration in entered]
    rows: list[ReadoutRow] = [
        {"fields": ["Rtp", "R0.01"], "name": "R(273.16 K)", "texts": resistances}
    ]
    for field in _FIELDS:
        name = next((name for name in names[field.side] if name[0] == field.letter), "")
        texts = [
            formatting.coefficient(calibration.coefficients[name]) if name else "0"
            for calibration in entered
        ]
        fields = [field.on_8508a, field.on_1502a]
        rows.append({"fields": fields, "name": name or "not used", "texts": texts})
    return rows


def _temperatures_c(subranges: Sequence[its90.Subrange]) -> list[int]:
    """Three temperatures in each subrange, far enough out for every coefficient to show."""
    chosen_c: set[int] = set()
    for subrange in subranges:
        low_c, high_c = (end_k - ZERO_CELSIUS_K for end_k in subrange.defined_range_k)
        far_c = math.ceil(low_c) if subrange.is_lower else math.floor(high_c)
        chosen_c |= {round(far_c * part) for part in (1 / 3, 2 / 3, 1)}
        if subrange.name == "Hg-Ga" and len(subranges) == 1:
            chosen_c.add(math.floor(high_c))
    return sorted(chosen_c)


def _pair(entered: Sequence[its90.Calibration], t90_c: float, unit: str) -> ReadoutPair:
    t90_k = t90_c + ZERO_CELSIUS_K
    resistances_ohm = [calibration.resistance_ohm(t90_k) for calibration in entered]
    return {
        "t90_c": formatting.fixed(t90_c, 4),
        "in_other_unit": formatting.fixed(units.from_kelvin(t90_k, unit), 4),
        "texts": [formatting.resistance(resistance_ohm) for resistance_ohm in resistances_ohm],
    }


def _as_subrange_4_mk(entered: Sequence[its90.Calibration]) -> str:
    """The largest error of a readout that puts a5 and b5 into the function of a4 and b4."""
    t90_k = np.linspace(*its90.SUBRANGES["Hg-Ga"].use_range_k, 50)
    t90_k = t90_k[t90_k < ZERO_CELSIUS_K]
    worst_k = 0.0
    for calibration in entered:
        misplaced = {"a4": calibration.coefficients["a5"], "b4": calibration.coefficients["b5"]}
        in_readout = its90.Calibration(calibration.r_tpw_ohm, misplaced)
        read_k = in_readout.temperature_k(calibration.resistance_ohm(t90_k))
        worst_k = max(worst_k, float(np.abs(read_k - t90_k).max()))
    rounded_up_mk = math.ceil(1e5 * worst_k + 1e-9) / 100
    return formatting.fixed(rounded_up_mk, 2)
