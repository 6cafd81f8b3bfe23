"""An SPRT's self-heating and contamination (SP 250-81 sections 6.3.3 and 6.3.6)."""

from dataclasses import dataclass
from itertools import combinations

from numpy.typing import ArrayLike

from thermometry.assurance.lines import paired, straight_line
from thermometry.its90.corrections import zero_power_resistance_ohm
from thermometry.sprt.measurements import equivalent_mk


def zero_power_values_ohm(current_ma: ArrayLike, resistance_ohm: ArrayLike) -> list[float]:
    """The extrapolation from every pair of currents. Readings at one current are averaged."""
    current, resistance = paired(current_ma, resistance_ohm)
    currents_ma = sorted(set(current.tolist()))
    if len(currents_ma) < 2 or currents_ma[0] <= 0:
        raise ValueError("it needs two or more currents, all above zero")
    mean_ohm = {at_ma: float(resistance[current == at_ma].mean()) for at_ma in currents_ma}
    return [
        zero_power_resistance_ohm(mean_ohm[low_ma], low_ma, mean_ohm[high_ma], high_ma)
        for low_ma, high_ma in combinations(currents_ma, 2)
    ]


@dataclass(frozen=True)
class Contamination:
    tpw_rise_mk: float  # both by straight lines, from the first day to the last
    sensitivity_loss_mk: float

    @property
    def sign_mk(self) -> float:
        """The sign of contamination: the loss of sensitivity if R(TPW) has risen too, else 0."""
        return max(self.sensitivity_loss_mk, 0.0) if self.tpw_rise_mk > 0 else 0.0


def contamination(
    day: ArrayLike, r_tpw_ohm: ArrayLike, w: ArrayLike, point: str = "Ga"
) -> Contamination:
    """Look for impurities, which raise R(TPW) and bring W towards 1 at any `point`."""
    r_tpw_line = straight_line(day, r_tpw_ohm)
    w_line = straight_line(day, w)
    days, _ = paired(day, w)
    span_days = float(days.max() - days.min())
    rise_mk = equivalent_mk(r_tpw_line.slope * span_days, r_tpw_line.mean_y)
    change_mk = equivalent_mk(w_line.slope * span_days, 1.0, point)
    return Contamination(rise_mk, -change_mk if w_line.mean_y > 1 else change_mk)
