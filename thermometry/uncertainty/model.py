"""A measurement model: a function, its uncertain inputs, and their correlations."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from thermometry._arrays import Array

# The half-width of each bounded distribution, in standard deviations (JCGM 101 section 6.4).
HALF_WIDTHS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "u_shaped": math.sqrt(2)}
DISTRIBUTIONS = ("normal", *HALF_WIDTHS)

Function = Callable[[Mapping[str, Array]], Mapping[str, Array]]


@dataclass(frozen=True)
class Input:
    name: str
    estimate: float
    size: float  # the standard uncertainty; if `is_relative`, as a fraction of the estimate
    distribution: str = "normal"
    degrees_of_freedom: float = math.inf
    is_relative: bool = False

    def __post_init__(self) -> None:
        if not math.isfinite(self.estimate):
            raise ValueError(f"the estimate of {self.name} must be a finite number")
        if not (math.isfinite(self.size) and self.size >= 0):
            raise ValueError(f"the uncertainty of {self.name} must be zero or more")
        if self.distribution not in DISTRIBUTIONS:
            raise ValueError(f"the distribution of {self.name} must be {', '.join(DISTRIBUTIONS)}")
        if not self.degrees_of_freedom >= 1:
            raise ValueError(f"the degrees of freedom of {self.name} must be 1 or more")

    @property
    def standard_uncertainty(self) -> float:
        return self.size * abs(self.estimate) if self.is_relative else self.size


@dataclass(frozen=True)
class Group:
    """Inputs that are correlated with each other, and with no other."""

    indices: list[int]
    # Turns independent standard normal values into correlated ones. It has fewer columns than rows
    # where a correlation is exactly 1, which Cholesky's method would refuse.
    factor: Array
    degrees_of_freedom: float  # the least of its members'

    @property
    def correlation(self) -> Array:
        return self.factor @ self.factor.T


class Model:
    """`function` takes an array for each input by name, and gives one for each output by name."""

    def __init__(
        self,
        function: Function,
        inputs: Iterable[Input],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.function = function
        self.inputs = tuple(inputs)
        self.correlations = dict(correlations or {})
        self.names = [quantity.name for quantity in self.inputs]
        if not self.names:
            raise ValueError("a model needs at least one input")
        if len(set(self.names)) < len(self.names):
            repeated = next(name for name in self.names if self.names.count(name) > 1)
            raise ValueError(f"two inputs are called {repeated}")
        self.groups = self._grouped(self._matrix())

    def uncorrelated(self) -> "Model":
        return Model(self.function, self.inputs)

    def evaluate(self, values: Array) -> dict[str, Array]:
        """`values` has a row for each input."""
        with np.errstate(all="ignore"):
            outputs = self.function(dict(zip(self.names, values, strict=True)))
        for name, output in outputs.items():
            if not np.isfinite(output).all():
                raise ValueError(f"{name} has no finite value for some values of the inputs")
        return {name: np.broadcast_to(output, values.shape[1:]) for name, output in outputs.items()}

    def _matrix(self) -> Array:
        index = {name: number for number, name in enumerate(self.names)}
        matrix = np.eye(len(index))
        for (first, second), value in self.correlations.items():
            pair = f"the correlation of {first} and {second}"
            if first == second or first not in index or second not in index:
                raise ValueError(f"{pair} needs two different inputs of the model")
            if not -1 <= value <= 1:
                raise ValueError(f"{pair} must be between -1 and 1, not {value}")
            if self.correlations.get((second, first), value) != value:
                raise ValueError(f"{pair} is given twice, with two values")
            matrix[index[first], index[second]] = matrix[index[second], index[first]] = value
        return matrix

    def _grouped(self, matrix: Array) -> list[Group]:
        groups: list[Group] = []
        placed: set[int] = set()
        for start in range(len(matrix)):
            if start in placed:
                continue
            members = [start]
            for member in members:  # the list grows until it has every correlated input
                correlated = np.flatnonzero(matrix[member]).tolist()
                members += [index for index in correlated if index not in members]
            members.sort()
            placed.update(members)
            least = min(self.inputs[member].degrees_of_freedom for member in members)
            groups.append(Group(members, self._factor(matrix, members), least))
        return groups

    def _factor(self, matrix: Array, members: list[int]) -> Array:
        if len(members) == 1:
            return np.ones((1, 1))
        variances, axes = np.linalg.eigh(matrix[np.ix_(members, members)])
        if variances[0] < -1e-10:
            names = ", ".join(self.names[member] for member in members)
            raise ValueError(
                f"the correlations among {names} are impossible together: "
                "they would give some sum of them a negative variance"
            )
        has_variance = variances > 1e-10
        return np.asarray(axes[:, has_variance] * np.sqrt(variances[has_variance]))
