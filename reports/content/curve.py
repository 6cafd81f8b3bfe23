"""The content of the report on a thermocouple at fixed points, or on a comparison."""

import math
from collections.abc import Mapping
from typing import Any

from calibration.models.analyses import LabelledCheck
from calibration.thermocouple.analysis import SHORTER_CM
from reports.content import departures
from reports.content.sprt import listed, sentence
from reports.layout.curve import results as points_results
from reports.layout.sprt.results import check_as_text
from thermometry import formatting
from thermometry.by_comparison.analysis import DECISION_RULES
from thermometry.by_comparison.curves import Curve

_Stored = Mapping[str, Any]


def content(inputs: _Stored, results: _Stored, particulars: _Stored) -> dict[str, Any]:
    read = [each for each in inputs["observations"] if each["kind"] != "anneal"]
    days, is_comparison = sorted({each["measured_on"] for each in read}), "conformity" in inputs
    checks = [check_as_text(LabelledCheck(**each)) for each in results["checks"]]
    equipment = {
        (item["use"], item["id"], item["certificate"]): item for e in read for item in e["used"]
    }
    own = _comparison(inputs, results, read) if is_comparison else _fixed_points(inputs, read)
    if missed_mk := results.get("missed_mk"):
        own["failure_allowance"] = (
            f"One point is {formatting.uncertainty(missed_mk)} mK from the curve through the "
            "others, and that is added in full to every U."
        )
        own["uncertainty_note"] += f" {own['failure_allowance']}"
    if least_mk := inputs["service"]["parameters"]["capability_mk"]:
        own["uncertainty_note"] += (
            f" None is stated below the laboratory's best capability, {least_mk:g} mK at k = 2."
        )
    return {
        "template": "points_report.html",
        **particulars,
        **points_results.content(results, particulars["table"], read[0].get("current_ma")),
        **own,
        "scale": "ITS-90",
        "measured": " to ".join(dict.fromkeys((days[0], days[-1]))),
        "measured_days": [days[0], days[-1]],
        "measured_by": listed(each["recorded_by"] for each in read),
        "checks": checks,
        "failures": [each for each in checks if not each["passed"]],
        "warnings": results["warnings"],
        "departures": _departures(inputs),
        "equipment": [(item["use"], item) for item in equipment.values()],
        "traceability": _traceability(list(equipment.values()), is_comparison),
    }


def _fixed_points(inputs: _Stored, read: list[_Stored]) -> dict[str, Any]:
    anneals = [each for each in inputs["observations"] if each["kind"] == "anneal"]
    steps = [
        f"for {each['hot_h']:g} h at 1000 °C and {each['overnight_h']:g} h at 450 °C"
        for each in anneals
        if each["hot_h"] is not None
    ]
    if count := len(anneals) - len(steps):
        steps.append(f"{'once' if count == 1 else f'{count} times'} at 450 °C between the points")
    annealing = f"The thermocouple was {f'annealed {listed(steps)}' if steps else 'not annealed'}."
    junctions = listed(
        "in an ice bath" if e["junction_c"] is None else f"at {e['junction_c']:g} °C" for e in read
    )
    return {
        "shorter_cm": SHORTER_CM,
        "method_name": "Fixed points, by NIST Special Publication 260-134",
        "method": [
            f"{annealing} Its emf was measured at the freezing points of silver, aluminium, zinc, "
            "tin and indium, and in ice. Each cell's temperature is corrected for head and "
            f"pressure. The reference junctions were {junctions}; every emf is for 0 °C.",
            "A quadratic was fitted to the deviations from the reference function, each weighted "
            "by its reproducibility. The inhomogeneity is the root mean square change of the emf "
            "at partial immersions of over 8 cm, in and out, at silver and aluminium.",
        ],
        "uncertainty_note": "U is the expanded uncertainty of a temperature found from the emf, "
        "with k = 2, for about 95 %. It holds with 36 cm or more between the junction and the "
        f"furnace's steepest gradient; it is also given for "
        f"{listed(f'{cm} cm' for cm in SHORTER_CM)}. "
        "Your own voltmeter, ice bath and any later change are not in it.",
    }


