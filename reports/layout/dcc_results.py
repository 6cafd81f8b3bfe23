"""The results that more than one layout puts in a DCC."""

from collections.abc import Sequence

import numpy as np

from reports.layout.dcc_elements import (
    CELSIUS,
    KELVIN,
    OHM,
    ONE,
    UNITS,
    Element,
    condition,
    dcc,
    quantity,
    real,
    real_list,
    result,
    si,
    words,
)
from reports.layout.types import CoefficientRow, PrintedTable, WaterPoint
from thermometry import formatting, units


def measurement_result(title: str, current_ma: str, results: Sequence[Element]) -> Element:
    """All the results at one measuring current, which is empty if there is none."""
    conditions = None
    if current_ma:
        current = real("Current", current_ma, r"\milli\ampere")
        conditions = dcc("influenceConditions", condition("Measuring current", current))
    return dcc("measurementResult", words("name", title), conditions, dcc("results", *results))


def coefficients(description: str, rows: Sequence[CoefficientRow], index: int) -> Element:
    """`index` chooses the current."""
    values = (real(row["name"], row["texts"][index], UNITS[row["unit"]]) for row in rows)
    return result("Coefficients", description, *values)


def of_the_water_point(content: WaterPoint) -> list[Element]:
    """The uncertainty of the resistance at the water point, and its values as received."""
    results = []
    r_tpw = content.get("r_tpw")
    if r_tpw and "expanded_ohm" in r_tpw:
        size = real(f"U, k = {r_tpw['k']}", r_tpw["expanded_ohm"], OHM)
        results.append(result("Uncertainty of the resistance", r_tpw["note"], size))
    if received := content.get("as_received"):
        values = (
            real(row["name"], row["text"].lstrip("+"), UNITS[row["unit"]])
            for row in received["rows"]
        )
        results.append(result("As received", received["note"], *values))
    return results


def uncertainty_from_ohms(content: WaterPoint, temperatures: Element) -> Element:
    r_tpw = content["r_tpw"]
    assert r_tpw is not None, "an uncertainty of a resistance rests on that of R(TPW)"
    name = "Uncertainty of a temperature found from a resistance in ohms"
    return result(name, r_tpw["note"], temperatures)


def unit_of(tabulated_quantity: str) -> str:
    """The unit of the values in an SPRT's table."""
    return ONE if tabulated_quantity == "w" else OHM


def table_result(table: PrintedTable, value_unit: str) -> Element:
    temperatures, values, _slopes = zip(*table["rows"], strict=True)
    if table["unit"] == "F":
        # D-SI takes another unit only beside an SI one.
        kelvins = units.to_kelvin(np.array(temperatures, dtype=float), "F")
        in_kelvin = real_list([formatting.fixed(t90_k, 7) for t90_k in kelvins], KELVIN)
        listed = si("hybrid", in_kelvin, real_list(temperatures, "|degreeFahrenheit"))
    else:
        listed = real_list(temperatures, KELVIN if table["unit"] == "K" else CELSIUS)
    return result(
        "Table",
        "Calculated from the coefficients.",
        quantity("Temperature", listed),
        quantity(table["symbol"], real_list(values, value_unit)),
    )
