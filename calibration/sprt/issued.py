"""What an SPRT's analysis says to those who use its report, and to the signatory before that."""

from datetime import date
from typing import Any

from calibration import references
from calibration.models import Analysis
from calibration.procedure import StatedCalibration, lacking_certificates
from calibration.sprt import elementary, job_uncertainty
from calibration.sprt.types import SprtResults, inputs_of, results_of
from common.refusals import Refusal
from instruments.types.equipment import Identity
from thermometry import formatting, scales
from thermometry.by_comparison.curves import SPRT


def last_day(analysis: Analysis) -> str:
    """The day of its last measurement in a cell."""
    return max(measurement["measured_on"] for measurement in inputs_of(analysis)["measurements"])


def stated_calibration(analysis: Analysis, measured_on: str) -> StatedCalibration:
    results = results_of(analysis)
    scale = results["scale"]
    sets = results["calibrations"]
    by_current = [(fitted["current_ma"], scales.of_set(scale, fitted)) for fitted in sets]
    _, working = by_current[-1]
    return StatedCalibration(
        scale,
        date.fromisoformat(measured_on),
        by_current,
        working.range_c,
        list(sets[-1]["ratios"]),
    )


def as_reference(analysis: Analysis, today: SprtResults) -> dict[str, Any]:
    working = analysis.coefficient_sets[-1]
    if not working.current_ma:
        raise Refusal(
            "Its report has only zero-power values, and a comparison reads at one current."
        )
    low_c, high_c = working.calibration.range_c
    # A comparison divides by the report's R(273.16 K), so it is the U of a resistance that holds.
    expanded_mk = max(
        job_uncertainty.largest_at_k_2_mk(results, of_resistance=True)
        for results in (results_of(analysis), today)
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


def equipment_used(analysis: Analysis) -> list[Identity]:
    """The cells, resistors and bridges of its measurements."""
    inputs = inputs_of(analysis)
    return [*inputs["cells"].values(), *inputs["resistors"], *inputs.get("instruments", [])]


def unnamed_equipment(analysis: Analysis) -> list[str]:
    inputs = inputs_of(analysis)
    sentences = []
    if not inputs.get("instruments"):
        sentences.append("No bridge was recorded with the measurements.")
    if not inputs["resistors"]:
        sentences.append("No reference resistor was recorded with the measurements.")
    return sentences


def cautions(analysis: Analysis) -> list[str]:
    budget = results_of(analysis).get("budget")  # an early analysis has none
    sentences = []
    is_elementary = budget is not None and budget.get("method") == "elementary"
    if is_elementary and (rows := elementary.left_out(inputs_of(analysis))):
        sentences.append(
            f"The elementary model stands in for these rows of the cells: {'; '.join(rows)}."
        )
    sentences += unnamed_equipment(analysis)
    sentences += lacking_certificates(equipment_used(analysis))
    if budget is None or not any(budget["capability_mk"].values()):
        sentences.append("No best capability is declared for this range, under the limits.")
    return sentences
