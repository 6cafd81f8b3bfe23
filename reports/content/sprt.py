"""The content of an SPRT's report, from its analysis."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from reports.content import receipt
from reports.layout.sprt import results as sprt_results
from thermometry import formatting, sprt
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt import history


def content(
    inputs: Mapping[str, Any], results: Mapping[str, Any], particulars: Mapping[str, Any]
) -> dict[str, Any]:
    result, sets = sprt.Result.from_json(results), len(results["calibrations"])
    measurements = inputs["measurements"]
    days = sorted({each["measured_on"] for each in measurements})
    system = particulars["laboratory"]["measuring_system"]
    numbers = sprt_results.content(result, results, particulars["table"])
    numbers |= receipt.content(inputs, results)
    if not result.meets_purity:
        # Only a thermometer that is shown to meet the criterion is a "standard" one.
        kind = particulars["thermometer"]["kind"].replace("SPRT", "platinum resistance thermometer")
        numbers["thermometer"] = {**particulars["thermometer"], "kind": kind}
    return {
        "template": "sprt_report.html",
        **particulars,
        **numbers,
        "measured": days[0] if len(days) == 1 else f"{days[0]} to {days[-1]}",
        "measured_days": [days[0], days[-1]],
        "measured_by": listed(each["recorded_by"] for each in measurements),
        "method": [
            f"{annealing(inputs['stabilization'])} {measuring(measurements, sets)}",
            *true_currents(inputs),
            *_carried_over(inputs),
            *([f"Resistance measurement: {sentence(system)}"] if system else []),
        ],
        "departures": departures(inputs),
        "equipment": equipment(inputs),
        "traceability": traceability(inputs),
    }


def stated_results(content: Mapping[str, Any]) -> dict[str, str]:
    """Each printed result by name, to tell what an amendment changes."""
    stated = {}
    for index, title in enumerate(content["set_titles"]):
        for row in content["coefficients"]:
            stated[f"{row['name']}, {title}"] = f"{row['texts'][index]} {row['unit']}".strip()
        for point in content["points"]:
            stated[f"W, {point['name'].lower()}, {title}"] = point["ratios"][index]
    for point in content["points"]:
        stated[f"U, {point['name'].lower()}"] = f"{point['expanded_mk']} mK" + (
            f" (k = {point['k']})" if point.get("k", "2") != "2" else ""
        )
    for row in content["maxima"]:
        sizes = f"{row['expanded_mk']} mK; {row['in_use_mk']} mK over the range of use"
        stated[f"Largest U, {row['name']}"] = sizes
    stated |= receipt.stated_results(content)
    stated["Purity"] = content["purity"]
    stated["Budget"] = content.get("budget_method", "tabulated")
    return stated


def change(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """From one analysis's results to another's, for the signatory."""
    then, now = history.comparable_sets(*map(sprt.Result.from_json, (earlier, later)))
    sizes_mk = [_for_comparing_mk(each) for each in (earlier, later)]
    rows = []
    for each in history.changes(then, now):
        is_water = each.point == "TPW"
        write = formatting.resistance if is_water else formatting.ratio
        rows.append(
            (
                "R(273.16 K) / Ω" if is_water else f"W({each.point})",
                write(each.earlier),
                write(each.later),
                formatting.fixed(each.change_mk, 2),
                formatting.uncertainty(math.hypot(*(sizes[each.point] for sizes in sizes_mk))),
            )
        )
    note = f"Both are at: {now.title}."
    if then.current_ma != now.current_ma:
        note = f"The change includes self-heating. Then: {then.title}. Now: {now.title}."
    return {"rows": rows, "note": note}


def _for_comparing_mk(results: Mapping[str, Any]) -> dict[str, float]:
    """By point. At the water point, it is R(273.16 K) that is compared."""
    sizes_mk = {scale_point(point): size for point, size in results["fixed_points_mk"].items()}
    if r_tpw := results.get("budget", {}).get("r_tpw"):
        sizes_mk["TPW"] = r_tpw["expanded_mk"]
    return sizes_mk


def traceability(
    inputs: Mapping[str, Any],
    scale: str = "ITS-90",
    through: str = "the cells",
    is_rest_certified: bool = True,
) -> str:
    standards = [*inputs["resistors"], *inputs.get("instruments", [])]
    certified = {each["id"] for each in standards if each["certificate"]}

    def is_traceable(measurement: Mapping[str, Any]) -> bool:
        # On a bench, only a bridge that reads in ohms has no resistor.
        needs_resistor = measurement.get("resistor") or not measurement.get("is_from_bench")
        needed = [measurement.get("bridge"), *[measurement.get("resistor")] * bool(needs_resistor)]
        return certified.issuperset(needed)

    text = f"The temperatures are traceable to the {scale} through {through} below"
    if is_rest_certified and all(map(is_traceable, inputs["measurements"])):
        return f"{text}, and the resistances to the SI ohm through the bridge and resistor."
    return (
        f"{text}. No traceability is claimed for the resistances in ohms, since a certified bridge "
        "and reference resistor were not recorded with every measurement."
    )


def listed(words: Iterable[str]) -> str:
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} and {last}" if others else last


def sentence(text: str) -> str:
    return text if text.endswith((".", "!", "?")) else f"{text}."


def annealing(stabilization: Mapping[str, Any]) -> str:
    cycles = [
        f"{a['duration_h']:g} h at {a['temperature_c']:g} °C" for a in stabilization["anneals"]
    ]
    if not cycles:
        return "The thermometer was not annealed."
    if len(cycles) == 1:
        return f"The thermometer was first annealed for {cycles[0]}."
    each = f"each for {cycles[0]}" if len(set(cycles)) == 1 else f"for {', then '.join(cycles)}"
    return f"The thermometer was first annealed {len(cycles)} times, {each}."


def measuring(measurements: list[dict[str, Any]], sets: int) -> str:
    points = [each["point"] for each in measurements if each["point"] != "TPW"]
    currents = sorted({r["current_ma"] for each in measurements for r in each["readings"]})
    stated = listed([f"{each:g} mA" for each in currents if each] or ["zero power"])
    if currents == [0]:
        at = "The resistances were entered already extrapolated to zero power."
    elif 0 in currents:
        at = f"The resistances were entered at {stated}, and already extrapolated to zero power."
    elif sets == 2:
        at = f"The currents were {stated}; the zero-power values are extrapolated from them."
    elif len(currents) > 1:
        at = f"The currents were {stated}; the results hold at the lower alone."
    else:
        at = f"The current was {stated} only, so the results hold at that current alone."
    corrected = [each["point"] for each in measurements if each["already_corrected"]]
    effects = "hydrostatic head, gas pressure and external self-heating"
    if len(corrected) == len(measurements):
        corrections = f"They were entered already corrected for {effects}."
    else:
        corrections = f"The results are corrected for {effects}."
    return (
        f"It was measured in fixed-point cells at {listed(points)}, "
        f"{'each time ' if len(points) > 1 else ''}followed by the water triple point (TPW). "
        f"{at} {corrections}"
    )


def true_currents(inputs: Mapping[str, Any]) -> list[str]:
    tests = (inputs.get("true_currents", {}).get(str(m["id"])) for m in inputs["measurements"])
    described = [
        f"{test['true_ma'][0]:.6g} mA and {test['true_ma'][1]:.6g} mA on {test['tested_on']}"
        for test in tests
        if test
    ]
    if not described:
        return []
    return [
        f"Zero power is found with the bridge's true currents, measured as {listed(described)}."
    ]


def _carried_over(inputs: Mapping[str, Any]) -> list[str]:
    pairs = ((inputs["cells"][str(m["cell"])]["point"], m["point"]) for m in inputs["measurements"])
    return [
        f"The result from the cell at the {FIXED_POINTS[realized].description} was entered as "
        f"corrected to the {FIXED_POINTS[stated].description}."
        for realized, stated in pairs
        if realized != stated
    ]


def departures(inputs: Mapping[str, Any]) -> list[str]:
    found = []
    stabilization = inputs["stabilization"]
    if stabilization["waiver"]:
        found.append(f"The customer waived annealing. {sentence(stabilization['waiver'])}")
    found += [
        f"Anneal {number} did not follow the protocol. {sentence(anneal['note'])}"
        for number, anneal in enumerate(stabilization["anneals"], 1)
        if anneal["note"]
    ]
    for waiver in inputs["waivers"]:
        fate = "measured, set aside and not repeated" if waiver["was_measured"] else "not measured"
        point, reason = waiver["point"], sentence(waiver["reason"])
        found.append(f"The redundant point {point} was {fate}. {reason}")
    unchecked = [
        each["point"]
        for each in inputs["measurements"]
        if each["point"] != "TPW" and not each["check_sprt"]
    ]
    if unchecked:
        found.append(f"No check SPRT was measured on the plateau at {listed(unchecked)}.")
    return found


def equipment(inputs: Mapping[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    measurements = inputs["measurements"]
    cells = [inputs["cells"][str(pk)] for pk in dict.fromkeys(m["cell"] for m in measurements)]
    return [
        *((f"Cell at {cell['point']}", cell) for cell in cells),
        *(("Bridge", each) for each in inputs.get("instruments", [])),
        *(("Reference resistor", each) for each in inputs["resistors"]),
        *((f"Check at {m['point']}", m["check_sprt"]) for m in measurements if m["check_sprt"]),
    ]
