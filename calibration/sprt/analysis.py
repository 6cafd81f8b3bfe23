"""An SPRT job's snapshot to its results. Nothing here reads the database."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from calibration.sprt import as_received, job_uncertainty, snapshot_reading
from thermometry import sprt
from thermometry.sprt.instability import WaterHistory
from thermometry.sprt.plausibility import sensitivity_span_ppm


def analyse(inputs: Mapping[str, Any]) -> dict[str, Any]:
    limits, subranges = inputs["limits"], inputs["service"]["parameters"]["subranges"]
    measurements, tpw_before = snapshot_reading.run_of(inputs)
    allowed = sprt.Limits(**{field.name: limits[field.name] for field in fields(sprt.Limits)})
    result = sprt.analyse(subranges, measurements, allowed, tpw_before)
    annealing = [sprt.Check(**each) for each in inputs["stabilization"]["checks"]]
    carried = [sprt.Check(**each) for waiver in inputs["waivers"] for each in waiver["failures"]]
    first = result.calibrations[0]
    span_ppm = sensitivity_span_ppm(first.ratios, first.temperatures_k)
    limit_ppm = limits["consistency_ppm"]
    consistency = sprt.Check("consistency", span_ppm, limit_ppm, "ppm", span_ppm <= limit_ppm, "≤")
    result = replace(
        result,
        checks=[*annealing, *result.checks, *carried, consistency],
        warnings=inputs["warnings"] + result.warnings,
    )
    found = result.as_json() | {"not_assessed": _not_assessed(inputs, result)}
    histories = [
        WaterHistory(measurements, tpw_before, each.current_ma) for each in result.calibrations
    ]
    found |= job_uncertainty.evaluate(inputs, result, histories)
    return found | as_received.analyse(inputs)


def _not_assessed(inputs: Mapping[str, Any], result: sprt.Result) -> list[dict[str, str]]:
    """The criteria of section 6.6.3 that could not be applied, each with the reason."""
    waived = {each["point"] for each in inputs["waivers"]}
    reasons = {
        "anneal_repeat": "not annealed",
        "purity": "neither gallium nor mercury was measured",
        "tpw_step": "only one R(TPW)",
        "tpw_total": "only one R(TPW)",
        "redundant_ga": "waived" if "Ga" in waived else "not a redundant point of this range",
        "redundant_in": "waived" if "In" in waived else "not a redundant point of this range",
        "hg_extrapolation": "needs mercury and a subrange above 0 °C",
    }
    made = {check.name for check in result.checks}
    return [{"name": name, "why": why} for name, why in reasons.items() if name not in made]
