"""A reference value from the participants' own results."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from thermometry._arrays import Array
from thermometry.least_squares import columns

METHODS = {
    "weighted-mean": "weighted mean",
    "mean": "mean",
    "median": "median",
    "dersimonian-laird": "DerSimonian-Laird mean",
}
_MAD_TO_MEDIAN = 1.858  # J. W. Müller, J. Res. NIST 105 (2000) 551


@dataclass(frozen=True)
class Consensus:
    """A reference value. Its chi-squared is about the weighted mean, whatever the method."""

    value: float
    standard_uncertainty: float
    weights: Array  # each value's share; zero for a median, whose covariances are neglected
    dark_uncertainty: float  # τ
    chi_squared: float
    degrees_of_freedom: int

    @property
    def birge_ratio(self) -> float:
        return math.sqrt(self.chi_squared / self.degrees_of_freedom)

    @property
    def probability(self) -> float:
        """The chance of so large a chi-squared. Below 0.05, the results count as inconsistent."""
        from scipy.special import chdtrc  # importing it takes a quarter of a second

        return float(chdtrc(self.degrees_of_freedom, self.chi_squared))

    def difference_uncertainty(self, standard_uncertainty: float, index: int | None) -> float:
        """The standard uncertainty of one laboratory's value less the reference value.

        `index` is that value's place among those in the consensus, or None if it was left out.
        """
        variance = standard_uncertainty**2 + self.dark_uncertainty**2
        share = 0.0 if index is None else float(self.weights[index])
        return math.sqrt(max(variance * (1 - 2 * share) + self.standard_uncertainty**2, 0))


def consensus(
    values: ArrayLike, standard_uncertainties: ArrayLike, method: str = "weighted-mean"
) -> Consensus:
    method = method.lower().replace("_", "-").replace(" ", "-")
    if method not in METHODS:
        raise ValueError(f"{method!r} is not one of {', '.join(METHODS)}")
    x, u = columns(values=values, standard_uncertainty=standard_uncertainties)
    count = len(x)
    if count < 2:
        raise ValueError("a reference value needs at least two results")
    w = 1 / u**2
    weighted_mean = w @ x / w.sum()
    chi_squared = float(w @ (x - weighted_mean) ** 2)
    tau = 0.0
    if method == "dersimonian-laird":
        tau = math.sqrt(max(chi_squared - count + 1, 0) / (w.sum() - w @ w / w.sum()))
        w = 1 / (u**2 + tau**2)
    weights = w / w.sum()
    uncertainty = 1 / math.sqrt(w.sum())
    value = float(weights @ x)
    # Results that happen to agree closely do not make a mean or a median better than they are.
    if method == "mean":
        value = float(x.mean())
        weights = np.full(count, 1 / count)
        uncertainty = max(float(x.std(ddof=1)) / math.sqrt(count), math.sqrt(u @ u) / count)
    elif method == "median":
        value = float(np.median(x))
        weights = np.zeros(count)
        median_deviation = float(np.median(abs(x - value)))
        uncertainty = max(uncertainty, _MAD_TO_MEDIAN * median_deviation / math.sqrt(count - 1))
    return Consensus(value, uncertainty, weights, tau, chi_squared, count - 1)
