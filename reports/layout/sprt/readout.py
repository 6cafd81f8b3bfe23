"""The sheet for entering the coefficients into a readout, and checking the entry.

The order and names are from the manuals of the Fluke 8508A (page 3-28) and 1502A (section 6.4.3).
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from thermometry import formatting, its90, sprt, units
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

# The subrange that fills each field, the coefficient's letter, and its name on the two readouts.
_FIELDS = (
    ("upper", "a", "a+", "A"),
    ("upper", "b", "b+", "b"),
    ("upper", "c", "c+", "C"),
    ("upper", "d", "", "d"),
    ("lower", "a", "a−", "A4"),
    ("lower", "b", "b−", "b4"),
)


def content(result: sprt.Result, unit: str) -> dict[str, Any]:
    printed = [_as_printed(each) for each in result.calibrations]
    subranges = [its90.SUBRANGES[name] for name in result.subranges]
    has_fields = not subranges[0].is_lower or subranges[0].name in ("Ar-TPW", "Hg-Ga")
    return {
        "has_fields": has_fields,
        "rows": _rows(printed, subranges) if has_fields else [],
        "pairs": _pairs(printed, subranges, unit),
        "other_unit": "" if unit == "C" else units.SYMBOLS[unit],
        "as_subrange_4_mk": _as_subrange_4_mk(printed) if subranges[0].name == "Hg-Ga" else "",
        "has_d": "d" in printed[0].coefficients,
    }


def _as_printed(fitted: sprt.CoefficientSet) -> its90.Calibration:
    """What the readout will hold."""
    return its90.Calibration(
        float(formatting.resistance(fitted.r_tpw_ohm)),
        {name: float(formatting.coefficient(v)) for name, v in fitted.coefficients.items()},
    )


def _rows(
    printed: Sequence[its90.Calibration], subranges: Sequence[its90.Subrange]
) -> list[dict[str, Any]]:
    lowest, highest = subranges[0], subranges[-1]
    names = {
        # Alone, Hg-Ga serves both sides of the water point.
        "upper": () if highest.name == "Ar-TPW" else highest.coefficients,
        "lower": lowest.coefficients if lowest.is_lower else (),
    }
    resistances = [formatting.resistance(each.r_tpw_ohm) for each in printed]
    rows = [{"fields": ["Rtp", "R0.01"], "name": "R(273.16 K)", "texts": resistances}]
    for side, letter, *fields in _FIELDS:
        name = next((each for each in names[side] if each[0] == letter), "")
        texts = [formatting.coefficient(c.coefficients[name]) if name else "0" for c in printed]
        rows.append({"fields": fields, "name": name or "not used", "texts": texts})
    return rows


def _pairs(
    printed: Sequence[its90.Calibration], subranges: Sequence[its90.Subrange], unit: str
) -> list[dict[str, Any]]:
    """Three temperatures in each subrange, far enough out for every coefficient to show."""
    chosen_c: set[int] = set()
    for subrange in subranges:
        low_c, high_c = (each - ZERO_CELSIUS_K for each in subrange.defined_range_k)
        far_c = math.ceil(low_c) if subrange.is_lower else math.floor(high_c)
        chosen_c |= {round(far_c * part) for part in (1 / 3, 2 / 3, 1)}
        if subrange.name == "Hg-Ga" and len(subranges) == 1:
            chosen_c.add(math.floor(high_c))
    return [
        {
            "t90_c": formatting.fixed(t90_c, 4),
            "in_other_unit": formatting.fixed(units.from_kelvin(t90_c + ZERO_CELSIUS_K, unit), 4),
            "texts": [
                formatting.resistance(each.resistance_ohm(t90_c + ZERO_CELSIUS_K))
                for each in printed
            ],
        }
        for t90_c in sorted(chosen_c)
    ]


def _as_subrange_4_mk(printed: Sequence[its90.Calibration]) -> str:
    """The most that a readout errs which takes a5 and b5 into the function of a4 and b4."""
    t90_k = np.linspace(*its90.SUBRANGES["Hg-Ga"].use_range_k, 50)
    t90_k = t90_k[t90_k < ZERO_CELSIUS_K]
    worst_k = 0.0
    for each in printed:
        taken = {"a4": each.coefficients["a5"], "b4": each.coefficients["b5"]}
        read_k = its90.Calibration(each.r_tpw_ohm, taken).temperature_k(each.resistance_ohm(t90_k))
        worst_k = max(worst_k, float(np.abs(read_k - t90_k).max()))
    return formatting.fixed(math.ceil(1e5 * worst_k + 1e-9) / 100, 2)