def _comparison(inputs: _Stored, results: _Stored, read: list[_Stored]) -> dict[str, Any]:
    order = "The reference was read before and after it, so that a steady drift cancels."
    if any("t90_c" in row for each in read for row in each["rows"]):
        order = "The reference's readings were entered as temperatures."
    current_ma = read[0]["current_ma"]
    junctions = listed(f"{each['junction_c']:g} °C" for each in read)
    circuit = f"The reference junctions were at {junctions}; every emf is for 0 °C."
    if current_ma:
        circuit = (
            f"The results hold at {current_ma:.4g} mA, and include its self-heating in that bath."
        )
    return {
        "method_name": "Comparison with a reference thermometer",
        "method": [
            f"The thermometer was compared as received, at {len(read)} temperatures. {order} "
            f"{circuit}",
            "Its curve was fitted by weighted least squares, to every point listed. The error is "
            "the temperature by the nominal curve, less the true one."
            + " An SPRT's nominal curve is the reference function, times its R(TPW)."
            * (inputs["kind"] == "sprt"),
        ],
        "uncertainty_note": "U is the expanded uncertainty at each point, for about 95 %, with k "
        "from the effective degrees of freedom. Between two points, take the larger. Your own "
        "readout, hysteresis and any later change are not in it.",
        "conformity": inputs["conformity"] and _conformity(inputs["conformity"], results["points"]),
    }


def _conformity(asked: _Stored, points: list[_Stored]) -> str:
    tolerance = asked["name"] or f"a tolerance of ± {formatting.plain(asked['constant_c'])} °C"
    failed = [
        f"{formatting.plain(each['set_point_c'])} °C" for each in points if not each["conforms"]
    ]
    verdict = (
        f"does not conform to {tolerance} at {listed(failed)}"
        if failed
        else f"conforms to {tolerance} at every point measured"
    )
    return f"As found, it {verdict}. The decision rule is {DECISION_RULES[asked['rule']]}."


def _departures(inputs: _Stored) -> list[str]:
    found = (
        [f"The customer waived annealing. {sentence(inputs['waiver'])}"]
        if inputs.get("waiver")
        else []
    )
    found += [
        f"The {each['point'].lower()} of {each['measured_on']} did not follow the protocol. "
        f"{sentence(each['departure'])}"
        for each in inputs["observations"]
        if each.get("departure")
    ]
    found += departures.set_aside(inputs)
    if unchecked := inputs.get("unchecked"):
        found.append(f"The check thermocouple was not measured at {listed(unchecked)}.")
    return found


def _traceability(equipment: list[_Stored], is_comparison: bool) -> str:
    source = "the reference thermometer" if is_comparison else "the cells"
    text = f"The temperatures are traceable to the ITS-90 through {source} below"
    meters = [
        each for each in equipment if each["use"] in ("Voltmeter", "Bridge", "Reference resistor")
    ]
    if meters and all(each["certificate"] for each in meters):
        return f"{text}, and the readings to the SI through the instruments listed."
    return (
        f"{text}. No traceability is claimed for the readings, since an instrument has no "
        f"certificate."
    )


def stated_results(content: _Stored) -> dict[str, str]:
    """Each printed result by name, to tell what an amendment changes."""
    stated = {row["name"]: row["text"] for row in content["coefficients"]}
    for point in content["points"]:
        stated[f"At {point['name']}"] = "{reading} at {t90_c} °C, U = {expanded_c} °C".format_map(
            point
        )
    return stated | {"Conformity": content.get("conformity") or ""}


def change(earlier: _Stored, later: _Stored) -> dict[str, Any]:
    """From one analysis's results to another's, where their ranges overlap."""
    then, now = Curve(**earlier["curve"]), Curve(**later["curve"])
    (low_c, high_c), rows = earlier["range_c"], []
    for point in later["points"] if then.kind == now.kind else []:
        if low_c - 1 <= (t90_c := point["t90_c"]) <= high_c + 1:
            nearest = min(earlier["points"], key=lambda each: abs(each["t90_c"] - t90_c))
            readings = [each.reading(t90_c) for each in (then, now)]
            rows.append(
                (
                    f"At {formatting.fixed(t90_c, 2)} °C / {now.unit}",
                    *(formatting.fixed(each, 6) for each in readings),
                    formatting.fixed(1000 * (readings[1] - readings[0]) / now.slope(t90_c), 1),
                    formatting.uncertainty(
                        math.hypot(point["expanded_mk"], nearest["expanded_mk"])
                    ),
                )
            )
    return {"rows": rows, "note": "Both are from the fitted curves."}
