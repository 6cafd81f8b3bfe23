"""A thermocouple: temperature to emf and back."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from thermometry import least_squares
from thermometry._arrays import Array, RangeError, Values, as_array, like, require_within
from thermometry._tabulated import WORTH_IT_FROM, Tabulated
from thermometry.thermocouples.coefficients import K_EXPONENTIAL, POLYNOMIALS

TYPES = tuple(POLYNOMIALS)
# An ice bath, or a bath that is set to the end of a range, may be just outside it.
_MARGIN_C = 0.05


@dataclass(frozen=True)
class Piece:
    """A thermocouple's function over one range of temperature."""

    low_c: float
    high_c: float
    coefficients_mv: tuple[float, ...]
    exponential: tuple[float, float, float] | None = None

    def emf_mv(self, t90_c: Array, *, slope: bool) -> Array:
        """The emf or, with `slope`, its derivative in mV/°C."""
        coefficients = polynomial.polyder(self.coefficients_mv) if slope else self.coefficients_mv
        value = np.full(t90_c.shape, coefficients[-1], dtype=np.float64)
        for coefficient in coefficients[-2::-1]:  # in place, which halves the time of an inversion
            value *= t90_c
            value += coefficient
        if self.exponential:
            a0, a1, a2 = self.exponential
            factor = 2 * a1 * (t90_c - a2) if slope else 1
            value = value + a0 * np.exp(a1 * (t90_c - a2) ** 2) * factor
        return value


class Thermocouple:
    """Emf against temperature. `reference`, `with_deviation`, `fit` and `from_coefficients` each
    make one.
    """

    def __init__(self, name: str, pieces: Sequence[Piece]) -> None:
        self.name = name
        self.pieces = tuple(pieces)
        self.fit: least_squares.Fit | None = None  # of the deviation, in mV
        self._table: Tabulated | None = None
        low_c, high_c = self.range_c
        self._accepted_c = (low_c - _MARGIN_C, high_c + _MARGIN_C)
        grid_c = np.linspace(low_c, high_c, 4001)
        falling_c = grid_c[self._evaluate(grid_c, slope=True) <= 0]
        if len(falling_c) and falling_c[-1] > low_c + 0.1 * (high_c - low_c):
            raise ValueError(
                f"the emf must rise with temperature, but falls at {falling_c[-1]:g} °C"
            )
        # Type B's emf falls at the start of its range, before it rises.
        self._falls_until_c = float(falling_c[-1]) if len(falling_c) else None

    def __repr__(self) -> str:
        return f"<Thermocouple {self.name}, {self.range_c[0]:g} °C to {self.range_c[1]:g} °C>"

    @property
    def range_c(self) -> tuple[float, float]:
        return self.pieces[0].low_c, self.pieces[-1].high_c

    def emf_mv(self, t90_c: Values, reference_junction_c: float = 0.0) -> Values:
        emf_mv = self._evaluate(self._checked(t90_c)) - self._junction_mv(reference_junction_c)
        return like(t90_c, emf_mv)

    def seebeck_microv_per_c(self, t90_c: Values) -> Values:
        return like(t90_c, 1000 * self._evaluate(self._checked(t90_c), slope=True))

    def temperature_c(self, emf_mv: Values, reference_junction_c: float = 0.0) -> Values:
        junction_mv = self._junction_mv(reference_junction_c)
        given_mv = as_array(emf_mv)
        low_c, high_c = self._accepted_c
        low_mv, high_mv = self._evaluate(as_array(self._accepted_c)) - junction_mv
        if self._falls_until_c is not None:
            start_mv = float(self._evaluate(as_array(self.range_c[0]))) - junction_mv
            low_c = self._falls_until_c
            low_mv = self._evaluate(np.linspace(low_c - 1, low_c + 1, 201)).min() - junction_mv
            is_ambiguous = (given_mv >= low_mv) & (given_mv <= start_mv)
            if is_ambiguous.any():
                index = int(np.argmax(is_ambiguous))
                raise RangeError(
                    f"{given_mv.flat[index]:.10g} mV has two temperatures, since the emf of "
                    f"{self.name} falls up to {low_c:.0f} °C before it rises",
                    index,
                )
        text = f"{self._range_text()}, which is {low_mv:.4f} mV to {high_mv:.4f} mV"
        require_within(given_mv, low_mv, high_mv, "mV", text)

        def exact(from_zero_mv: Array) -> Array:
            return least_squares.inverted(self._evaluate, from_zero_mv, low_c, high_c)

        if given_mv.size < WORTH_IT_FROM:
            return like(emf_mv, exact(given_mv + junction_mv))
        if self._table is None:
            ends_c = [low_c, *(piece.low_c for piece in self.pieces[1:]), high_c]
            first_mv, *joins_mv, last_mv = self._evaluate(as_array(ends_c))
            joints = [(join_mv - 1e-5, join_mv + 1e-5) for join_mv in joins_mv]
            solve = partial(self._by_newton, exact, low_c)
            self._table = Tabulated(solve, first_mv, last_mv, joints, within=2e-8)
        return like(emf_mv, self._table(given_mv + junction_mv if junction_mv else given_mv))

    def _by_newton(self, exact: Callable[[Array], Array], low_c: float, emf_mv: Array) -> Array:
        """Invert by Newton's method, which is ten times as fast as bisection. Values that do not
        settle are left to `exact`.
        """
        grid_c = np.linspace(low_c, self._accepted_c[1], 1001)
        t90_c = np.interp(emf_mv, self._evaluate(grid_c), grid_c)
        with np.errstate(all="ignore"):
            for _ in range(3):
                step_c = (self._evaluate(t90_c) - emf_mv) / self._evaluate(t90_c, slope=True)
                t90_c -= step_c
        is_settled = (np.abs(step_c) < 1e-8) & (t90_c >= low_c)
        needs_exact = ~is_settled & ~np.isnan(emf_mv)
        if needs_exact.any():
            t90_c[needs_exact] = exact(emf_mv[needs_exact])
        return t90_c

    def _junction_mv(self, junction_c: float) -> float:
        """The emf between 0 °C and the reference junction.

        It leaves out a calibration's constant term, which arises in the leads wherever the
        junction is.
        """
        if junction_c == 0:
            return 0.0
        if not self._accepted_c[0] <= junction_c <= self._accepted_c[1]:
            raise ValueError(f"a junction at {junction_c:g} °C is outside {self._range_text()}")
        at_junction, at_zero = self._evaluate(as_array([junction_c, 0.0]))
        return float(at_junction - at_zero)

    def _checked(self, t90_c: ArrayLike) -> Array:
        require_within(as_array(t90_c), *self._accepted_c, "°C", self._range_text())
        return as_array(t90_c)

    def _evaluate(self, t90_c: Array, *, slope: bool = False) -> Array:
        value = self.pieces[0].emf_mv(t90_c, slope=slope)
        for piece in self.pieces[1:]:
            value = np.where(t90_c > piece.low_c, piece.emf_mv(t90_c, slope=slope), value)
        return value

    def _range_text(self) -> str:
        return f"the range of {self.name}, {self.range_c[0]:g} °C to {self.range_c[1]:g} °C"


