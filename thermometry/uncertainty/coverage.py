"""From a standard uncertainty to an expanded one (JCGM 100 annex G)."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from thermometry._arrays import Array, Values, as_array, like
from thermometry.uncertainty.types import StoredCoverage


@dataclass(frozen=True)
class Coverage:
    """A rule of coverage. It has either a factor or a probability."""

    factor: float | None = None
    probability: float | None = None

    def __post_init__(self) -> None:
        if (self.factor is None) == (self.probability is None):
            raise ValueError("give a coverage factor or a coverage probability, and not both")
        if self.factor is not None and not 1 <= self.factor <= 10:
            raise ValueError(f"the coverage factor must be from 1 to 10, not {self.factor:g}")
        if self.probability is not None and not 0.68 <= round(self.probability, 12) <= 0.999:
            raise ValueError("the coverage probability must be from 68 % to 99.9 %")

    def as_json(self) -> StoredCoverage:
        return {"factor": self.factor, "probability": self.probability}

    def k(self, degrees_of_freedom: Values) -> Values:
        """The coverage factor. The degrees of freedom are not rounded down, as G.4.1 allows."""
        given = as_array(degrees_of_freedom)
        if self.probability is None:
            return like(degrees_of_freedom, np.full_like(given, self.factor))
        if np.isinf(given).all():
            normal = NormalDist().inv_cdf((1 + self.probability) / 2)
            return like(degrees_of_freedom, np.full_like(given, normal))
        from scipy.special import stdtrit  # importing it would slow `fit` by a quarter of a second

        return like(degrees_of_freedom, stdtrit(given, (1 + self.probability) / 2))


def probability_of(k: float, degrees_of_freedom: float) -> float:
    if math.isinf(degrees_of_freedom):
        return math.erf(k / math.sqrt(2))
    from scipy.special import stdtr

    return float(2 * stdtr(degrees_of_freedom, k) - 1)


def effective_degrees(total_variance: Array, parts: Iterable[tuple[Array, float]]) -> Array:
    """Welch-Satterthwaite (G.2b), from each independent part's variance and degrees of freedom."""
    total = np.where(total_variance > 0, total_variance, 1)
    inverse = sum(((variance / total) ** 2 / freedom for variance, freedom in parts), 0 * total)
    # Below this, a part is only the rounding error of a quantity that cancels.
    return as_array(np.where(inverse > 1e-15, 1 / np.maximum(inverse, 1e-15), np.inf))
