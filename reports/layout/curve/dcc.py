"""A fitted curve with its points, in a DCC."""

from collections.abc import Sequence

from reports.layout import dcc_results
from reports.layout.curve.types import CurveContent, PointRow
from reports.layout.dcc import Parts, Statement
from reports.layout.dcc_elements import (
    CELSIUS,
    KELVIN,
    UNITS,
    Element,
    Expanded,
    quantity,
    real,
    real_list,
    result,
    shifted,
)

_PROBABILITY = "0.95"


def parts(content: CurveContent) -> Parts:
    table = content["table"]
    reading_unit = UNITS[content["unit"]]
    results = [
        _coefficients(content),
        _points(content["points"], reading_unit),
        _uncertainty(content),
    ]
    if table["rows"]:
        results.append(dcc_results.table_result(table, reading_unit))
    return Parts(
        results=[dcc_results.measurement_result("Results", table["current_ma"], results)],
        verdicts=[Statement("Conformity", content.get("conformity"))],
    )


def _coefficients(content: CurveContent) -> Element:
    values = (real(row["name"], row["text"], UNITS[row["unit"]]) for row in content["coefficients"])
    return result("Coefficients", " ".join(content["equations"]), *values)


def _points(points: Sequence[PointRow], reading_unit: str) -> Element:
    temperatures = real_list([point["t90_c"] for point in points], CELSIUS)
    readings = real_list([point["reading"] for point in points], reading_unit)
    expanded = [Expanded(point["expanded_c"], point["k"], _PROBABILITY) for point in points]
    errors = real_list([point["error_c"] for point in points], KELVIN, expanded)
    return result(
        "Points",
        "The reading at each temperature, and its error against the nominal curve.",
        quantity("t90", temperatures, refType="basic_referenceValue"),
        quantity("Reading", readings, refType="basic_measuredValue"),
        quantity("Error", errors, refType="basic_measurementError"),
    )


def _uncertainty(content: CurveContent) -> Element:
    rows = content["uncertainty_rows"]
    expanded = [Expanded(shifted(row["expanded_mk"], -3), row["k"], _PROBABILITY) for row in rows]
    temperatures = real_list([row["t90_c"] for row in rows], CELSIUS, expanded)
    return result("Uncertainty", content["uncertainty_note"], quantity("t90", temperatures))
