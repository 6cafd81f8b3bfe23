"""The physical state that all the simulated instruments share."""

import math
import random
import threading
import time
from collections.abc import Iterable
from typing import NamedTuple

from instruments.simulation.places import FIXED_POINTS, Cell, Furnace
from instruments.simulation.platinum import Capsule, IndustrialThermometer, Thermometer
from instruments.simulation.thermocouples import Couple

ROOM_K = 296.15
_WELL_MK_PER_MW = 0.1 / 0.0255  # 0.1 mK for 1 mA in 25.5 Ω
_RESISTORS_OHM = {1: 1.000_001_3, 10: 9.999_972, 100: 100.000_42}  # at 25 °C
_RESISTOR_PER_K = 2e-6
_CALIBRATOR_OHM = {"R1": 81.7903, "R2": 48.1127, "R3": 36.5211, "R4": 31.2409}
# R(TPW) in ohms, a, b and the excess of each.
_CAPSULES = {
    "capsule-1": (25.4213, -1.62e-4, -8.1e-6, 9e-6),
    "capsule-2": (25.5871, -2.71e-4, -7.2e-6, 1.4e-5),
    "capsule-3": (25.3106, -1.18e-4, -9.0e-6, 6e-6),
    "capsule-4": (25.6642, -2.09e-4, -7.7e-6, 1.1e-5),
    "standard-1": (25.5012, -1.85e-4, -8.4e-6, 1e-5),
    "standard-2": (25.3688, -1.44e-4, -7.9e-6, 8e-6),
}
_YEAR_S = 365.25 * 86400
_IMMERSION_CM = {"Ar": 10.9, "TPW": 30.0}


class Calibrator(NamedTuple):
    """A bridge calibrator, which is connected in place of any thermometer."""

    combination: str  # such as "R1|R2+R3", where | is in parallel and + is in series
    is_swapped: bool  # whether it is in the resistor's place


