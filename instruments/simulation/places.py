"""Where a simulated thermometer can be."""

import math
from dataclasses import dataclass

# Temperature in K and hydrostatic head in mK/cm: SP 250-81 Tables 1 and 7.
FIXED_POINTS = {
    "Ag": (1234.93, 0.054),
    "Al": (933.473, 0.016),
    "Zn": (692.677, 0.027),
    "Sn": (505.078, 0.022),
    "In": (429.7485, 0.033),
    "GaTP": (302.9166, -0.012),
    "TPW": (273.16, -0.0073),
    "Hg": (234.3156, 0.071),
    "Ar": (83.8058, 0.033),
}


@dataclass
class Cell:
    point: str
    immersion_cm: float
    plateau_h: float = 18.0
    impurity_mk: float = 0.005  # the depression is this over the liquid fraction
    stem_mk_per_cm: float = 0.0  # how much the stem cools a sensor that is lifted
    light_mk: float = 0.0  # how much the room's lights warm it
    is_melting: bool = False
    elapsed_s: float = 0.0

    def start_freezing(self) -> None:
        self.elapsed_s = 0
        self.is_melting = False

    def temperature_k(self, lift_cm: float = 0.0) -> float:
        defined_k, head_mk_per_cm = FIXED_POINTS[self.point]
        done = self.elapsed_s / 3600 / self.plateau_h
        liquid = done if self.is_melting else 1 - done
        # With one phase left, the cell goes to its furnace, half a kelvin away.
        depression_mk = min(self.impurity_mk / liquid, 500) if liquid > 0 else 500
        if liquid > 1:
            depression_mk = -500
        offset_mk = head_mk_per_cm * (self.immersion_cm - lift_cm) - self.stem_mk_per_cm * lift_cm
        return defined_k + (offset_mk - depression_mk) / 1000

    def advance(self, step_s: float) -> None:
        self.elapsed_s += step_s


@dataclass
class Furnace:
    """A furnace, bath or cryostat, with its controller."""

    range_c: tuple[float, float]
    setpoint_c: float
    rate_c_per_min: float = 0.0  # 0 for no ramp
    offset_c: float = 0.0  # how far it is from where its controller holds it
    sensor_broken: bool = False
    drift_c_per_min: float = 0.0  # of that offset, from each new set-point
    pace: float = 1.0  # how many times faster than the world's clock it and its contents run

    def __post_init__(self) -> None:
        self._working_c = self.setpoint_c  # where the controller's ramp has got to
        self._held_c = self.setpoint_c  # it follows the ramp with a lag

    def temperature_c(self) -> float:
        return self._held_c + self.offset_c

    def temperature_k(self) -> float:
        return self.temperature_c() + 273.15

    @property
    def is_moving(self) -> bool:
        return abs(self._held_c - self.setpoint_c) > 1e-6

    def aim_at(self, setpoint_c: float) -> bool:
        """Returns whether the set-point was taken."""
        is_possible = self.range_c[0] <= setpoint_c <= self.range_c[1]
        if is_possible:
            self.setpoint_c = setpoint_c
            if self.drift_c_per_min:
                self.offset_c = 0.0
        return is_possible

    def advance(self, step_s: float) -> None:
        self.offset_c += self.drift_c_per_min * step_s / 60
        most_c = (self.rate_c_per_min * step_s / 60) or math.inf
        self._working_c += max(-most_c, min(most_c, self.setpoint_c - self._working_c))
        self._held_c += (self._working_c - self._held_c) * -math.expm1(-step_s / 120)
