"""The content of the report on an SPRT at the fixed points of the ITS-90."""

import math

from calibration.sprt.types import SprtResults, SprtSnapshot
from reports import differences
from reports.content import fixed_points, receipt, records
from reports.content.changes import Change, ChangeRow, quantity_at
from reports.layout.sprt import TEMPLATE
from reports.layout.sprt import results as layout
from reports.layout.sprt.types import Point, SprtContent
from reports.layout.types import Particulars
from thermometry import formatting, sprt
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt import history

_TERMS = differences.Terms(
    verdicts=("purity",),
    uncertainties={
        "total_mk": "total U / mK",
        "in_use_mk": "U over the range of use / mK",
        "resistance_mk": "U of R / mK",
    },
    titles={
        "maxima": "Largest uncertainty",
        "points_mk": "from the fixed points / mK",
        "r_tpw": "Resistance at the water point",
        "ratios": "W",
    },
)


def content(inputs: SprtSnapshot, results: SprtResults, particulars: Particulars) -> SprtContent:
    result = sprt.Result.from_json(results)
    sets = results["calibrations"]
    thermometer = particulars["thermometer"]
    if not result.meets_purity:
        thermometer = fixed_points.without_the_name_sprt(thermometer)
    return {
        "template": TEMPLATE,
        **particulars,
        "thermometer": thermometer,
        **layout.content(result, results, particulars["table"]),
        **receipt.content(results.get("as_received"), results["scale"], sets[-1], inputs["limits"]),
        **records.dates(inputs["measurements"]),
        "method": [
            fixed_points.method(inputs, len(sets)),
            *fixed_points.true_currents(inputs),
            *_carried_over(inputs),
            *fixed_points.measuring_system(particulars["laboratory"]),
        ],
        "departures": fixed_points.departures(inputs),
        "equipment": fixed_points.equipment(inputs),
        "traceability": fixed_points.traceability(inputs),
    }


def _carried_over(inputs: SprtSnapshot) -> list[str]:
    """A paragraph for each result that is stated at another point than its cell realizes."""
    paragraphs = []
    for measurement in inputs["measurements"]:
        realized = inputs["cells"][str(measurement["cell"])]["point"]
        stated = measurement["point"]
        if realized != stated:
            paragraphs.append(
                f"The result from the cell at the {FIXED_POINTS[realized].description} was entered "
                f"as corrected to the {FIXED_POINTS[stated].description}."
            )
    return paragraphs


def stated_results(content: SprtContent) -> dict[str, str]:
    stated = {}
    for index, title in enumerate(content["set_titles"]):
        for row in content["coefficients"]:
            stated[f"{row['name']}, {title}"] = f"{row['texts'][index]} {row['unit']}".strip()
        for point in content["points"]:
            stated[f"W, {point['name'].lower()}, {title}"] = point["ratios"][index]
    for point in content["points"]:
        size = f"{point['expanded_mk']} mK"
        if point.get("k", "2") != "2":
            size += f" (k = {point['k']})"
        stated[f"U, {point['name'].lower()}"] = size
    for maximum in content["maxima"]:
        sizes = f"{maximum['expanded_mk']} mK; {maximum['in_use_mk']} mK over the range of use"
        stated[f"Largest U, {maximum['name']}"] = sizes
    stated |= receipt.stated_results(content)
    stated["Purity"] = content["purity"]
    stated["Budget"] = content.get("budget_method", "tabulated")
    return stated


def compare(printed: SprtContent, today: SprtContent) -> list[differences.Difference]:
    if printed.get("budget_method") == "elementary" and "r_tpw" not in printed:
        today = _with_resistance_at_the_water_point(today)
    return [
        *differences.of_interpolated_table(printed["table"], today["table"]),
        *differences.of_figures(printed, today, _TERMS),
        *receipt.newly_stated(printed, today),
    ]


def _with_resistance_at_the_water_point(content: SprtContent) -> SprtContent:
    """The first release's elementary reports gave the U of R(273.16 K) in that point's row."""
    r_tpw = content["r_tpw"]
    assert r_tpw is not None, "today's results always say what is known of R(TPW)"
    size_mk = r_tpw["expanded_mk"]
    points: list[Point] = [
        {**point, "expanded_mk": size_mk} if point["t90_k"] == "273.16" else point
        for point in content["points"]
    ]
    return {**content, "points": points}


def change(earlier: SprtResults, later: SprtResults) -> Change:
    then, now = history.comparable_sets(
        sprt.Result.from_json(earlier), sprt.Result.from_json(later)
    )
    sizes_then_mk = _uncertainties_mk(earlier)
    sizes_now_mk = _uncertainties_mk(later)
    rows = []
    for moved in history.changes(then, now):
        as_text = formatting.resistance if moved.point == "TPW" else formatting.ratio
        expanded_mk = math.hypot(sizes_then_mk[moved.point], sizes_now_mk[moved.point])
        rows.append(
            ChangeRow(
                quantity_at(moved.point),
                as_text(moved.earlier),
                as_text(moved.later),
                formatting.fixed(moved.change_mk, 2),
                formatting.uncertainty(expanded_mk),
            )
        )
    if then.current_ma == now.current_ma:
        return Change(rows, f"Both are at: {now.title}.")
    return Change(rows, f"The change includes self-heating. Then: {then.title}. Now: {now.title}.")


def _uncertainties_mk(results: SprtResults) -> dict[str, float]:
    """The uncertainty of what is compared at each point, which at TPW is R(273.16 K)."""
    sizes_mk = {scale_point(point): size for point, size in results["fixed_points_mk"].items()}
    if "budget" in results and (r_tpw := results["budget"].get("r_tpw")):
        sizes_mk["TPW"] = r_tpw["expanded_mk"]
    return sizes_mk
