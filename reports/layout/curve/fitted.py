"""What a procedure hands to this layout: a fitted curve with its points, all unrounded."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from thermometry import formatting
from thermometry.by_comparison.curves import Curve
from thermometry.by_comparison.types import FittedCurve


@dataclass(frozen=True)
class Point:
    name: str
    t90_c: float
    reading: float  # in the curve's unit
    error_mk: float  # against the nominal curve
    residual_mk: float  # against the fitted one
    expanded_mk: float
    k: float
    is_outlier: bool = False
    tolerance_mk: float | None = None
    conforms: bool | None = None

    def expanded_as_reading(self, curve: Curve) -> float:
        """The expanded uncertainty, in the curve's unit."""
        return self.expanded_mk / 1000 * curve.slope(self.t90_c)

    def reading_decimals(self, curve: Curve) -> int:
        """A reading is printed as finely as the second digit of its uncertainty."""
        return decimals_of(formatting.uncertainty(self.expanded_as_reading(curve)))


@dataclass(frozen=True)
class Budget:
    """The uncertainty at one temperature."""

    t90_c: float
    components_mk: Mapping[str, float]  # standard uncertainties
    expanded_mk: float
    k: float
    shorter_mk: Sequence[float] = ()  # the expanded uncertainty at each shorter immersion


@dataclass(frozen=True)
class Immersion:
    depth_cm: float
    is_withdrawing: bool
    change_microv: float  # of the emf, from that at full immersion


@dataclass(frozen=True)
class Profile:
    """A thermocouple's immersion profile at one point."""

    point: str
    inhomogeneity_microv: float
    immersions: Sequence[Immersion]


@dataclass(frozen=True)
class Fitted:
    curve: Curve
    range_c: Sequence[float]  # the lowest and the highest temperature of use
    current_ma: float | None
    points: Sequence[Point]  # by rising temperature
    components: Mapping[str, str]  # the name of each key of a budget's `components_mk`, in order
    budgets: Sequence[Budget]
    results: FittedCurve  # the analysis's, which the JSON file holds whole
    nominal_ohm: float | None = None  # an industrial PRT's nominal R0
    profiles: Sequence[Profile] = ()


def decimals_of(number: str) -> int:
    return len(number.partition(".")[2])
