"""An SPRT's results in a DCC: one `measurementResult` for each current."""

from collections.abc import Sequence

from reports.layout import dcc_results
from reports.layout.dcc import Parts, Statement
from reports.layout.dcc_elements import (
    CELSIUS,
    KELVIN,
    MILLIKELVIN,
    ONE,
    Element,
    Expanded,
    quantity,
    real,
    real_list,
    result,
    shifted,
)
from reports.layout.sprt.types import Maximum, SprtContent, UncertaintyRow
from reports.layout.types import PrintedCoverage

_COEFFICIENTS = (
    "The resistance at the water triple point, and the coefficients of the deviation function."
)
_AT_POINTS = (
    "The measured W at each point. The uncertainty is that of the temperature that W belongs to."
)


def parts(content: SprtContent) -> Parts:
    return Parts(
        results=[_at_current(content, index) for index in range(len(content["set_titles"]))],
        verdicts=[Statement("Purity", content["purity"])],
        range_notes=[Statement("Overlap of the subranges", content.get("handover"))],
        advice=[Statement("Check on receipt", content.get("on_receipt"))],
    )


def _at_current(content: SprtContent, index: int) -> Element:
    results = [
        dcc_results.coefficients(_COEFFICIENTS, content["coefficients"], index),
        _fixed_points(content, index),
    ]
    if content["uncertainty_rows"]:
        results.append(_largest(content["maxima"]))
        results += _uncertainty(content)
    is_working_current = index == len(content["set_titles"]) - 1
    if is_working_current:
        table = content["table"]
        results += dcc_results.of_the_water_point(content)
        results.append(dcc_results.table_result(table, dcc_results.unit_of(table["quantity"])))
    title = content["set_titles"][index]
    return dcc_results.measurement_result(title, content["currents_ma"][index], results)


def _in_kelvin(sizes_mk: Sequence[str], coverages: Sequence[PrintedCoverage]) -> list[Expanded]:
    """A size that is not stated becomes NaN. If none is stated, the list is empty."""
    if not any(sizes_mk):
        return []
    expanded = []
    for size_mk, coverage in zip(sizes_mk, coverages, strict=True):
        size_k = shifted(size_mk.removeprefix("< "), -3) if size_mk else "NaN"
        expanded.append(Expanded(size_k, coverage["k"], coverage["probability"]))
    return expanded


def _fixed_points(content: SprtContent, index: int) -> Element:
    points = content["points"]
    sentences = [_AT_POINTS]
    if note := content.get("points_note"):
        sentences.append(note)
    order = "; ".join(f"{point['name']}, for {point['use']}" for point in points)
    sentences.append(f"In order: {order}.")
    expanded = _in_kelvin([point["expanded_mk"] for point in points], points)
    temperatures = real_list([point["t90_k"] for point in points], KELVIN, expanded)
    ratios = real_list([point["ratios"][index] for point in points], ONE)
    return result(
        "Fixed points",
        " ".join(sentences),
        quantity("T90", temperatures, refType="basic_referenceValue"),
        quantity("W", ratios, refType="basic_measuredValue"),
    )


def _largest(maxima: Sequence[Maximum]) -> Element:
    sizes = []
    for row in maxima:
        defined = f"{row['name']}, {row['range']}, k = {row.get('k', 2)}"
        in_use = f"{row['name']}, {row['use_range']}, k = {row.get('in_use_k', 2)}"
        sizes.append(real(defined, row["expanded_mk"], MILLIKELVIN))
        sizes.append(real(in_use, row["in_use_mk"], MILLIKELVIN))
    description = "The largest expanded uncertainty of a temperature in each subrange."
    return result("Largest uncertainty", description, *sizes)


def _uncertainty(content: SprtContent) -> list[Element]:
    rows = content["uncertainty_rows"]
    note = f"At chosen temperatures; it can be larger between them. {content['uncertainty_note']}"
    if extrapolated := [f"{row['t90_c']} °C" for row in rows if row["is_extrapolated"]]:
        note += f" Extrapolated: {', '.join(extrapolated)}."
    results = [result("Uncertainty", note, _temperatures(rows, [row["total_mk"] for row in rows]))]
    if rows[0].get("resistance_mk"):
        from_ohms = _temperatures(rows, [row["resistance_mk"] for row in rows])
        results.append(dcc_results.uncertainty_from_ohms(content, from_ohms))
    return results


def _temperatures(rows: Sequence[UncertaintyRow], sizes_mk: Sequence[str]) -> Element:
    numbers = real_list([row["t90_c"] for row in rows], CELSIUS, _in_kelvin(sizes_mk, rows))
    return quantity("t90", numbers)