def _named(kind: str) -> str:
    spelled = {name.replace("/", "").casefold(): name for name in TYPES}
    key = "".join(filter(str.isalpha, str(kind).casefold())).removeprefix("type")
    if key not in spelled:
        raise ValueError(f"{kind!r} is not a type of thermocouple; use one of {', '.join(TYPES)}")
    return spelled[key]


def reference(kind: str) -> Thermocouple:
    return with_deviation(kind, [0.0])


def with_deviation(kind: str, deviation_mv: ArrayLike) -> Thermocouple:
    """The reference function plus a polynomial, in ascending powers of t90."""
    name = _named(kind)
    (added_mv,) = least_squares.columns(deviation_mv=deviation_mv)
    pieces = []
    for low_c, high_c, reference_mv in POLYNOMIALS[name]:
        coefficients_mv = tuple(polynomial.polyadd(reference_mv, added_mv).tolist())
        exponential = K_EXPONENTIAL if name == "K" and high_c > 0 else None
        pieces.append(Piece(low_c, high_c, coefficients_mv, exponential))
    return Thermocouple(name if "/" in name else f"type {name}", pieces)


def from_coefficients(
    coefficients_mv: ArrayLike, range_c: tuple[float, float] = (0, 1000)
) -> Thermocouple:
    """A certificate's whole function (SP 260-134 equation 4)."""
    (given,) = least_squares.columns(coefficients_mv=coefficients_mv)
    low_c, high_c = map(float, range_c)
    if len(given) < 2 or not -273.15 <= low_c < high_c < math.inf:
        raise ValueError("it needs at least two coefficients, and a range from low to high")
    return Thermocouple("this thermocouple", [Piece(low_c, high_c, tuple(given.tolist()))])


def fit(
    kind: str,
    t90_c: ArrayLike,
    emf_mv: ArrayLike,
    standard_uncertainty_mv: ArrayLike | None = None,
    degree: int = 2,
) -> Thermocouple:
    """The deviation from the reference function, by least squares (SP 260-134 section 4)."""
    t90, emf, uncertainty = least_squares.columns(
        t90_c=t90_c, emf_mv=emf_mv, standard_uncertainty_mv=standard_uncertainty_mv
    )
    if not isinstance(degree, int | np.integer) or not 0 <= degree <= 6:
        raise ValueError(f"the degree must be a whole number from 0 to 6, not {degree!r}")
    nominal = reference(kind)
    deviation = emf - nominal.emf_mv(t90)
    is_far = abs(deviation) > 0.05 * abs(emf - deviation) + 0.2
    if is_far.any():
        index = int(np.argmax(is_far))
        raise ValueError(f"{emf[index]:g} mV is no emf of {nominal.name} at {t90[index]:g} °C")
    design = as_array(polynomial.polyvander(t90, degree))
    is_weighted = standard_uncertainty_mv is not None
    solution = least_squares.solve(design, deviation, uncertainty, is_weighted=is_weighted)
    fitted = with_deviation(kind, solution.coefficients)
    fitted.fit = solution
    return fitted
