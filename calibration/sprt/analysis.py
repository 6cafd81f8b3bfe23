"""Works out an SPRT job's results from its snapshot. Nothing here reads the database."""

from dataclasses import replace

from calibration.sprt import as_received, job_uncertainty, snapshot_reading
from calibration.sprt.types import SprtResults, SprtSnapshot
from calibration.stored import NotAssessed, StoredCheck, not_assessed
from thermometry import sprt
from thermometry.sprt.plausibility import consistency_check


def analyse(inputs: SprtSnapshot) -> SprtResults:
    limits = inputs["limits"]
    subranges = inputs["service"]["parameters"]["subranges"]
    run = snapshot_reading.run_of(inputs)
    result = sprt.analyse(subranges, run.measurements, sprt.Limits.among(limits), run.tpw_before)
    annealing = [sprt.Check(**check) for check in inputs["stabilization"]["checks"]]
    waived = [sprt.Check(**check) for waiver in inputs["waivers"] for check in waiver["failures"]]
    first = result.calibrations[0]
    consistency = consistency_check(first.ratios, first.temperatures_k, limits["consistency_ppm"])
    result = replace(
        result,
        checks=[*annealing, *result.checks, *waived, consistency],
        warnings=inputs["warnings"] + result.warnings,
    )
    stored = result.as_json()
    histories = [run.water_history(fitted.current_ma) for fitted in result.calibrations]
    results: SprtResults = {
        **stored,
        "not_assessed": _not_assessed(inputs, stored["checks"]),
        **job_uncertainty.evaluate(inputs, result, histories),
    }
    if received := as_received.analyse(inputs):
        results["as_received"] = received
    return results


def _not_assessed(inputs: SprtSnapshot, made: list[StoredCheck]) -> list[NotAssessed]:
    """The criteria of section 6.6.3 that could not be applied, each with the reason."""
    waived = {waiver["point"] for waiver in inputs["waivers"]}
    reasons = {
        "anneal_repeat": "not annealed",
        "purity": "neither gallium nor mercury was measured",
        "tpw_step": "only one R(TPW)",
        "tpw_total": "only one R(TPW)",
        "redundant_ga": "waived" if "Ga" in waived else "not a redundant point of this range",
        "redundant_in": "waived" if "In" in waived else "not a redundant point of this range",
        "hg_extrapolation": "needs mercury and a subrange above 0 °C",
    }
    return not_assessed(reasons, made)
