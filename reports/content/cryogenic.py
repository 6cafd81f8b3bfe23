"""The content of a report on the IPTS-68, or on a capsule from the cryostat."""

import math

from calibration.cryogenic.types import CryogenicResults, CryogenicSnapshot
from calibration.observations.types import UsedIdentity
from reports import differences
from reports.content import departures, fixed_points, receipt, records
from reports.content.changes import Change, ChangeRow, quantity_at
from reports.layout.cryogenic import TEMPLATE
from reports.layout.cryogenic import results as layout
from reports.layout.cryogenic.types import CryogenicContent
from reports.layout.types import Particulars
from reports.layout.wording import listed
from thermometry import formatting, scales, spread

_TERMS = differences.Terms(
    verdicts=("purity",),
    uncertainties={"resistance_mk": "U of R / mK"},
    titles={"r_tpw": "Resistance at the water point", "ratios": "W"},
    numbered=("comparison",),
)


def content(
    inputs: CryogenicSnapshot, results: CryogenicResults, particulars: Particulars
) -> CryogenicContent:
    sets = results["calibrations"]
    thermometer = particulars["thermometer"]
    if any(check["name"] == "purity" and not check["passed"] for check in results["checks"]):
        thermometer = fixed_points.without_the_name_sprt(thermometer)
    numbers = layout.content(
        results,
        evaluated=results,
        wishes=particulars["table"],
        comparison=results["comparison"],
        is_fitted="fit" in results,
    )
    equipment = fixed_points.equipment(inputs)
    equipment += [(item["use"], item) for item in _used_in_comparing(inputs)]
    return {
        **particulars,
        "thermometer": thermometer,
        "template": TEMPLATE,
        **numbers,
        **receipt.content(results.get("as_received"), results["scale"], sets[-1], inputs["limits"]),
        **records.dates([*inputs["measurements"], *inputs["observations"]]),
        "method": _method(inputs, results, particulars),
        "departures": fixed_points.departures(inputs) + _departures(inputs, results),
        "equipment": records.without_repeats(equipment),
        "traceability": _traceability(inputs, results["scale"]),
    }


def _used_in_comparing(inputs: CryogenicSnapshot) -> list[UsedIdentity]:
    return [item for observation in inputs["observations"] for item in observation["used"]]


def _method(
    inputs: CryogenicSnapshot, results: CryogenicResults, particulars: Particulars
) -> list[str]:
    sets = results["calibrations"]
    paragraphs = [fixed_points.method(inputs, len(sets))]
    has_zero_power = sets[0]["current_ma"] == 0
    if has_zero_power:
        paragraphs += fixed_points.true_currents(inputs)
    if results["comparison"]:
        paragraphs.append(_comparing(len(results["comparison"]), results["scale"]))
    return paragraphs + fixed_points.measuring_system(particulars["laboratory"])


def _comparing(point_count: int, scale: str) -> str:
    if point_count == 1:
        return (
            "It was then compared with a standard SPRT near the boiling point of oxygen, at 1 mA, "
            "and measured at TPW again."
        )
    if scale == scales.IPTS_68:
        fit = (
            "The four deviation functions were fitted by least squares, with value and slope equal "
            "at their joins."
        )
    else:
        fit = "A least-squares fit gave W at the scale's points, and those gave the coefficients."
    return (
        f"It was then compared with a standard SPRT in a cryostat, at 1 mA and {point_count} "
        f"temperatures, and measured at TPW again. {fit}"
    )


def _departures(inputs: CryogenicSnapshot, results: CryogenicResults) -> list[str]:
    texts = departures.set_aside(inputs["set_aside"])
    points = results["comparison"]
    unchecked = [f"{point['set_point_k']:g} K" for point in points if point["second_mk"] is None]
    if unchecked:
        where = f" at {listed(unchecked)}" if len(unchecked) < len(points) else ""
        texts.append(f"No second standard checked the first{where}.")
    without_drift = [f"{point['set_point_k']:g} K" for point in points if point["drift"] is None]
    if without_drift:
        texts.append(f"The drift was not recorded at {listed(without_drift)}.")
    return texts


def _traceability(inputs: CryogenicSnapshot, scale: str) -> str:
    used = _used_in_comparing(inputs)
    through = "the cells and the standard SPRT" if used else "the cells"
    meters = [item for item in used if item["use"] in ("Bridge", "Reference resistor")]
    are_meters_certified = all(meter["certificate"] for meter in meters)
    return fixed_points.traceability(inputs, scale, through, are_meters_certified)


def stated_results(content: CryogenicContent) -> dict[str, str]:
    stated = {}
    for index, title in enumerate(content["set_titles"]):
        for row in content["coefficients"]:
            stated[f"{row['name']}, {title}"] = row["texts"][index]
    for point in content["points"]:
        stated[f"At {point['name']}"] = f"W = {point['ratios'][-1]}, U = {point['expanded_mk']} mK"
    if sizes_mk := [row["expanded_mk"] for row in content["uncertainty_rows"]]:
        stated["Largest U"] = f"{max(sizes_mk, key=float)} mK"
    stated |= receipt.stated_results(content)
    stated["Purity"] = content["purity"]
    stated["Range of use"] = content["range_of_use"]
    return stated


def compare(printed: CryogenicContent, today: CryogenicContent) -> list[differences.Difference]:
    in_tables = []
    for then, now in zip(printed["table"]["parts"], today["table"]["parts"], strict=False):
        in_tables += differences.of_interpolated_table(then, now)
    return [
        *in_tables,
        *differences.of_figures(printed, today, _TERMS),
        *receipt.newly_stated(printed, today),
    ]


def change(earlier: CryogenicResults, later: CryogenicResults) -> Change:
    """Both analyses are of one procedure, and so on one scale."""
    scale = later["scale"]
    earlier_set = earlier["calibrations"][-1]
    later_set = later["calibrations"][-1]
    then = scales.of_set(scale, earlier_set)
    now = scales.of_set(scale, later_set)
    shared_points = [point for point in later_set["ratios"] if point in earlier_set["ratios"]]
    rows = []
    for point in ("TPW", *shared_points):
        t_k = spread.defined_k(scale, point)
        if not (_covers(then, t_k) and _covers(now, t_k)):
            continue
        slope = float(scales.reference_slope(scale, t_k))
        if point == "TPW":
            value_then = then.resistance_ohm(t_k)
            value_now = now.resistance_ohm(t_k)
            slope *= value_then  # from that of W to that of R
        else:
            value_then = then.ratio(t_k)
            value_now = now.ratio(t_k)
        expanded_mk = math.hypot(_uncertainty_mk(earlier, point), _uncertainty_mk(later, point))
        rows.append(
            ChangeRow(
                quantity_at(point),
                formatting.fixed(value_then, 8),
                formatting.fixed(value_now, 8),
                formatting.fixed(1000 * (value_now - value_then) / slope, 2),
                formatting.uncertainty(expanded_mk),
            )
        )
    return Change(rows, f"Both are on the {scale}, at their working currents.")


def _covers(calibration: scales.Calibration, t_k: float) -> bool:
    low_k, high_k = calibration.range_k
    return low_k <= t_k <= high_k


def _uncertainty_mk(results: CryogenicResults, point: str) -> float:
    """The uncertainty of what is compared at a point, which at TPW is R(273.16 K)."""
    if point == "TPW" and (r_tpw_mk := results.get("r_tpw_mk")):
        return r_tpw_mk
    return results["points_mk"][point]
