"""A calibration on the IPTS-68, or from the cryostat, in a DCC."""

from collections.abc import Mapping, Sequence
from typing import Any

from reports.layout.dcc_elements import (
    Element,
    condition,
    dcc,
    quantity,
    real,
    real_list,
    result,
    shifted,
    words,
)
from reports.layout.sprt import dcc as sprt_dcc
from reports.layout.sprt.dcc import UNITS

_Stored = Mapping[str, Any]


def results(content: _Stored) -> list[Element]:
    found, points = [], content["points"]
    for index, title in enumerate(content["set_titles"]):
        named = [
            real(r["name"], r["texts"][index], UNITS[r["unit"]]) for r in content["coefficients"]
        ]
        ratios = real_list([each["ratios"][index] for each in points], UNITS[""])
        parts = [
            result("Coefficients", " ".join(content["equations"]), *named),
            result(
                "Fixed points",
                f"In order: {'; '.join(each['name'] for each in points)}.",
                _temperatures(content, points),
                quantity("W", ratios, refType="basic_measuredValue"),
            ),
        ]
        if index == len(content["set_titles"]) - 1:
            parts += _of_the_working_current(content)
        conditions = None
        if current_ma := content["currents_ma"][index]:
            current = real("Current", current_ma, r"\milli\ampere")
            conditions = dcc("influenceConditions", condition("Measuring current", current))
        found.append(
            dcc("measurementResult", words("name", title), conditions, dcc("results", *parts))
        )
    return found


def _temperatures(content: _Stored, rows: Sequence[_Stored], size: str = "expanded_mk") -> Element:
    expanded = [[shifted(row[size], -3), "2", "0.95"] for row in rows if row[size]]
    listed = real_list(
        [e["t_k"] for e in rows], r"\kelvin", expanded * (len(expanded) == len(rows))
    )
    return quantity(f"T{content['year']}", listed, refType="basic_referenceValue")


def _of_the_working_current(content: _Stored) -> list[Element]:
    found, table = [], content["table"]
    if rows := content["comparison"]:
        resistances = real_list([each["resistance_ohm"] for each in rows], UNITS["Ω"])
        read = quantity("R", resistances, refType="basic_measuredValue")
        found.append(result("Comparison", "As measured.", _temperatures(content, rows), read))
    if rows := content["uncertainty_rows"]:
        found.append(
            result("Uncertainty", content["uncertainty_note"], _temperatures(content, rows))
        )
    if rows and rows[0].get("resistance_mk"):
        from_ohms = _temperatures(content, rows, "resistance_mk")
        found.append(result(sprt_dcc.FROM_OHMS, content["r_tpw"]["note"], from_ohms))
    found += sprt_dcc.of_the_water_point(content)
    unit = UNITS["" if table["quantity"] == "w" else "Ω"]
    return found + [sprt_dcc.table_result(each, unit) for each in table["parts"]]
