"""A thermometer that the laboratory has calibrated, as a reference for comparisons."""

from typing import Any

from accounts.models import Laboratory
from calibration.models import Analysis, Job, Outcome
from calibration.procedures import sprt_uncertainty
from common.refusals import Refusal
from thermometry import formatting
from thermometry.by_comparison.curves import SPRT


def from_report(job: Job) -> dict[str, Any]:
    """The fields of its entry in the register."""
    if (
        job.outcome != Outcome.APPROVED
        or job.is_withdrawn
        or not (job.approval and job.issued_document)
    ):
        raise Refusal("Only an issued report can make it a reference.")
    analysis = job.approval.analysis
    inputs, results = analysis.inputs, analysis.results
    if inputs["simulated"] and not Laboratory.objects.get().is_demonstration:
        raise Refusal("Its report rests on simulated data.")
    found = _of_points(analysis) if "curve" in results else _of_sprt(analysis)
    named, thermometer = found.pop("named"), job.thermometer
    records = inputs.get("observations") or inputs["measurements"]
    return found | {
        "name": f"{thermometer.lab_id} · {thermometer.manufacturer} {thermometer.model}"[:100],
        "serial_number": thermometer.serial_number,
        "certificate": f"Report {job.approval}",
        "calibrated_on": max(each["measured_on"] for each in records),
        "coefficients": "\n".join(f"{name} = {value!r}" for name, value in named.items()),
        "expanded_uncertainty_mk": float(formatting.uncertainty(found["expanded_uncertainty_mk"])),
    }


def _of_points(analysis: Analysis) -> dict[str, Any]:
    results, (low_c, high_c) = analysis.results, analysis.results["range_c"]
    stated = results.get("uncertainty") or results["points"]
    return {
        "kind": results["curve"]["kind"],
        "named": results["curve"]["coefficients"],
        "current_ma": analysis.inputs["observations"][-1].get("current_ma"),
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": max(each["expanded_mk"] for each in stated),
    }


def _of_sprt(analysis: Analysis) -> dict[str, Any]:
    working = analysis.coefficient_sets[-1]
    if not working.current_ma:
        raise Refusal(
            "Its report has only zero-power values, and a comparison reads at one current."
        )
    low_c, high_c = working.calibration.range_c
    return {
        "kind": SPRT,
        "named": {"r_tpw_ohm": working.r_tpw_ohm, **working.coefficients},
        "current_ma": working.current_ma,
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": sprt_uncertainty.largest_at_k_2_mk(analysis.results),
    }