class World:
    """Every cell, furnace and thermometer, and the clock. Hold `lock` while using it."""

    def __init__(self, speed: float = 1.0, seed: int = 1990) -> None:
        self.speed = speed
        self.lock = threading.RLock()
        self.random = random.Random(seed)
        self.now_s = 0.0
        self._real_s = time.monotonic()
        self.cells = {name: Cell(name, _IMMERSION_CM.get(name, 18.0)) for name in FIXED_POINTS}
        for name in ("TPW", "GaTP"):
            self.cells[name].plateau_h = math.inf
        self.furnaces = {
            "annealing furnace": Furnace((100, 1100), 475.0),
            "high-temperature furnace": Furnace((0, 1100), 475.0),
            "oil bath": Furnace((-40, 150), 25.0),
            "comparison bath": Furnace((-40, 300), 25.0),
            "cryostat": Furnace((-269, 50), -196.0),
        }
        nominal_ohm = {f"SPRT-{number}": 25.5 for number in range(1, 6)}
        nominal_ohm |= {"capsule": 25.5, "HTSPRT": 0.25, "check": 25.5, "HT-check": 2.5}
        self.thermometers = {name: self._thermometer(ohm) for name, ohm in nominal_ohm.items()}
        # A register has to know these two, as it would from their certificates.
        for name, r_tpw_ohm in (("check", 25.48), ("HT-check", 2.5)):
            self.thermometers[name].r_tpw_ohm = r_tpw_ohm
            self.thermometers[name].strain_mk = 0.0
        self.thermometers["Pt100"] = IndustrialThermometer(100.021, 3.9102e-3, -5.79e-7, 4.0)
        for name, (r_tpw_ohm, a, b, excess) in _CAPSULES.items():
            self.thermometers[name] = Capsule(r_tpw_ohm, a, b, 20.0, excess=excess)
        self.ports = dict(enumerate(self.thermometers, 1))
        self.lights_are_on = True
        self.resistor_ppm_per_year = 0.0
        self.calibrator: Calibrator | None = None
        self.emf_v = 0.016_120_49  # across a voltmeter that no scanner feeds
        # By port of the thermocouple scanner.
        self.couples = {
            1: Couple("Au/Pt", (-0.08, -4.2e-4, 5e-7)),
            2: Couple("K", (1.5, 0.16, -2e-4), 0.2),
            3: Couple("Au/Pt", (0.03, 1e-4)),
        }

    def _thermometer(self, nominal_ohm: float) -> Thermometer:
        return Thermometer(
            nominal_ohm * self.random.uniform(0.99, 1.01),
            a=self.random.uniform(-2e-4, -1e-4),
            b=self.random.uniform(-1e-5, -4e-6),
            strain_mk=self.random.uniform(0.5, 3),
        )

    def catch_up(self) -> None:
        """Advance by the real time that has passed since the last call, times the speed."""
        real_s = time.monotonic()
        self.advance((real_s - self._real_s) * self.speed)
        self._real_s = real_s

    def advance(self, duration_s: float) -> None:
        # Steps of 30 s follow a ramp well. After a long idle they grow, to keep a reply prompt.
        most_steps = 1000 if any(furnace.is_moving for furnace in self.furnaces.values()) else 4
        steps = min(max(math.ceil(duration_s / 30), 1), most_steps)
        step_s = duration_s / steps
        for _ in range(steps):
            for cell in self.cells.values():
                cell.advance(step_s)
            for furnace in self.furnaces.values():
                furnace.advance(step_s * furnace.pace)
            for thermometer in self.thermometers.values():
                around = self.furnaces.get(thermometer.place)
                pace = around.pace if around else 1
                thermometer.advance(step_s * pace, self._temperature_k(thermometer))
        self.now_s += duration_s

    def _temperature_k(self, thermometer: Thermometer) -> float:
        if cell := self.cells.get(thermometer.place):
            temperature_k = cell.temperature_k(thermometer.lift_cm)
            if self.lights_are_on:
                temperature_k += cell.light_mk / 1e3
            return temperature_k
        furnace = self.furnaces.get(thermometer.place)
        return furnace.temperature_k() if furnace else ROOM_K

    def emf_microv(self, port: int) -> float:
        couple = self.couples[port]
        place = self.cells.get(couple.place) or self.furnaces.get(couple.place)
        if place:
            t90_k = place.temperature_k()
        elif couple.place == "Ice":
            t90_k = 273.15
        else:
            t90_k = ROOM_K
        return couple.emf_microv(t90_k - 273.15)

    def move(self, name: str, place: str) -> None:
        if place != "room" and place not in self.cells and place not in self.furnaces:
            raise KeyError(place)
        thermometer = self.thermometers[name]
        thermometer.place = place
        thermometer.lift_cm = 0.0
        thermometer.in_dry_ice = False
        thermometer.was_heated = False
        self.calibrator = None
        self.lights_are_on = True
        if thermometer.unstable:
            thermometer.strain_mk += self.random.uniform(0.5, 2)

    def resistance_ohm(self, ports: Iterable[int], current_ma: float) -> float:
        """The resistance of whatever is on these ports, in parallel; infinite if nothing is."""
        if self.calibrator:
            combination, is_swapped = self.calibrator
            sides = (side.split("|") for side in combination.split("+"))
            value_ohm = sum(_parallel(_CALIBRATOR_OHM[name] for name in side) for side in sides)
            return self.reference_ohm([100]) ** 2 / value_ohm if is_swapped else value_ohm
        plugged = [self.thermometers[self.ports[port]] for port in ports if port in self.ports]
        return _parallel(
            thermometer.resistance_ohm(current_ma, _WELL_MK_PER_MW) for thermometer in plugged
        )

    def reference_ohm(self, nominals_ohm: Iterable[int]) -> float:
        warming_k = self.furnaces["oil bath"].temperature_c() - 25
        factor = 1 + _RESISTOR_PER_K * warming_k
        factor *= 1 + 1e-6 * self.resistor_ppm_per_year * self.now_s / _YEAR_S
        return _parallel(_RESISTORS_OHM[nominal] * factor for nominal in nominals_ohm)


def _parallel(resistances_ohm: Iterable[float]) -> float:
    conductance = sum(1 / ohm for ohm in resistances_ohm)
    return 1 / conductance if conductance else math.inf
