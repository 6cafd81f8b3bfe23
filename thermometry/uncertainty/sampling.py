"""Draws of a model's inputs (JCGM 101 section 6.4)."""

import math

import numpy as np

from thermometry._arrays import Array, as_array
from thermometry.uncertainty.model import HALF_WIDTHS, Group, Model


def draw(model: Model, generator: np.random.Generator, count: int) -> Array:
    """`count` draws, with a row for each input."""
    values = generator.standard_normal((len(model.inputs), count))
    for group in model.groups:
        _shape(model, group, generator, values)
    values *= as_array([[quantity.standard_uncertainty] for quantity in model.inputs])
    values += as_array([[quantity.estimate] for quantity in model.inputs])
    return values


def _shape(model: Model, group: Group, generator: np.random.Generator, out: Array) -> None:
    """Turns the group's rows of `out` from independent normal values into values with the group's
    distributions and correlations, still with a scale of 1.
    """
    count = out.shape[1]
    first = model.inputs[group.indices[0]]
    if len(group.indices) > 1:
        out[group.indices] = group.factor @ out[group.indices[: group.factor.shape[1]]]
    elif first.distribution != "normal":
        out[group.indices[0]] = _bounded(first.distribution, as_array(generator.random(count)))
        return
    spreads: dict[float, Array] = {}
    for index in group.indices:
        quantity = model.inputs[index]
        if quantity.distribution != "normal":
            from scipy.special import ndtr

            # A Gaussian copula: it keeps each distribution, and a correlation of 0 or ±1 exactly.
            out[index] = _bounded(quantity.distribution, ndtr(out[index]))
        elif math.isfinite(freedom := quantity.degrees_of_freedom):
            # Student's t, scaled by u (6.4.9). Correlated inputs share one estimate of the spread.
            if freedom not in spreads:
                spreads[freedom] = np.sqrt(generator.chisquare(freedom, count) / freedom)
            out[index] /= spreads[freedom]


def _bounded(distribution: str, probability: Array) -> Array:
    """The quantile, for a standard deviation of 1."""
    centred = 2 * probability - 1
    if distribution == "triangular":
        centred = np.copysign(1 - np.sqrt(1 - np.abs(centred)), centred)
    elif distribution == "u_shaped":
        centred = np.sin(np.pi / 2 * centred)
    return HALF_WIDTHS[distribution] * centred
