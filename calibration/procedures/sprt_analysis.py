"""An SPRT job's snapshot to its results. Nothing here reads the database."""

from collections.abc import Mapping
from dataclasses import asdict, fields, replace
from typing import Any

from thermometry import sprt, uncertainty
from thermometry.sprt.plausibility import sensitivity_span_ppm
from thermometry.uncertainty.propagation import defining_only


def analyse(inputs: Mapping[str, Any]) -> dict[str, Any]:
    limits, subranges = inputs["limits"], inputs["service"]["parameters"]["subranges"]
    result = sprt.analyse(
        subranges,
        [_measurement(each) for each in inputs["measurements"]],
        sprt.Limits(**{field.name: limits[field.name] for field in fields(sprt.Limits)}),
        _measurement(inputs["tpw_before"]) if inputs["tpw_before"] else None,
    )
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
    points_mk = _points_mk(inputs)
    return result.as_json() | {
        "not_assessed": _not_assessed(inputs, result),
        "fixed_points_mk": points_mk,
        "uncertainty": [asdict(_uncertainty(name, points_mk, limits)) for name in result.subranges],
    }


def _measurement(stored: Mapping[str, Any]) -> sprt.Measurement:
    return sprt.Measurement(tuple(sprt.Reading(**each) for each in stored["readings"]))


def _points_mk(inputs: Mapping[str, Any]) -> dict[str, float]:
    """Each point's expanded uncertainty; the larger, where two cells served one point."""
    sizes_mk: dict[str, float] = {}
    for measurement in inputs["measurements"]:
        point = measurement["point"]
        size_mk = inputs["cells"][str(measurement["cell"])]["expanded_uncertainty_mk"]
        sizes_mk[point] = max(size_mk, sizes_mk.get(point, 0.0))
    return sizes_mk


def _uncertainty(
    subrange: str, points_mk: Mapping[str, float], limits: Mapping[str, float]
) -> uncertainty.SubrangeUncertainty:
    return uncertainty.SubrangeUncertainty(
        subrange,
        defining_only(subrange, points_mk),
        limits[f"non_uniqueness_1_{subrange}_mk"],
        limits[f"non_uniqueness_3_{subrange}_mk"],
        limits.get(f"extrapolation_{subrange}_mk", 0.0),
    )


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
