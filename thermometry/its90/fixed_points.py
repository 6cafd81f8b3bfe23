"""The fixed points, and how pressure moves them."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import MappingProxyType

ZERO_CELSIUS_K = 273.15
TPW_K = 273.16


@dataclass(frozen=True)
class FixedPoint:
    name: str
    description: str
    t90_k: float
    head_mk_per_cm: float | None
    # Per standard atmosphere. None where gas pressure plays no part (a triple point) or where
    # the scale gives no figure.
    pressure_mk_per_atm: float | None

    @property
    def t90_c(self) -> float:
        return round(self.t90_k - ZERO_CELSIUS_K, 6)

    @property
    def is_triple_point(self) -> bool:
        return self.description.endswith("triple point")


# NIST SP 250-81 Tables 1 and 7; below argon, Tables 1 and 2 of the ITS-90.
FIXED_POINTS: Mapping[str, FixedPoint] = MappingProxyType(
    {
        point.name: point
        for point in (
            FixedPoint("eH2", "equilibrium hydrogen triple point", 13.8033, 0.0025, None),
            FixedPoint("17K", "point near 17 K", 17.035, None, None),
            FixedPoint("20K", "point near 20.3 K", 20.27, None, None),
            FixedPoint("Ne", "neon triple point", 24.5561, 0.019, None),
            FixedPoint("O2", "oxygen triple point", 54.3584, 0.015, None),
            FixedPoint("Ar", "argon triple point", 83.8058, 0.033, None),
            FixedPoint("Hg", "mercury triple point", 234.3156, 0.071, None),
            FixedPoint("TPW", "water triple point", TPW_K, -0.0073, None),
            FixedPoint("Ga", "gallium melting point", 302.9146, -0.012, -2.0),
            FixedPoint("GaTP", "gallium triple point", 302.9166, -0.012, None),
            FixedPoint("In", "indium freezing point", 429.7485, 0.033, 4.9),
            FixedPoint("Sn", "tin freezing point", 505.078, 0.022, 3.3),
            FixedPoint("Cd", "cadmium freezing point", 594.219, None, None),
            FixedPoint("Zn", "zinc freezing point", 692.677, 0.027, 4.3),
            FixedPoint("Al", "aluminium freezing point", 933.473, 0.016, 7.0),
            FixedPoint("Ag", "silver freezing point", 1234.93, 0.054, 6.0),
        )
    }
)


def fixed_point(name: str) -> FixedPoint:
    if name not in FIXED_POINTS:
        raise ValueError(f"{name!r} is not a fixed point; use one of {', '.join(FIXED_POINTS)}")
    return FIXED_POINTS[name]


def scale_point(name: str) -> str:
    """The point of the scale that `name` realizes: gallium's triple point stands in for Ga."""
    return "Ga" if name == "GaTP" else name
