"""The content of a report on the IPTS-68, or on a capsule from the cryostat."""

import math
from collections.abc import Mapping
from typing import Any

from reports.content import departures, receipt, sprt
from reports.content.sprt import listed, sentence
from reports.layout.cryogenic import results as scale_results
from thermometry import formatting, scales, spread

_Stored = Mapping[str, Any]


def content(inputs: _Stored, results: _Stored, particulars: _Stored) -> dict[str, Any]:
    measurements, observed = inputs["measurements"], inputs["observations"]
    days = sorted({each["measured_on"] for each in (*measurements, *observed)})
    numbers = scale_results.content(results, particulars["table"])
    numbers |= receipt.content(inputs, results)
    if not all(each["passed"] for each in results["checks"] if each["name"] == "purity"):
        kind = particulars["thermometer"]["kind"].replace("SPRT", "platinum resistance thermometer")
        numbers["thermometer"] = {**particulars["thermometer"], "kind": kind}
    system = particulars["laboratory"]["measuring_system"]
    used = [*sprt.equipment(inputs), *((i["use"], i) for e in observed for i in e["used"])]
    has_zero_power = results["calibrations"][0]["current_ma"] == 0
    in_cells = sprt.measuring(measurements, len(results["calibrations"]))
    return {
        **particulars,
        **numbers,
        "measured": " to ".join(dict.fromkeys((days[0], days[-1]))),
        "measured_days": [days[0], days[-1]],
        "measured_by": listed(each["recorded_by"] for each in (*measurements, *observed)),
        "method": [
            f"{sprt.annealing(inputs['stabilization'])} {in_cells}",
            *(sprt.true_currents(inputs) if has_zero_power else []),
            *_comparing(results),
            *([f"Resistance measurement: {sentence(system)}"] if system else []),
        ],
        "departures": sprt.departures(inputs) + _departures(inputs, results),
        "equipment": list({(u, e["id"], e["certificate"]): (u, e) for u, e in used}.values()),
        "traceability": _traceability(inputs, results["scale"]),
    }


def _comparing(results: _Stored) -> list[str]:
    points, scale = results["comparison"], results["scale"]
    if len(points) < 2:
        text = "It was then compared with a standard SPRT near the boiling point of oxygen, at 1 mA"
        return [f"{text}, and measured at TPW again."] * len(points)
    fit = (
        "The four deviation functions were fitted by least squares, with value and slope equal at "
        "their joins."
        if scale == scales.IPTS_68
        else "A least-squares fit gave W at the scale's points, and those gave the coefficients."
    )
    return [
        f"It was then compared with a standard SPRT in a cryostat, at 1 mA and {len(points)} "
        f"temperatures, and measured at TPW again. {fit}"
    ]


def _departures(inputs: _Stored, results: _Stored) -> list[str]:
    found = departures.set_aside(inputs)
    points = results["comparison"]
    if alone := [f"{each['set_point_k']:g} K" for each in points if each["second_mk"] is None]:
        where = f" at {listed(alone)}" * (len(alone) < len(points))
        found.append(f"No second standard checked the first{where}.")
    if untimed := [f"{each['set_point_k']:g} K" for each in points if each["drift"] is None]:
        found.append(f"The drift was not recorded at {listed(untimed)}.")
    return found


def _traceability(inputs: _Stored, scale: str) -> str:
    used = [item for each in inputs["observations"] for item in each["used"]]
    meters = [each for each in used if each["use"] in ("Bridge", "Reference resistor")]
    through = "the cells and the standard SPRT" if used else "the cells"
    return sprt.traceability(inputs, scale, through, all(e["certificate"] for e in meters))


def stated_results(content: _Stored) -> dict[str, str]:
    """Each printed result by name, to tell what an amendment changes."""
    stated = {
        f"{row['name']}, {title}": row["texts"][index]
        for index, title in enumerate(content["set_titles"])
        for row in content["coefficients"]
    }
    for point in content["points"]:
        stated[f"At {point['name']}"] = f"W = {point['ratios'][-1]}, U = {point['expanded_mk']} mK"
    if rows := content["uncertainty_rows"]:
        stated["Largest U"] = f"{max((row['expanded_mk'] for row in rows), key=float)} mK"
    stated |= receipt.stated_results(content)
    return stated | {"Purity": content["purity"], "Range of use": content["range_of_use"]}


def change(earlier: _Stored, later: _Stored) -> dict[str, Any]:
    """From one analysis's results to another's. One procedure has one scale."""
    scale, sets = later["scale"], [each["calibrations"][-1] for each in (earlier, later)]
    then, now = (scales.of_set(scale, each) for each in sets)
    rows = []
    for name in ("TPW", *(each for each in sets[1]["ratios"] if each in sets[0]["ratios"])):
        t_k = spread.defined_k(scale, name)
        if not all(each.range_k[0] <= t_k <= each.range_k[1] for each in (then, now)):
            continue
        values = [(e.resistance_ohm if name == "TPW" else e.ratio)(t_k) for e in (then, now)]
        slope = float(scales.reference_slope(scale, t_k)) * (values[0] if name == "TPW" else 1)
        sizes_mk = (
            (name == "TPW" and each.get("r_tpw_mk")) or each["points_mk"][name]
            for each in (earlier, later)
        )
        rows.append(
            (
                "R(273.16 K) / Ω" if name == "TPW" else f"W({name})",
                *(formatting.fixed(each, 8) for each in values),
                formatting.fixed(1000 * (values[1] - values[0]) / slope, 2),
                formatting.uncertainty(math.hypot(*sizes_mk)),
            )
        )
    return {"rows": rows, "note": f"Both are on the {scale}, at their working currents."}
