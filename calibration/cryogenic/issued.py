"""An SPRT that was compared at 90 K or below, as a standard for such comparisons."""

from typing import Any

from calibration import references
from calibration.cryogenic.types import CryogenicResults, results_of
from calibration.models import Analysis
from calibration.observations import issued as observed
from common.refusals import Refusal
from instruments.models import StandardSprt
from thermometry import formatting, scales


def as_standard(analysis: Analysis, today: CryogenicResults) -> dict[str, Any]:
    issued = results_of(analysis)
    if not issued["compared"]:
        raise Refusal("It was not compared at 90 K, and other references must be on the ITS-90.")
    sizes_mk = [0.0]
    for results in (issued, today):
        rows = [*results["range_mk"], *results.get("resistance_range_mk", [])]
        sizes_mk += [size_mk for t_k, size_mk in rows if 13.8 < t_k < 92]
        sizes_mk += [results["points_mk"][point] for point in results["compared"]]
    scale = issued["scale"]
    coefficients = scales.named_values(scale, issued["calibrations"][-1])
    prefix = StandardSprt.PREFIXES[scale]
    return {
        "calibrated_on": observed.last_day(analysis),
        f"{prefix}_coefficients": references.coefficient_lines(coefficients),
        f"{prefix}_expanded_mk": float(formatting.uncertainty(max(sizes_mk))),
    }
