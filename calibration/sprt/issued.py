"""What an SPRT's analysis says to those who use its report, and to the signatory before that."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from calibration import references
from calibration.models import Analysis
from calibration.procedure import StatedCalibration, lacking_certificates
from calibration.sprt import elementary, job_uncertainty
from common.refusals import Refusal
from thermometry import formatting, scales
from thermometry.by_comparison.curves import SPRT


def last_day(analysis: Analysis) -> str:
    """The day of its last measurement in a cell."""
    return max(str(measurement["measured_on"]) for measurement in analysis.inputs["measurements"])


def stated_calibration(analysis: Analysis, measured_on: str) -> StatedCalibration:
    scale = analysis.results["scale"]
    sets = analysis.results["calibrations"]
    by_current = [(fitted["current_ma"], scales.of_set(scale, fitted)) for fitted in sets]
    _, working = by_current[-1]
    return StatedCalibration(
        scale,
        date.fromisoformat(measured_on),
        by_current,
        working.range_c,
        list(sets[-1]["ratios"]),
    )


def as_reference(analysis: Analysis, today: Mapping[str, Any]) -> dict[str, Any]:
    working = analysis.coefficient_sets[-1]
    if not working.current_ma:
        raise Refusal(
            "Its report has only zero-power values, and a comparison reads at one current."
        )
    low_c, high_c = working.calibration.range_c
    # A comparison divides by the report's R(273.16 K), so it is the U of a resistance that holds.
    expanded_mk = max(
        job_uncertainty.largest_at_k_2_mk(results, of_resistance=True)
        for results in (analysis.results, today)
    )
    coefficients = {"r_tpw_ohm": working.r_tpw_ohm, **working.coefficients}
    return {
        "calibrated_on": last_day(analysis),
        "kind": SPRT,
        "current_ma": working.current_ma,
        "low_c": low_c,
        "high_c": high_c,
        "expanded_uncertainty_mk": float(formatting.uncertainty(expanded_mk)),
        "coefficients": references.coefficient_lines(coefficients),
    }


def equipment_used(analysis: Analysis) -> list[Mapping[str, Any]]:
    """The cells, resistors and bridges of its measurements."""
    inputs = analysis.inputs
    return [*inputs["cells"].values(), *inputs["resistors"], *inputs.get("instruments", [])]


def unnamed_equipment(analysis: Analysis) -> list[str]:
    cautions = []
    if not analysis.inputs.get("instruments"):
        cautions.append("No bridge was recorded with the measurements.")
    if not analysis.inputs["resistors"]:
        cautions.append("No reference resistor was recorded with the measurements.")
    return cautions


def cautions(analysis: Analysis) -> list[str]:
    budget = analysis.results.get("budget", {})  # an early analysis has none
    found = []
    if budget.get("method") == "elementary" and (rows := elementary.left_out(analysis.inputs)):
        found.append(
            f"The elementary model stands in for these rows of the cells: {'; '.join(rows)}."
        )
    found += unnamed_equipment(analysis)
    found += lacking_certificates(equipment_used(analysis))
    if not any(budget.get("capability_mk", {}).values()):
        found.append("No best capability is declared for this range, under the limits.")
    return found
