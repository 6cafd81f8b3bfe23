"""A calibrated thermometer: temperature to resistance and back."""

import math
from collections.abc import Mapping
from functools import cached_property

import numpy as np

from thermometry._arrays import (
    Array,
    Values,
    as_array,
    like,
    require_finite_coefficients,
    require_positive,
    require_within,
)
from thermometry._tabulated import WORTH_IT_FROM, Tabulated
from thermometry.its90.deviation import Deviation
from thermometry.its90.reference import (
    ROUNDING_ALLOWANCE_K,
    unchecked_ratio,
    unchecked_temperature_k,
)
from thermometry.its90.subranges import coefficient_names, for_coefficients


class Calibration:
    """A thermometer's R(273.16 K) and deviation coefficients, whose names give the subranges.

    With two subranges the lower one applies up to its own end: the water triple point, or the
    gallium point for Hg-Ga.
    """

    scale = "ITS-90"

    def __init__(self, r_tpw_ohm: float, coefficients: Mapping[str, float]) -> None:
        require_positive("r_tpw_ohm", r_tpw_ohm)
        subranges = for_coefficients(coefficients)
        self._r_tpw_ohm = float(r_tpw_ohm)
        self._coefficients = {
            name: float(coefficients[name]) for name in coefficient_names(subranges)
        }
        require_finite_coefficients(self._coefficients)
        self._deviations = [Deviation(subrange, self._coefficients) for subrange in subranges]
        self._handover_k = subranges[0].defined_range_k[1]
        # Hg-Ga and an upper subrange disagree slightly at gallium. Taking the larger W gives the
        # lower subrange every resistance that has two temperatures there, or none.
        wr_handover = unchecked_ratio(self._handover_k)
        self._handover_w = max(
            float(deviation.ratio(wr_handover)) for deviation in self._deviations
        )
        low_k, high_k = self.range_k
        self._accepted_k = (low_k - ROUNDING_ALLOWANCE_K, high_k + ROUNDING_ALLOWANCE_K)
        self._accepted_ohm = self._ratio(as_array(self._accepted_k)) * self._r_tpw_ohm

    def __repr__(self) -> str:
        return f"Calibration(r_tpw_ohm={self._r_tpw_ohm!r}, coefficients={self._coefficients!r})"

    @property
    def r_tpw_ohm(self) -> float:
        return self._r_tpw_ohm

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(self._coefficients)

    @property
    def subranges(self) -> tuple[str, ...]:
        return tuple(deviation.subrange.name for deviation in self._deviations)

    @property
    def range_c(self) -> tuple[float, float]:
        """The range of use."""
        low_c, _ = self._deviations[0].subrange.use_range_c
        _, high_c = self._deviations[-1].subrange.use_range_c
        return low_c, high_c

    @property
    def range_k(self) -> tuple[float, float]:
        low_k, _ = self._deviations[0].subrange.use_range_k
        _, high_k = self._deviations[-1].subrange.use_range_k
        return low_k, high_k

    @property
    def w_al(self) -> float | None:
        """The W(660.323 °C) from which the d term counts; None without that term."""
        w_al = self._deviations[-1].w_al
        return w_al if math.isfinite(w_al) else None

    def ratio(self, t90_k: Values) -> Values:
        """W(T90) = R(T90)/R(273.16 K)."""
        t90 = as_array(t90_k)
        require_within(t90, *self._accepted_k, "K", self._range_text())
        return like(t90_k, self._ratio(t90))

    def resistance_ohm(self, t90_k: Values) -> Values:
        return self.ratio(t90_k) * self._r_tpw_ohm

    def temperature_k(self, resistance_ohm: Values) -> Values:
        resistance = as_array(resistance_ohm)
        low_ohm, high_ohm = self._accepted_ohm
        text = f"{self._range_text()}, which is {low_ohm:.7g} Ω to {high_ohm:.7g} Ω"
        require_within(resistance, low_ohm, high_ohm, "Ω", text)
        if resistance.size >= WORTH_IT_FROM:
            return like(resistance_ohm, self._table(resistance))
        return like(resistance_ohm, self._temperature_k(resistance))

    @cached_property
    def _table(self) -> Tabulated:
        # The function is not smooth at the reference functions' seam, at the handover between the
        # subranges, or at the start of the d term.
        ratios = (1.0, self._handover_w, self._deviations[-1].w_al)
        joints = [(self._r_tpw_ohm * (w - 2e-4), self._r_tpw_ohm * (w + 2e-4)) for w in ratios]
        low_ohm, high_ohm = self._accepted_ohm
        return Tabulated(self._temperature_k, low_ohm, high_ohm, joints)

    def _temperature_k(self, resistance: Array) -> Array:
        w = resistance / self._r_tpw_ohm
        wr = np.empty_like(w)
        # The margin keeps the handover's own resistance, once rounded, in the lower subrange.
        is_lower = w <= self._handover_w + 1e-14
        wr[is_lower] = self._deviations[0].reference_ratio(w[is_lower])
        wr[~is_lower] = self._deviations[-1].reference_ratio(w[~is_lower])
        return unchecked_temperature_k(wr)

    def _ratio(self, t90_k: Array) -> Array:
        wr = unchecked_ratio(t90_k)
        w = np.empty_like(wr)
        # The margin keeps 29.7646 °C + 273.15, once rounded, in the lower subrange.
        is_lower = t90_k <= self._handover_k + 1e-12
        w[is_lower] = self._deviations[0].ratio(wr[is_lower])
        w[~is_lower] = self._deviations[-1].ratio(wr[~is_lower])
        return w

    def _range_text(self) -> str:
        low_k, high_k = self.range_k
        low_c, high_c = self.range_c
        return (
            f"the range of use of {' with '.join(self.subranges)}, "
            f"{low_k} K to {high_k} K ({low_c} °C to {high_c} °C)"
        )
