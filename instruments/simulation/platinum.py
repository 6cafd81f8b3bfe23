"""Simulated thermometers. The scale is written out again here, so that it is a second opinion."""

import math
from dataclasses import dataclass

# fmt: off
_BELOW = (-2.13534729, 3.18324720, -1.80143597, 0.71727204, 0.50344027, -0.61899395, -0.05332322,
          0.28021362, 0.10715224, -0.29302865, 0.04459872, 0.11868632, -0.05248134)
_ABOVE = (2.78157254, 1.64650916, -0.13714390, -0.00649767, -0.00234444, 0.00511868, 0.00187982,
          -0.00204472, -0.00046122, 0.00045724)
# fmt: on
_W_PER_MK = 3.9885e-6  # at the water point


def pure_ratio(t90_k: float) -> float:
    """The reference function of the ITS-90."""
    if t90_k < 273.15:
        x = (math.log(t90_k / 273.16) + 1.5) / 1.5
        return math.exp(sum(a * x**power for power, a in enumerate(_BELOW)))
    return sum(c * ((t90_k - 754.15) / 481) ** power for power, c in enumerate(_ABOVE))


@dataclass
class Thermometer:
    r_tpw_ohm: float
    a: float  # W - Wr = a (W - 1) + b (W - 1)², and b (W - 1) ln W in its place below 0 °C
    b: float
    self_heating_mk_per_mw: float = 45.0
    strain_mk: float = 0.0  # extra resistance, as mK at the water point; annealing removes it
    place: str = "room"
    temperature_k: float = 296.15
    open_lead: bool = False
    unstable: bool = False  # it jumps at every move
    wet: bool = False  # water shunts the sensor, most of all near 0 °C
    lift_cm: float = 0.0  # from the bottom of the well
    in_dry_ice: bool = False  # the top of its sheath, which draws any water there
    was_heated: bool = False  # by a higher current, which drives water onto the leads

    def true_ratio(self, t90_k: float) -> float:
        wr = pure_ratio(t90_k)
        w = wr
        for _ in range(5):
            w = wr + self.a * (w - 1) + self.b * (w - 1) * (math.log(w) if w < 1 else w - 1)
        return w

    def resistance_ohm(self, current_ma: float, well_mk_per_mw: float) -> float:
        if self.open_lead:
            return math.inf
        power_mw = current_ma**2 * self.r_tpw_ohm * pure_ratio(self.temperature_k) / 1000
        heating_mk = self.self_heating_mk_per_mw * power_mw
        # The well warms by the same at every point, as SP 250-81 section 4.2.2 has it.
        heating_mk += well_mk_per_mw * current_ma**2 * self.r_tpw_ohm / 1000
        offset_mk = self.strain_mk
        if self.wet and not self.in_dry_ice:
            shunt_mk = 2.15 if self.was_heated and current_ma < 1.2 else 2.0
            offset_mk -= shunt_mk * math.exp(-abs(self.temperature_k - 273.16) / 20)
        if current_ma > 1.2:
            self.was_heated = True
        w = self.true_ratio(self.temperature_k + heating_mk / 1000)
        return self.r_tpw_ohm * (w + offset_mk * _W_PER_MK)

    def advance(self, step_s: float, surroundings_k: float) -> None:
        lag_s = 30 if self.wet else 15
        self.temperature_k += (surroundings_k - self.temperature_k) * -math.expm1(-step_s / lag_s)
        # An hour's time constant at 475 °C, and shorter the hotter it is.
        rate_per_s = math.exp(min((self.temperature_k - 748.15) / 40, 20)) / 3600
        self.strain_mk *= math.exp(-rate_per_s * step_s)


class IndustrialThermometer(Thermometer):
    """Its resistance is that at 0 °C, and `a` and `b` are those of Callendar-Van Dusen."""

    def true_ratio(self, t90_k: float) -> float:
        t = t90_k - 273.15
        ratio = 1 + self.a * t + self.b * t**2
        if t < 0:
            ratio -= 4.183e-12 * (t - 100) * t**3
        return ratio


@dataclass
class Capsule(Thermometer):
    """Below 0 °C its impurities do not add simply, so no scale's functions fit it exactly."""

    excess: float = 0.0  # in W, around 50 K
    leaks: bool = False  # it has lost its helium, which matters only in a vacuum

    def true_ratio(self, t90_k: float) -> float:
        if t90_k >= 273.16:
            return super().true_ratio(t90_k)
        wr = pure_ratio(t90_k)
        w = wr
        for _ in range(5):
            w = wr + self.a * (w - 1) + (self.b + self.excess * w / (w + 0.05)) * (w - 1) ** 2
        return w

    def resistance_ohm(self, current_ma: float, well_mk_per_mw: float) -> float:
        if self.place != "cryostat":
            return super().resistance_ohm(current_ma, well_mk_per_mw)
        # Greased into the block, it has no well; without helium, its own heat cannot leave.
        trapped_mk_per_mw = 900 * pure_ratio(self.temperature_k) if self.leaks else 0.0
        return super().resistance_ohm(current_ma, trapped_mk_per_mw)
