"""A thermometer that the laboratory has calibrated, as a reference for comparisons."""

from collections.abc import Mapping
from typing import Any

from accounts.models import Laboratory
from calibration import recomputation
from calibration.models import Analysis, Approval, Job, Outcome
from calibration.sprt import job_uncertainty
from common.refusals import Refusal, refusing_bad_values
from instruments import holds
from instruments.models import Equipment, Hold, StandardSprt
from thermometry import formatting, scales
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
    thermometer = job.thermometer
    records = inputs.get("observations") or inputs["measurements"]
    identity = {
        "name": f"{thermometer.lab_id} · {thermometer.manufacturer} {thermometer.model}"[:100],
        "serial_number": thermometer.serial_number,
        "certificate": _certificate(job.approval),
        "calibrated_on": max(each["measured_on"] for each in records),
    }
    # An earlier version may have stated too small an uncertainty, which must not be handed on.
    with refusing_bad_values():
        today = recomputation.as_today(analysis)
    if "points_mk" in results:
        return identity | _of_standard(results, today)
    found = (_of_points if "curve" in results else _of_sprt)(analysis, today)
    return (
        identity
        | found
        | {
            "coefficients": _lines(found.pop("named")),
            "expanded_uncertainty_mk": float(
                formatting.uncertainty(found["expanded_uncertainty_mk"])
            ),
        }
    )


def _of_points(analysis: Analysis, today: Mapping[str, Any]) -> dict[str, Any]:
    results, (low_c, high_c) = analysis.results, analysis.results["range_c"]
    stated = [row for each in (results, today) for row in each.get("uncertainty") or each["points"]]
    return {
        "kind": results["curve"]["kind"],
        "named": results["curve"]["coefficients"],
        "current_ma": analysis.inputs["observations"][-1].get("current_ma"),
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": max(each["expanded_mk"] for each in stated),
    }


def _of_sprt(analysis: Analysis, today: Mapping[str, Any]) -> dict[str, Any]:
    results, working = analysis.results, analysis.coefficient_sets[-1]
    if not working.current_ma:
        raise Refusal(
            "Its report has only zero-power values, and a comparison reads at one current."
        )
    low_c, high_c = working.calibration.range_c
    # A comparison divides by the report's R(273.16 K), so it is the U of a resistance that holds.
    sizes_mk = [
        job_uncertainty.largest_at_k_2_mk(each, of_resistance=True) for each in (results, today)
    ]
    return {
        "kind": SPRT,
        "named": {"r_tpw_ohm": working.r_tpw_ohm, **working.coefficients},
        "current_ma": working.current_ma,
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": max(sizes_mk),
    }


def _lines(named: Mapping[str, float]) -> str:
    return "\n".join(f"{name} = {value!r}" for name, value in named.items())


def _of_standard(results: Mapping[str, Any], today: Mapping[str, Any]) -> dict[str, Any]:
    """As a standard SPRT, for the oxygen point and below."""
    scale, found = results["scale"], results["calibrations"][-1]
    if not results["compared"]:
        raise Refusal("It was not compared at 90 K, and other references must be on the ITS-90.")
    key, prefix = scales.UNIT_OF_W[scale][0], StandardSprt.PREFIXES[scale]
    sizes_mk = [0.0]
    for each in (results, today):
        rows = [*each["range_mk"], *each.get("resistance_range_mk", [])]
        sizes_mk += [size_mk for t_k, size_mk in rows if 13.8 < t_k < 92]
        sizes_mk += [each["points_mk"][point] for point in each["compared"]]
    return {
        f"{prefix}_coefficients": _lines({key: found[key], **found["coefficients"]}),
        f"{prefix}_expanded_mk": float(formatting.uncertainty(max(sizes_mk))),
    }


def _certificate(approval: Approval) -> str:
    return f"Report {approval}"


def resting_on(approval: Approval) -> list[Equipment]:
    return list(Equipment.objects.filter(certificate=_certificate(approval)))


def hold_those_resting_on(approval: Approval, fate: str) -> None:
    for each in resting_on(approval):
        hold = Hold(
            equipment=each, cause="its report", url=approval.analysis.job.get_absolute_url()
        )
        hold.reason = f"Its certificate, report {approval}, is {fate}."
        hold.doubtful_from = each.calibrated_on
        holds.place(hold)
