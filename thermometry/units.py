"""°C, K and °F. A temperature and a temperature difference convert differently."""

from thermometry._arrays import Values
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

__all__ = ["difference_in", "from_kelvin", "to_kelvin"]

SYMBOLS = {"C": "°C", "K": "K", "F": "°F"}
# What each unit reads at 0 °C, and how many of its degrees make a kelvin.
_SCALES = {"C": (0.0, 1.0), "K": (ZERO_CELSIUS_K, 1.0), "F": (32.0, 1.8)}


def _scale(unit: str) -> tuple[float, float]:
    if unit not in _SCALES:
        raise ValueError(f"{unit!r} is not one of {', '.join(_SCALES)}")
    return _SCALES[unit]


def to_kelvin(temperature: Values, unit: str) -> Values:
    at_zero_celsius, per_kelvin = _scale(unit)
    return (temperature - at_zero_celsius) / per_kelvin + ZERO_CELSIUS_K


def from_kelvin(t90_k: Values, unit: str) -> Values:
    at_zero_celsius, per_kelvin = _scale(unit)
    return (t90_k - ZERO_CELSIUS_K) * per_kelvin + at_zero_celsius


def difference_in(size_mk: Values, unit: str) -> Values:
    _, per_kelvin = _scale(unit)
    return size_mk * per_kelvin / 1000
