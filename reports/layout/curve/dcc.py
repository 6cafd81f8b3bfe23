"""A fitted curve with its points, in a DCC."""

from collections.abc import Mapping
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

_UNITS = {"Ω": r"\ohm", "mV": r"\milli\volt", "": r"\one"}
_CELSIUS, _KELVIN = r"\degreecelsius", r"\kelvin"


def results(content: Mapping[str, Any]) -> list[Element]:
    points, rows, table = content["points"], content["uncertainty_rows"], content["table"]
    unit = _UNITS[content["unit"]]
    expanded = [[each["expanded_c"], each["k"], "0.95"] for each in points]
    errors = real_list([each["error_c"] for each in points], _KELVIN, expanded)
    stated = [[shifted(each["expanded_mk"], -3), each["k"], "0.95"] for each in rows]
    parts = [
        result(
            "Coefficients",
            " ".join(content["equations"]),
            *(
                real(each["name"], each["text"], _UNITS[each["unit"]])
                for each in content["coefficients"]
            ),
        ),
        result(
            "Points",
            "The reading at each temperature, and its error against the nominal curve.",
            quantity(
                "t90",
                real_list([each["t90_c"] for each in points], _CELSIUS),
                refType="basic_referenceValue",
            ),
            quantity(
                "Reading",
                real_list([each["reading"] for each in points], unit),
                refType="basic_measuredValue",
            ),
            quantity("Error", errors, refType="basic_measurementError"),
        ),
        result(
            "Uncertainty",
            content["uncertainty_note"],
            quantity("t90", real_list([each["t90_c"] for each in rows], _CELSIUS, stated)),
        ),
    ]
    if table["rows"]:
        parts.append(sprt_dcc.table_result(table, unit))
    conditions = None
    if table["current_ma"]:
        current = real("Current", table["current_ma"], r"\milli\ampere")
        conditions = dcc("influenceConditions", condition("Measuring current", current))
    return [dcc("measurementResult", words("name", "Results"), conditions, dcc("results", *parts))]
