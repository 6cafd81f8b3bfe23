"""Industrial platinum thermometers, by the Callendar-Van Dusen equation of IEC 60751."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from thermometry import least_squares
from thermometry._arrays import Array, Values, as_array, like, require_within

__all__ = ["CLASSES", "Calibration", "fit", "tolerance_c"]

# The tolerance is the first, in °C, plus the second times |t|.
CLASSES = {"AA": (0.1, 0.0017), "A": (0.15, 0.002), "B": (0.3, 0.005), "C": (0.6, 0.01)}
# The range over which each class holds for a wire-wound sensor; a film's ranges are narrower.
CLASS_RANGES_C = {"AA": (-50, 250), "A": (-100, 450), "B": (-196, 600), "C": (-196, 600)}
_RANGE_TEXT = "the range of IEC 60751, -200 °C to 850 °C"
_ACCEPTED_C = (-200.05, 850.05)  # so that the ends' rounded resistances are taken


def terms(t90_c: Array) -> Array:
    """The functions of temperature that 1, A, B and C multiply in R/R0, along a new last axis."""
    below = np.where(t90_c < 0, (t90_c - 100) * t90_c**3, 0)
    return np.stack([np.ones_like(t90_c), t90_c, t90_c**2, below], axis=-1)


@dataclass(frozen=True)
class Calibration:
    r0_ohm: float
    a: float = 3.9083e-3
    b: float = -5.775e-7
    c: float = -4.183e-12
    fit: least_squares.Fit | None = field(default=None, repr=False, compare=False)

    def __post_init__(self) -> None:
        if not all(map(math.isfinite, (self.r0_ohm, self.a, self.b, self.c))) or self.r0_ohm <= 0:
            raise ValueError("r0_ohm must be above zero, and every coefficient finite")
        if not (self.slope_ohm_per_c(np.linspace(-200, 850, 211)) > 0).all():
            raise ValueError("with these coefficients, the resistance does not rise throughout")

    def resistance_ohm(self, t90_c: Values) -> Values:
        require_within(as_array(t90_c), *_ACCEPTED_C, "°C", _RANGE_TEXT)
        return like(t90_c, self._resistance_ohm(as_array(t90_c)))

    def slope_ohm_per_c(self, t90_c: Values) -> Values:
        t = as_array(t90_c)
        require_within(t, *_ACCEPTED_C, "°C", _RANGE_TEXT)
        below = np.where(t < 0, self.c * (4 * t - 300) * t**2, 0)
        return like(t90_c, self.r0_ohm * (self.a + 2 * self.b * t + below))

    def temperature_c(self, resistance_ohm: Values) -> Values:
        resistance = as_array(resistance_ohm)
        low_ohm, high_ohm = self._resistance_ohm(as_array(_ACCEPTED_C))
        range_text = f"{_RANGE_TEXT}, which is {low_ohm:.6g} Ω to {high_ohm:.6g} Ω"
        require_within(resistance, low_ohm, high_ohm, "Ω", range_text)
        t90_c = least_squares.inverted(self._resistance_ohm, resistance, *_ACCEPTED_C)
        return like(resistance_ohm, t90_c)

    def _resistance_ohm(self, t90_c: Array) -> Array:
        return as_array(self.r0_ohm * (terms(t90_c) @ [1, self.a, self.b, self.c]))


def fit(
    t90_c: ArrayLike,
    resistance_ohm: ArrayLike,
    standard_uncertainty_ohm: ArrayLike | None = None,
    coefficients: str | None = None,
) -> Calibration:
    """Fit R0 and the `coefficients` ("", "a", "ab" or "abc"); the others stay as in IEC 60751.

    By default they are A and B, and C too with four points or more, one of them below -20 °C.
    `fit.coefficients` are R0 and its products with them, in which the equation is linear.
    """
    t90, resistance, uncertainty = least_squares.columns(
        t90_c=t90_c,
        resistance_ohm=resistance_ohm,
        standard_uncertainty_ohm=standard_uncertainty_ohm,
    )
    require_within(t90, *_ACCEPTED_C, "°C", _RANGE_TEXT)
    if coefficients is None:
        coefficients = "abc" if len(set(t90)) > 3 and t90.min() < -20 else "ab"
    if not "abc".startswith(coefficients):
        raise ValueError(f"coefficients must be '', 'a', 'ab' or 'abc', not {coefficients!r}")
    is_weighted = standard_uncertainty_ohm is not None
    solution = least_squares.solve(
        design(t90, len(coefficients)), resistance, uncertainty, is_weighted=is_weighted
    )
    r0_ohm, *products = solution.coefficients.tolist()
    named = {
        name: product / (r0_ohm or 1) for name, product in zip(coefficients, products, strict=True)
    }
    return Calibration(r0_ohm, **named, fit=solution)


def design(t90_c: Array, count: int) -> Array:
    """The design matrix for R0 and the first `count` of A, B and C.

    The coefficients that are not fitted keep their nominal values, and are part of R0's column.
    """
    all_terms = terms(t90_c)
    nominal = Calibration(1.0)
    not_fitted = as_array([1, nominal.a, nominal.b, nominal.c])
    not_fitted[1 : count + 1] = 0
    return np.column_stack([all_terms @ not_fitted, all_terms[:, 1 : count + 1]])


def tolerance_c(tolerance_class: str, t90_c: Values) -> Values:
    if tolerance_class not in CLASSES:
        raise ValueError(f"{tolerance_class!r} is not a class; use one of {', '.join(CLASSES)}")
    constant_c, share = CLASSES[tolerance_class]
    return like(t90_c, constant_c + share * abs(as_array(t90_c)))
