"""An SPRT's W values, coefficients and temperatures as functions of elementary inputs.

S. Gaiță and C. Iliescu, "Propagation of combined standard uncertainties evaluated in SPRT
calibration according to ITS-90", equations 3 to 5.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from thermometry import its90
from thermometry._arrays import Array, as_array
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import FIXED_POINTS, TPW_K, scale_point
from thermometry.its90.reference import unchecked_ratio, unchecked_slope
from thermometry.its90.subranges import Subrange, combine
from thermometry.uncertainty.model import Input, Model

R_TPW = "R(TPW)"
_Draws = Mapping[str, Array]
_UNSTATED = {"resistor": 1.0, "factor_1": 1.0, "factor_2": 1.0, "pressure": STANDARD_PRESSURE_KPA}


@dataclass
class Visit:
    """One measurement. Its quantities have the names and units of a budget's; `ratio`, `factor`,
    `current` and `bath_temperature` end in _1 or _2, for the two currents.
    """

    point: str
    estimates: dict[str, float] = field(default_factory=dict)
    # Each quantity's errors: an input's name, and what multiplies it.
    errors: dict[str, list[tuple[str, float]]] = field(default_factory=dict)

    def add_error(self, quantity: str, name: str, multiplier: float = 1.0) -> None:
        self.errors.setdefault(quantity, []).append((name, multiplier))

    def value(self, quantity: str, draws: _Draws) -> Any:
        total: Any = self.estimates.get(quantity, _UNSTATED.get(quantity, 0.0))
        for name, multiplier in self.errors.get(quantity, ()):
            total = total + (draws[name] if multiplier == 1 else multiplier * draws[name])
        return total

    def resistance_ohm(self, draws: _Draws, at_zero_power: bool) -> Any:
        """The resistance at zero power, or else at the estimate of the first current."""
        tempco = self.value("resistor_tempco", draws)
        resistor_ohm = self.value("resistor", draws)
        certified_k = self.value("resistor_temperature", draws)

        def corrected_ratio(number: int) -> Any:
            warming = tempco * (self.value(f"bath_temperature_{number}", draws) - certified_k)
            ratio = self.value(f"ratio_{number}", draws)
            return (1 + warming) * ratio * self.value(f"factor_{number}", draws)

        first = corrected_ratio(1)
        if "ratio_2" not in self.estimates:
            return resistor_ohm * first
        second = corrected_ratio(2)
        low_ma2 = self.value("current_1", draws) ** 2
        high_ma2 = self.value("current_2", draws) ** 2
        wanted_ma2 = 0.0 if at_zero_power else self.estimates["current_1"] ** 2
        return resistor_ohm * (
            first + (second - first) * (wanted_ma2 - low_ma2) / (high_ma2 - low_ma2)
        )

    def correction_k(self, draws: _Draws, at_zero_power: bool) -> Any:
        """The correction from the sensor's temperature to the defined one: C1 + C2 − A h − B δp."""
        excess_kpa = self.value("pressure", draws) - STANDARD_PRESSURE_KPA
        correction_mk = (
            self.value("temperature", draws)
            - self.value("head_coefficient", draws) * self.value("immersion", draws)
            - self.value("pressure_coefficient", draws) * excess_kpa
        )
        if not at_zero_power:
            correction_mk = correction_mk - self.value("self_heating", draws)
        return correction_mk / 1000


@dataclass(frozen=True)
class ElementaryInputs:
    pairs: Sequence[tuple[Visit, Visit]]  # each point, with the water point that divides it
    inputs: Sequence[Input]  # errors, so their estimates are zero
    correlations: Mapping[tuple[str, str], float]
    at_zero_power: bool = True
    last_water: Visit | None = None  # which gives R(TPW), if it is not the last pair's

    @property
    def points(self) -> list[str]:
        return [visit.point for visit, _ in self.pairs]

    def model(self, subranges: Sequence[str] = (), t90_k: Sequence[float] = ()) -> Model:
        """Its outputs are W by point, R(TPW), the subranges' coefficients, and under
        `temperature_name`, the T90 that the calibration gives for a resistance taken at `t90_k`.
        """
        chosen = combine(subranges) if subranges else ()
        readings = self._readings(chosen, t90_k) if chosen else []

        def function(draws: _Draws) -> dict[str, Array]:
            outputs = self._ratios(draws)
            for subrange, read in zip(chosen, readings, strict=True):
                outputs |= _interpolate(subrange, outputs, read)
            return outputs

        return Model(function, self.inputs, self.correlations)

    def _ratios(self, draws: _Draws) -> dict[str, Array]:
        outputs = {}
        for visit, water in self.pairs:
            r_tpw_ohm = self._r_tpw_ohm(water, draws)
            ratio = visit.resistance_ohm(draws, self.at_zero_power) / r_tpw_ohm
            _, slope = _reference(FIXED_POINTS[visit.point].t90_k)
            outputs[visit.point] = as_array(
                ratio + slope * visit.correction_k(draws, self.at_zero_power)
            )
        if self.last_water:
            r_tpw_ohm = self._r_tpw_ohm(self.last_water, draws)
        return outputs | {R_TPW: r_tpw_ohm}

    def _r_tpw_ohm(self, water: Visit, draws: _Draws) -> Array:
        correction = water.correction_k(draws, self.at_zero_power) * _reference(TPW_K)[1]
        return as_array(water.resistance_ohm(draws, self.at_zero_power) / (1 - correction))

    def _readings(
        self, chosen: Sequence[Subrange], t90_k: Sequence[float]
    ) -> list[dict[float, float]]:
        """For each subrange, the thermometer's W at the temperatures that fall to it."""
        exact = self._ratios({error.name: as_array(0.0) for error in self.inputs})
        ratios = {point: float(exact[point]) for point in self.points}
        calibration = its90.fit([subrange.name for subrange in chosen], ratios, 1.0)
        readings: list[dict[float, float]] = [{} for _ in chosen]
        for at_k in t90_k:
            is_lower = at_k <= chosen[0].defined_range_k[1]
            readings[0 if is_lower else -1][at_k] = calibration.ratio(at_k)
        return readings


@lru_cache(maxsize=1024)
def _reference(t90_k: float) -> tuple[float, float]:
    """Wr and its slope."""
    return float(unchecked_ratio(t90_k)), float(unchecked_slope(t90_k))


def temperature_name(t90_k: float) -> str:
    return f"{t90_k:.10g} K"


def _interpolate(
    subrange: Subrange, ratios: _Draws, read: Mapping[float, float]
) -> dict[str, Array]:
    by_scale_point = {scale_point(name): name for name in ratios}
    names = [by_scale_point[point] for point in subrange.points]
    w = np.stack(np.broadcast_arrays(*(np.atleast_1d(ratios[name]) for name in names)), axis=-1)
    wr = as_array([_reference(FIXED_POINTS[name].t90_k)[0] for name in names])
    w_al: Any = w[:, [names.index("Al")]] if "d" in subrange.coefficients else np.inf
    solved = np.linalg.solve(subrange.terms(w, w_al), (w - wr)[..., np.newaxis])[..., 0]
    outputs = dict(zip(subrange.coefficients, solved.T, strict=True))
    for t90_k, ratio in read.items():
        terms = subrange.terms(np.full(np.shape(w_al), ratio), w_al).reshape(-1, len(names))
        deviation = solved @ terms[0] if len(terms) == 1 else np.einsum("ij,ij->i", terms, solved)
        reference_wr, slope = _reference(t90_k)
        outputs[temperature_name(t90_k)] = t90_k + (ratio - reference_wr - deviation) / slope
    return outputs
