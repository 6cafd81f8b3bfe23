"""The law of propagation of uncertainty (JCGM 100 section 5.2)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from thermometry._arrays import Array, as_array
from thermometry.uncertainty.coverage import effective_degrees
from thermometry.uncertainty.model import Group, Model

_STEP = 0.01  # of an input's standard uncertainty


@dataclass(frozen=True)
class Linear:
    model: Model
    values: dict[str, float]
    # For each output, each input's sensitivity coefficient times its standard uncertainty.
    effects: dict[str, Array]

    def parts(self, outputs: Sequence[str]) -> Iterator[tuple[Group, Array]]:
        """Each group of inputs, with a row for each output. Its columns are independent."""
        effects = np.array([self.effects[name] for name in outputs])
        for group in self.model.groups:
            yield group, effects[:, group.indices] @ group.factor

    def covariance(self, outputs: Sequence[str]) -> Array:
        columns = np.hstack([part for _, part in self.parts(outputs)])
        return as_array(columns @ columns.T)

    def standard_uncertainty(self, output: str) -> float:
        return math.sqrt(self.covariance([output])[0, 0])

    def variances(self, output: str) -> dict[tuple[str, ...], float]:
        """What each input contributes, with correlated ones together. They add up to u²."""
        return {
            tuple(self.model.names[index] for index in group.indices): float((part**2).sum())
            for group, part in self.parts([output])
        }

    def degrees_of_freedom(self, output: str) -> float:
        """Correlated inputs count as one part, so that x + x and 2x have the same."""
        parts = [
            (as_array((part**2).sum()), group.degrees_of_freedom)
            for group, part in self.parts([output])
        ]
        total_variance = as_array(sum(variance for variance, _ in parts))
        return float(effective_degrees(total_variance, parts))


def propagate(model: Model) -> Linear:
    """The sensitivity coefficients are central differences of the model's own function."""
    estimates = as_array([quantity.estimate for quantity in model.inputs])
    sizes = as_array([quantity.standard_uncertainty for quantity in model.inputs])
    # Never so small that rounding the estimate would swallow it.
    steps = np.diag(np.where(sizes > 0, np.maximum(_STEP * sizes, 1e-10 * np.abs(estimates)), 0))
    centre = estimates[:, np.newaxis]
    above = centre + steps
    below = centre - steps
    count = len(sizes)
    outputs = model.evaluate(np.hstack([above, below, centre]))
    scale = sizes / np.where(sizes > 0, np.diag(above - below), 1)
    return Linear(
        model,
        {name: float(values[-1]) for name, values in outputs.items()},
        {name: (values[:count] - values[count:-1]) * scale for name, values in outputs.items()},
    )
