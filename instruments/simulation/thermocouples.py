"""Simulated thermocouples. The functions are written out again here, as a second opinion."""

import math
from dataclasses import dataclass

# fmt: off
_GOLD_MICROV = (0, 6.03619861, 1.93672974e-2, -2.22998614e-5, 3.28711859e-8, -4.24206193e-11,
                4.56927038e-14, -3.39430259e-17, 1.4298159e-20, -2.51672787e-24)
_K_MICROV = (-17.600413686, 38.921204975, 1.8558770032e-2, -9.9457592874e-5, 3.1840945719e-7,
             -5.6072844889e-10, 5.6075059059e-13, -3.2020720003e-16, 9.7151147152e-20,
             -1.2104721275e-23)
# fmt: on
FULL_DEPTH_CM = 18.0


@dataclass
class Couple:
    """A thermocouple with its reference junction in ice. Type K is right only from 0 °C up."""

    kind: str  # "Au/Pt" or "K"
    deviation_microv: tuple[float, ...]
    # Its emf changes by this much for each cm that it is drawn out, at 1000 °C.
    inhomogeneity_microv: float = 0.005
    place: str = "room"
    depth_cm: float = FULL_DEPTH_CM

    def true_microv(self, t90_c: float) -> float:
        reference = _K_MICROV if self.kind == "K" else _GOLD_MICROV
        emf_microv = sum(
            coefficient * t90_c**power
            for polynomial in (reference, self.deviation_microv)
            for power, coefficient in enumerate(polynomial)
        )
        if self.kind == "K":
            emf_microv += 118.5976 * math.exp(-1.183432e-4 * (t90_c - 126.9686) ** 2)
        return emf_microv

    def emf_microv(self, t90_c: float) -> float:
        short_cm = FULL_DEPTH_CM - self.depth_cm
        return self.true_microv(t90_c) + self.inhomogeneity_microv * short_cm * t90_c / 1000
