"""The uncertainty of a calibration from a file, whose points' own uncertainties are given."""

import math
from collections.abc import Mapping, Sequence

from thermometry import scales, spread, sprt
from thermometry.its90.subranges import combine
from thermometry.sprt.instability import WaterHistory
from thermometry.sprt.types import ScaleResult
from thermometry.uncertainty import evaluation, published, water
from thermometry.uncertainty.budgets import Tabulated
from thermometry.uncertainty.propagation import SubrangeUncertainty, defining_only
from thermometry.uncertainty.types import Evaluated

_LARGEST_MK = 1e4


def on_its_90(
    result: sprt.Result,
    measurements: Sequence[sprt.Measurement],
    given_mk: Mapping[str, float],
    resistor_ppm: float | None = None,
) -> tuple[Evaluated, list[str]]:
    """The uncertainty, with NIST's allowances; and any warnings. Every figure is at k = 2."""
    _require_measured(given_mk, result.calibrations[0].ratios)
    for subrange in combine(result.subranges):  # this raises if one of its points is missing
        SubrangeUncertainty(subrange.name, defining_only(subrange.name, given_mk))
    own_mk, warnings = _less_the_share(scales.ITS_90, given_mk)
    tables = {point: Tabulated.of_total(size_mk) for point, size_mk in own_mk.items()}
    histories = [
        WaterHistory(measurements, None, fitted.current_ma) for fitted in result.calibrations
    ]
    standard_ppm = None if resistor_ppm is None else resistor_ppm / 2
    budgets = evaluation.PointBudgets.of_tables(tables, standard_ppm, len(histories))
    # Table 15 stops at argon. The colder subranges hold that one's range, so have no less.
    table_15 = published.NON_UNIQUENESS_MK
    non_uniqueness_mk = {name: table_15.get(name, table_15["Ar-TPW"]) for name in result.subranges}
    allowances = evaluation.Allowances(non_uniqueness_mk, published.EXTRAPOLATION_MK)
    evaluated = evaluation.evaluate(result, histories, budgets, allowances)
    evaluated["budget"]["method"] = "given"
    return evaluated, warnings


def on_ipts_68(
    results: ScaleResult,
    measurements: Sequence[sprt.Measurement],
    given_mk: Mapping[str, float],
    resistor_ppm: float | None = None,
) -> tuple[spread.Spread, list[str]]:
    """The uncertainty, and any warnings. Every figure is at k = 2."""
    measured = results["calibrations"][0]["ratios"]
    _require_measured(given_mk, measured)
    curves = spread.error_curves(results, spread.chosen_temperatures_k(results))
    if missing := set(curves) - {"R0", *given_mk}:
        raise ValueError(f"give one for {', '.join(sorted(missing))} too")
    if not all(given_mk.values()):
        raise ValueError("each must be above 0 mK, and under 10 K")
    own_mk, warnings = _less_the_share(scales.IPTS_68, given_mk)
    history = WaterHistory(measurements, None, results["calibrations"][0]["current_ma"])
    movements = {point: history.around(point) for point in own_mk if point != "TPW"}
    basis = spread.Basis(own_mk, movements, history.span, resistor_ppm)
    return spread.evaluate(results, basis), warnings


def _require_measured(given_mk: Mapping[str, float], measured: Mapping[str, float]) -> None:
    if unknown := [point for point in given_mk if point not in ("TPW", *measured)]:
        raise ValueError(f"the file has no measurement at {', '.join(unknown)}")
    for point, size_mk in given_mk.items():
        if not 0 <= size_mk < _LARGEST_MK:
            raise ValueError(
                f"the uncertainty of {point} must be zero or more, and under 10 K, not {size_mk:g}"
            )


def _less_the_share(
    scale: str, given_mk: Mapping[str, float]
) -> tuple[dict[str, float], list[str]]:
    """Each point's uncertainty without the water point's share, and any warnings.

    A given figure is taken to hold that share, unless it is too small to.
    """
    own_mk = dict(given_mk)
    warnings = []
    for point in given_mk:
        if point == "TPW":
            continue
        sensitivity = float(water.sensitivity(spread.defined_k(scale, point), scale))
        share_mk = given_mk.get("TPW", 0.0) * sensitivity
        if share_mk <= given_mk[point]:
            own_mk[point] = math.sqrt(given_mk[point] ** 2 - share_mk**2)
        else:
            warnings.append(
                f"the uncertainty of {point}, {given_mk[point]:g} mK, is less than the water "
                f"point's share of it, {share_mk:.3g} mK, so that share is added in quadrature"
            )
    return own_mk, warnings
