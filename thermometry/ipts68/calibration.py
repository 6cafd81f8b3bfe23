"""A calibrated thermometer: temperature to resistance and back."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.polynomial import Polynomial

from thermometry._arrays import (
    Array,
    Values,
    as_array,
    like,
    require_finite_coefficients,
    require_positive,
    require_within,
)
from thermometry.ipts68 import reference
from thermometry.its90.fixed_points import ZERO_CELSIUS_K

# Section V.5 gives these for a thermometer that was not measured at the points that fix them.
ASSUMED_B = -5.8755e-7
ASSUMED_C4 = 1.7e-14
# Equations III.5 to III.7: each function's upper end, and its coefficients in rising powers of T.
COLD_PIECES = (
    (90.188, ("a3", "b3", "c3")),
    (54.361, ("a2", "b2", "c2", "d2")),
    (20.28, ("a1", "b1", "c1", "d1")),
)
COLD_NAMES = tuple(name for _, names in COLD_PIECES for name in names)
_ALLOWANCE_K = 5e-4  # a printed end value may round to just outside
_LARGEST_JUMP_MK = 5.0  # at a join; rounded coefficients give less, and a mistyped one more


def fourth_deviation(a4: float, c4: float) -> Polynomial:
    """ΔW4 of equation III.4, as a function of T in kelvins."""
    return Polynomial([0, a4, 0, -100 * c4, c4], domain=ZERO_CELSIUS_K + np.array([-1, 1]))


def deviation(pieces: Sequence[Polynomial], t68_k: Array) -> Array:
    """ΔW below 0 °C. `pieces` are ΔW4, and then any of the colder functions."""
    delta_w = pieces[0](t68_k)
    for piece, (top_k, _) in zip(pieces[1:], COLD_PIECES, strict=False):
        delta_w = np.where(t68_k < top_k, piece(t68_k), delta_w)
    return as_array(delta_w)


class Calibration:
    """A thermometer's R(0 °C) and constants on the IPTS-68.

    `a4` and `c4` are the b4 and e4 of equation III.4. Without them, a4 follows from α, c4 is
    assumed, and the range starts at −50 °C. `cold` has a3 to d1, for use below 90.188 K.
    """

    scale = "IPTS-68"
    points: Sequence[str] = ()  # those that `fit` took it through

    def __init__(
        self,
        r0_ohm: float,
        alpha: float,
        delta: float,
        a4: float | None = None,
        c4: float | None = None,
        *,
        cold: Mapping[str, float] | None = None,
        range_c: Sequence[float] | None = None,
    ) -> None:
        if cold and (set(cold) != set(COLD_NAMES) or c4 is None):
            raise ValueError(f"below 90.188 K it needs exactly c4, {', '.join(COLD_NAMES)}")
        given = {"alpha": alpha, "delta": delta}
        given["a4"] = alpha - reference.ALPHA if a4 is None else a4
        given["c4"] = ASSUMED_C4 if c4 is None else c4
        if cold:
            given |= {name: cold[name] for name in COLD_NAMES}
        self._coefficients = {name: float(value) for name, value in given.items()}
        self._r0_ohm = float(r0_ohm)
        self._require_platinum()
        self._a, self._b = reference.a_and_b(alpha, delta)
        self._pieces = [fourth_deviation(given["a4"], given["c4"])]
        if cold:
            for _, names in COLD_PIECES:
                self._pieces.append(Polynomial([given[name] for name in names]))
            lowest_c = -261.15
        elif c4 is None:
            lowest_c = -50.0
        else:
            # Section V.5 extrapolates to −200 °C, for those who use boiling nitrogen.
            lowest_c = -200.0
        low_c, high_c = range_c or (lowest_c, 631.0)
        if not lowest_c <= low_c < high_c <= 631.0:
            raise ValueError(f"these coefficients hold at most from {lowest_c:g} °C to 631 °C")
        self._range_c = (float(low_c), float(high_c))
        self._accepted_k = (self.range_k[0] - _ALLOWANCE_K, self.range_k[1] + _ALLOWANCE_K)
        self._require_rising()

    def _require_platinum(self) -> None:
        require_finite_coefficients(self._coefficients)
        require_positive("r0_ohm", self._r0_ohm)
        for name, low, high in (("alpha", 3.7e-3, 4e-3), ("delta", 1, 2)):
            value = self._coefficients[name]
            if not low <= value <= high:
                raise ValueError(f"{name} is {value:.8g}, and platinum has {low:g} to {high:g}")

    def _require_rising(self) -> None:
        for warmer, colder, (join_k, _) in zip(
            self._pieces, self._pieces[1:], COLD_PIECES, strict=False
        ):
            jump_mk = 1000 * (warmer(join_k) - colder(join_k)) / reference.unchecked_slope(join_k)
            if not abs(jump_mk) <= _LARGEST_JUMP_MK:
                raise ValueError(
                    f"its deviation functions are {jump_mk:.3g} mK apart at {join_k} K"
                )
        t68_k = np.geomspace(*self._accepted_k, 400)
        gains = np.diff(self._ratio(t68_k)) / np.diff(reference.unchecked_ratio(t68_k))
        if not ((gains > 0.5) & (gains < 1.5)).all():
            raise ValueError("the coefficients below 0 °C describe no platinum thermometer")

    def __repr__(self) -> str:
        return f"Calibration(r0_ohm={self._r0_ohm!r}, coefficients={self._coefficients!r})"

    @property
    def r0_ohm(self) -> float:
        return self._r0_ohm

    @property
    def coefficients(self) -> dict[str, float]:
        return dict(self._coefficients)

    @property
    def a(self) -> float:
        return self._a

    @property
    def b(self) -> float:
        return self._b

    @property
    def range_c(self) -> tuple[float, float]:
        return self._range_c

    @property
    def range_k(self) -> tuple[float, float]:
        low_c, high_c = self._range_c
        return round(low_c + ZERO_CELSIUS_K, 6), round(high_c + ZERO_CELSIUS_K, 6)

    @classmethod
    def from_named(
        cls, r0_ohm: float, named: Mapping[str, float], range_c: Sequence[float] | None = None
    ) -> "Calibration":
        """Make one from constants by name, as `coefficients` gives them."""
        warm = {name: named[name] for name in ("alpha", "delta", "a4", "c4") if name in named}
        cold = {name: value for name, value in named.items() if name not in warm}
        if unknown := [name[:40] for name in cold if name not in COLD_NAMES]:
            raise ValueError(f"the IPTS-68 has no coefficient {', '.join(unknown)}")
        if missing := [name for name in ("alpha", "delta") if name not in warm]:
            raise ValueError(f"coefficient {', '.join(missing)} is missing")
        return cls(r0_ohm, **warm, cold=cold, range_c=range_c)

    def ratio(self, t68_k: Values) -> Values:
        """W(T68) = R(T68)/R(0 °C)."""
        t68 = as_array(t68_k)
        require_within(t68, *self._accepted_k, "K", self._range_text())
        return like(t68_k, self._ratio(t68))

    def resistance_ohm(self, t68_k: Values) -> Values:
        return self.ratio(t68_k) * self._r0_ohm

    def temperature_k(self, resistance_ohm: Values) -> Values:
        resistance = as_array(resistance_ohm)
        low_ohm, high_ohm = self._ratio(as_array(self._accepted_k)) * self._r0_ohm
        text = f"{self._range_text()}, which is {low_ohm:.7g} Ω to {high_ohm:.7g} Ω"
        require_within(resistance, low_ohm, high_ohm, "Ω", text)
        w = np.atleast_1d(resistance / self._r0_ohm)
        t68_k = reference.warm_temperature_k(w, self._a, self._b)
        is_cold = w < 1
        t68_k[is_cold] = self._cold_temperature_k(w[is_cold])
        return like(resistance_ohm, t68_k.reshape(resistance.shape))

    def _cold_temperature_k(self, w: Array) -> Array:
        grid_k = np.geomspace(min(self._accepted_k[0], 273.0), ZERO_CELSIUS_K, 200)
        t68_k = as_array(np.interp(w, self._ratio(grid_k), grid_k))
        # The deviation changes far more slowly than W does, so each pass gains digits.
        for _ in range(50):
            earlier_k = t68_k
            t68_k = reference.cold_temperature_k(w - deviation(self._pieces, t68_k))
            if np.abs(t68_k - earlier_k).max(initial=0) < 1e-10:
                break
        return t68_k

    def _ratio(self, t68_k: Array) -> Array:
        cold_k = np.minimum(t68_k, ZERO_CELSIUS_K)
        cold = reference.cold_ratio(cold_k) + deviation(self._pieces, cold_k)
        warm = reference.warm_ratio(np.maximum(t68_k, ZERO_CELSIUS_K), self._a, self._b)
        return np.where(t68_k < ZERO_CELSIUS_K, cold, warm)

    def _range_text(self) -> str:
        low_k, high_k = self.range_k
        low_c, high_c = self.range_c
        return f"its IPTS-68 range, {low_k} K to {high_k} K ({low_c:g} °C to {high_c:g} °C)"
