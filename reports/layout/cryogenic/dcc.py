"""A calibration on the IPTS-68, or from the cryostat, in a DCC."""

from collections.abc import Sequence

from reports.layout import dcc_results
from reports.layout.cryogenic.types import ComparedPoint, CryogenicContent, Point, UncertaintyRow
from reports.layout.dcc import Parts, Statement
from reports.layout.dcc_elements import (
    KELVIN,
    OHM,
    ONE,
    Element,
    Expanded,
    quantity,
    real_list,
    result,
    shifted,
)

_Rows = Sequence[Point | ComparedPoint | UncertaintyRow]


def parts(content: CryogenicContent) -> Parts:
    return Parts(
        results=[_at_current(content, index) for index in range(len(content["set_titles"]))],
        verdicts=[Statement("Purity", content["purity"])],
        advice=[Statement("Check on receipt", content.get("on_receipt"))],
    )


def _at_current(content: CryogenicContent, index: int) -> Element:
    results = [
        dcc_results.coefficients(" ".join(content["equations"]), content["coefficients"], index),
        _fixed_points(content, index),
    ]
    is_working_current = index == len(content["set_titles"]) - 1
    if is_working_current:
        results += _of_the_working_current(content)
    title = content["set_titles"][index]
    return dcc_results.measurement_result(title, content["currents_ma"][index], results)


def _fixed_points(content: CryogenicContent, index: int) -> Element:
    points = content["points"]
    ratios = real_list([point["ratios"][index] for point in points], ONE)
    return result(
        "Fixed points",
        f"In order: {'; '.join(point['name'] for point in points)}.",
        _temperatures(content["year"], points, _expanded_mk(points)),
        quantity("W", ratios, refType="basic_measuredValue"),
    )


def _of_the_working_current(content: CryogenicContent) -> list[Element]:
    year = content["year"]
    results = []
    if compared := content["comparison"]:
        resistances = real_list([point["resistance_ohm"] for point in compared], OHM)
        measured = quantity("R", resistances, refType="basic_measuredValue")
        temperatures = _temperatures(year, compared, _expanded_mk(compared))
        results.append(result("Comparison", "As measured.", temperatures, measured))
    if rows := content["uncertainty_rows"]:
        temperatures = _temperatures(year, rows, _expanded_mk(rows))
        results.append(result("Uncertainty", content["uncertainty_note"], temperatures))
        if rows[0].get("resistance_mk"):
            from_ohms = _temperatures(year, rows, [row["resistance_mk"] for row in rows])
            results.append(dcc_results.uncertainty_from_ohms(content, from_ohms))
    results += dcc_results.of_the_water_point(content)
    table = content["table"]
    unit = dcc_results.unit_of(table["quantity"])
    return results + [dcc_results.table_result(part, unit) for part in table["parts"]]


def _expanded_mk(rows: _Rows) -> list[str]:
    return [row["expanded_mk"] for row in rows]


def _temperatures(year: str, rows: _Rows, sizes_mk: Sequence[str]) -> Element:
    """The rows' temperatures. They have uncertainties only if every one of them has one."""
    expanded = []
    if all(sizes_mk):
        expanded = [Expanded(shifted(size_mk, -3), "2", "0.95") for size_mk in sizes_mk]
    numbers = real_list([row["t_k"] for row in rows], KELVIN, expanded)
    return quantity(f"T{year}", numbers, refType="basic_referenceValue")
