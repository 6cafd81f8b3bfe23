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
    means = [(float(resistance[current == i].mean()), i) for i in sorted(set(current.tolist()))]
    if len(means) < 2 or means[0][1] <= 0:
        raise ValueError("it needs two or more currents, all above zero")
    return [zero_power_resistance_ohm(*low, *high) for low, high in combinations(means, 2)]


@dataclass(frozen=True)
class Contamination:
    tpw_rise_mk: float  # both by straight lines, from the first day to the last
    sensitivity_loss_mk: float

    @property
    def sign_mk(self) -> float:
        """The loss, where R(TPW) has risen with it."""
        return max(self.sensitivity_loss_mk, 0.0) if self.tpw_rise_mk > 0 else 0.0


def contamination(
    day: ArrayLike, r_tpw_ohm: ArrayLike, w: ArrayLike, point: str = "Ga"
) -> Contamination:
    """Impurities raise R(TPW), and bring W towards 1 at any `point`."""
    resistance, ratio = straight_line(day, r_tpw_ohm), straight_line(day, w)
    days = paired(day, w)[0]
    span = float(days.max() - days.min())
    rise_mk = equivalent_mk(resistance.slope * span, resistance.mean_y)
    change_mk = equivalent_mk(ratio.slope * span, 1.0, point)
    return Contamination(rise_mk, -change_mk if ratio.mean_y > 1 else change_mk)
