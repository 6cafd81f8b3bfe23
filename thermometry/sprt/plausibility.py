"""Refuses readings that no platinum thermometer could give, and warns of odd ones."""

import math
from collections.abc import Mapping, Sequence
from statistics import median_low

from thermometry.its90.reference import unchecked_ratio
from thermometry.sprt.checks import Check, at_most
from thermometry.sprt.measurements import Measurement, Reading, describe_currents, equivalent_mk

# Industrial platinum is 2.3 % less sensitive than the reference function; an SPRT about 0.02 %.
_SENSITIVITY_TOLERANCE = 0.05
# R(TPW) moving by 0.5 K is a typing error or another thermometer, not drift.
_TPW_TOLERANCE = 0.002
# The reference function describes platinum about as pure as any.
_GREATEST_SENSITIVITY = 1.0005
# The real SPRTs in the tests stay under 60.
NOTABLE_SENSITIVITY_SPAN_PPM = 300.0
_NOTABLE_SPREAD_MK = 1.0
NOTABLE_SELF_HEATING_MK = 30.0


def require_plausible(reading: Reading, r_tpw_ohm: float) -> None:
    """Refuse a resistance that a thermometer with this R(TPW) cannot have at this point."""
    wr = float(unchecked_ratio(reading.cell_k()))
    w = reading.resistance_ohm / r_tpw_ohm
    if abs(w - wr) <= _SENSITIVITY_TOLERANCE * abs(wr - 1) + _TPW_TOLERANCE * wr:
        return
    raise ValueError(
        reading.about(
            f"{reading.resistance_ohm:.10g} Ω cannot be right at {reading.point}: with an R(TPW) "
            f"of {r_tpw_ohm:.6g} Ω it should be near {wr * r_tpw_ohm:.5g} Ω. "
            + likely_cause(w / wr)
        )
    )


def likely_cause(factor: float) -> str:
    """Advice on a value that is `factor` times what was expected."""
    decades = math.log10(factor)
    if round(decades) and abs(decades - round(decades)) < 0.08:
        size = "large" if decades > 0 else "small"
        return f"It is about {10 ** abs(round(decades))} times too {size}: check the decimal point"
    return "Check the value, the point and the thermometer"


def require_consistent(measurements: Sequence[Measurement]) -> None:
    """Refuse the reading that disagrees with the rest."""
    readings = [reading for measurement in measurements for reading in measurement.readings]
    water = [reading for reading in readings if reading.point == "TPW"]
    # Every warm reading estimates R(TPW), so a mistyped TPW is outvoted and gets the blame.
    estimates_ohm = [_estimate_ohm(reading) for reading in readings if reading.cell_k() > 200]
    typical_ohm = median_low(estimates_ohm)
    r_tpw_ohm = min(map(_estimate_ohm, water), key=lambda water_ohm: abs(water_ohm - typical_ohm))
    if len(estimates_ohm) > 2 and not 0.8 < r_tpw_ohm / typical_ohm < 1.25:
        r_tpw_ohm = typical_ohm
    for reading in water + readings:
        require_plausible(reading, r_tpw_ohm)


def self_heating_mk(measurement: Measurement, r_tpw_ohm: float) -> float:
    """The self-heating at the working current. It is zero if only one current was read."""
    coolest = measurement.at(measurement.sets_ma[0])
    warmest = measurement.at(measurement.sets_ma[-1])
    rise_ohm = warmest.resistance_ohm - coolest.resistance_ohm
    return equivalent_mk(rise_ohm, r_tpw_ohm, measurement.point)


def oddities(measurement: Measurement, r_tpw_ohm: float) -> list[str]:
    """What a person should look at, though it may be right."""
    warnings = []
    point = measurement.point
    # Taking away the reference function leaves only what the temperatures do not explain.
    by_current: dict[float, list[float]] = {}
    for reading in measurement.readings:
        excess_ohm = reading.resistance_ohm - r_tpw_ohm * float(unchecked_ratio(reading.cell_k()))
        excess_mk = equivalent_mk(excess_ohm, r_tpw_ohm, point)
        by_current.setdefault(reading.current_ma or 0.0, []).append(excess_mk)
    spread_mk = max(max(excesses_mk) - min(excesses_mk) for excesses_mk in by_current.values())
    if spread_mk > _NOTABLE_SPREAD_MK:
        warnings.append(f"the readings averaged at {point} differ by {spread_mk:.2f} mK")
    heating_mk = self_heating_mk(measurement, r_tpw_ohm)
    if not 0 <= heating_mk <= NOTABLE_SELF_HEATING_MK:
        warnings.append(f"the self-heating at {point} is {heating_mk:.2f} mK, unlike an SPRT's")
    if exceeds_pure_platinum(measurement, r_tpw_ohm):
        warnings.append(f"W({point}) is further from 1 than pure platinum allows")
    return [measurement.about(warning) for warning in warnings]


def exceeds_pure_platinum(measurement: Measurement, r_tpw_ohm: float) -> bool:
    reduced = measurement.at(measurement.sets_ma[0])
    w = reduced.resistance_ohm / r_tpw_ohm
    return measurement.point != "TPW" and (w - 1) / (reduced.wr - 1) > _GREATEST_SENSITIVITY


def sensitivity_span_ppm(ratios: Mapping[str, float], temperatures_k: Mapping[str, float]) -> float:
    """How far the points disagree in (W - 1)/(Wr - 1), or lie above pure platinum's 1.

    From argon up, impurity and strain lower that quotient nearly alike at every temperature. So it
    exposes a gross error even at a point that has no redundant point to check it.
    """
    quotients = _sensitivities(ratios, temperatures_k)
    return 1e6 * (max(quotients) - min(*quotients, 1.0))


def consistency_check(
    ratios: Mapping[str, float], temperatures_k: Mapping[str, float], limit_ppm: float
) -> Check:
    return at_most("consistency", sensitivity_span_ppm(ratios, temperatures_k), limit_ppm, "ppm")


def run_oddities(
    measurements: Sequence[Measurement],
    ratios: Mapping[str, float],
    temperatures_k: Mapping[str, float],
) -> list[str]:
    warnings = []
    higher_ma = sorted(
        {current for measurement in measurements for current in measurement.currents_ma[1:]}
    )
    if higher_ma and higher_ma[-1] > 1.01 * higher_ma[0]:
        warnings.append(f"the second current varies: {describe_currents(higher_ma)}")
    quotients = _sensitivities(ratios, temperatures_k)
    # Industrial platinum, which is far from 1, varies more.
    allowed = NOTABLE_SENSITIVITY_SPAN_PPM / 1e6 + 0.2 * max(1 - max(quotients), 0)
    if max(quotients) - min(quotients) > allowed:
        warnings.append("the points agree poorly in (W − 1)/(Wr − 1); look for a typing error")
    return warnings


def _sensitivities(ratios: Mapping[str, float], temperatures_k: Mapping[str, float]) -> list[float]:
    warm = {point: t90_k for point, t90_k in temperatures_k.items() if t90_k > 70}
    return [
        (ratios[point] - 1) / (float(unchecked_ratio(t90_k)) - 1) for point, t90_k in warm.items()
    ]


def _estimate_ohm(reading: Reading) -> float:
    return reading.resistance_ohm / float(unchecked_ratio(reading.cell_k()))
