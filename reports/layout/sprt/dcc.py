"""An SPRT's results in a DCC: one `measurementResult` for each current."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from reports.layout.dcc_elements import (
    Element,
    condition,
    dcc,
    quantity,
    real,
    real_list,
    result,
    shifted,
    si,
    words,
)
from thermometry import formatting, units

_KELVIN, _CELSIUS, _OHM, _ONE = r"\kelvin", r"\degreecelsius", r"\ohm", r"\one"
FROM_OHMS = "Uncertainty of a temperature found from a resistance in ohms"
_AT_POINTS = (
    "The measured W at each point. The uncertainty is that of the temperature that W belongs to."
)
UNITS = {"Ω": _OHM, "mK": r"\milli\kelvin", "": _ONE}


def results(content: Mapping[str, Any]) -> list[Element]:
    found = []
    for index, title in enumerate(content["set_titles"]):
        parts = [_coefficients(content, index), _fixed_points(content, index)]
        if content["uncertainty_rows"]:
            parts += [_largest(content["maxima"]), *_uncertainty(content)]
        if index == len(content["set_titles"]) - 1:
            parts += of_the_water_point(content)
            table = content["table"]
            parts.append(table_result(table, _ONE if table["quantity"] == "w" else _OHM))
        conditions = None
        if current_ma := content["currents_ma"][index]:
            current = real("Current", current_ma, r"\milli\ampere")
            conditions = dcc("influenceConditions", condition("Measuring current", current))
        found.append(
            dcc("measurementResult", words("name", title), conditions, dcc("results", *parts))
        )
    return found


def _coefficients(content: Mapping[str, Any], index: int) -> Element:
    return result(
        "Coefficients",
        "The resistance at the water triple point, and the coefficients of the deviation function.",
        *(real(r["name"], r["texts"][index], UNITS[r["unit"]]) for r in content["coefficients"]),
    )


def of_the_water_point(content: Mapping[str, Any]) -> list[Element]:
    """The uncertainty of its resistance, and its values as received."""
    found, r_tpw = [], content.get("r_tpw") or {}
    if "expanded_ohm" in r_tpw:
        size = real(f"U, k = {r_tpw['k']}", r_tpw["expanded_ohm"], _OHM)
        found.append(result("Uncertainty of the resistance", r_tpw["note"], size))
    if received := content.get("as_received"):
        values = (
            real(r["name"], r["text"].lstrip("+"), UNITS[r["unit"]]) for r in received["rows"]
        )
        found.append(result("As received", received["note"], *values))
    return found


def _in_kelvin(rows: Sequence[Mapping[str, Any]], size: str) -> list[list[str]]:
    if not any(each[size] for each in rows):
        return []
    return [
        [
            shifted(each[size].removeprefix("< "), -3) if each[size] else "NaN",
            each["k"],
            each["probability"],
        ]
        for each in rows
    ]


def _fixed_points(content: Mapping[str, Any], index: int) -> Element:
    points, note = content["points"], content.get("points_note")
    order = "; ".join(f"{each['name']}, for {each['use']}" for each in points)
    expanded = _in_kelvin(points, "expanded_mk")
    temperatures = real_list([each["t90_k"] for each in points], _KELVIN, expanded)
    ratios = real_list([each["ratios"][index] for each in points], _ONE)
    return result(
        "Fixed points",
        " ".join(filter(None, (_AT_POINTS, note, f"In order: {order}."))),
        quantity("T90", temperatures, refType="basic_referenceValue"),
        quantity("W", ratios, refType="basic_measuredValue"),
    )


def _largest(maxima: Sequence[Mapping[str, Any]]) -> Element:
    return result(
        "Largest uncertainty",
        "The largest expanded uncertainty of a temperature in each subrange.",
        *(
            real(
                f"{each['name']}, {each[span]}, k = {each.get(k, 2)}", each[size], r"\milli\kelvin"
            )
            for each in maxima
            for span, size, k in (
                ("range", "expanded_mk", "k"),
                ("use_range", "in_use_mk", "in_use_k"),
            )
        ),
    )


def _uncertainty(content: Mapping[str, Any]) -> list[Element]:
    rows = content["uncertainty_rows"]
    beyond = ", ".join(f"{each['t90_c']} °C" for each in rows if each["is_extrapolated"])

    def temperatures(size: str) -> Element:
        listed = real_list([each["t90_c"] for each in rows], _CELSIUS, _in_kelvin(rows, size))
        return quantity("t90", listed)

    note = f"At chosen temperatures; it can be larger between them. {content['uncertainty_note']}"
    note += beyond and f" Extrapolated: {beyond}."
    found = [result("Uncertainty", note, temperatures("total_mk"))]
    if rows[0].get("resistance_mk"):
        found.append(result(FROM_OHMS, content["r_tpw"]["note"], temperatures("resistance_mk")))
    return found


def table_result(table: Mapping[str, Any], unit: str) -> Element:
    temperatures, values, _ = zip(*table["rows"], strict=True)
    if table["unit"] == "F":
        # D-SI takes another unit only beside an SI one.
        t90_k = units.to_kelvin(np.array(temperatures, dtype=float), "F")
        in_kelvin = real_list([formatting.fixed(each, 7) for each in t90_k], _KELVIN)
        listed = si("hybrid", in_kelvin, real_list(temperatures, "|degreeFahrenheit"))
    else:
        listed = real_list(temperatures, _KELVIN if table["unit"] == "K" else _CELSIUS)
    return result(
        "Table",
        "Calculated from the coefficients.",
        quantity("Temperature", listed),
        quantity(table["symbol"], real_list(values, unit)),
    )
