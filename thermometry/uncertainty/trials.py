"""The Monte Carlo method of JCGM 101, in memory that does not grow with the number of draws."""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from thermometry import formatting
from thermometry._arrays import Array, as_array
from thermometry.uncertainty import sampling
from thermometry.uncertainty.coverage import Coverage
from thermometry.uncertainty.linear import propagate
from thermometry.uncertainty.model import Model

DRAWS_RANGE = (10_000, 100_000_000)
# Changing it changes what a seed gives.
_AT_A_TIME = 10_000
_BINS = 2**15


@dataclass(frozen=True)
class Trial:
    """What the draws gave for one output, and section 8's test of the linear result."""

    mean: float
    standard_uncertainty: float
    interval: tuple[float, float]  # with equal probability on each side
    shortest_interval: tuple[float, float]
    linear_interval: tuple[float, float]
    tolerance: float  # δ of section 7.9.2
    noise: float  # the standard uncertainty of the interval's ends, from the number of draws

    @property
    def discrepancy(self) -> float:
        ends = zip(self.interval, self.linear_interval, strict=True)
        return max(abs(drawn_end - linear_end) for drawn_end, linear_end in ends)

    @property
    def holds(self) -> bool:
        return self.discrepancy <= self.tolerance

    @property
    def is_settled(self) -> bool:
        """Whether more draws are unlikely to change `holds`."""
        return abs(self.discrepancy - self.tolerance) >= 2 * self.noise


def monte_carlo(
    model: Model,
    draws: int = 1_000_000,
    seed: int = 1,
    probability: float = 0.95,
    digits: int = 2,
    progress: Callable[[int], object] = lambda done: None,
) -> dict[str, Trial]:
    """`digits` is how many digits of the uncertainty matter, for the verdict."""
    if not DRAWS_RANGE[0] <= draws <= DRAWS_RANGE[1]:
        raise ValueError("the number of draws must be from {:,} to {:,}".format(*DRAWS_RANGE))
    if seed < 0:
        raise ValueError("the seed must be zero or more")
    coverage = Coverage(probability=probability)
    linear = propagate(model)
    tallies: dict[str, _Tally] = {}
    done = 0
    for inputs in _batches(model, draws, seed):
        for name, values in model.evaluate(inputs).items():
            if name not in tallies:
                tallies[name] = _Tally(values)
            tallies[name].add(values)
        done += inputs.shape[1]
        progress(done)

    trials = {}
    for name, tally in tallies.items():
        value = linear.values[name]
        size = linear.standard_uncertainty(name)
        expanded = coverage.k(linear.degrees_of_freedom(name)) * size
        tails = as_array([1 - probability, 1 + probability]) / 2
        low, high = tally.quantile(tails).tolist()
        trials[name] = Trial(
            tally.mean,
            tally.deviation,
            (low, high),
            tally.shortest(probability),
            (value - expanded, value + expanded),
            _tolerance(size, digits),
            tally.noise(tails),
        )
    return trials


def _batches(model: Model, draws: int, seed: int) -> Iterator[Array]:
    """Batches of draws. While one is used, a thread that alone has the generator draws the next."""
    generator = np.random.Generator(np.random.SFC64(seed))
    with ThreadPoolExecutor(1) as pool:
        coming = pool.submit(sampling.draw, model, generator, _AT_A_TIME)
        for done in range(_AT_A_TIME, draws, _AT_A_TIME):
            ready = coming.result()
            coming = pool.submit(sampling.draw, model, generator, min(_AT_A_TIME, draws - done))
            yield ready
        yield coming.result()


def _tolerance(size: float, digits: int) -> float:
    """Half a unit in the last digit."""
    rounded = Decimal(formatting.uncertainty(size, digits))
    return 0.5 * 10.0 ** (rounded.adjusted() - digits + 1) if size else 0.0


class _Tally:
    """Moments, and a fine histogram (annex D.7) whose range the first draws set."""

    def __init__(self, first: Array) -> None:
        low, self._centre, high = np.quantile(first, [2e-4, 0.5, 1 - 2e-4]).tolist()
        self._start = 1.5 * low - 0.5 * high - self._centre
        self._width = 2 * (high - low) / _BINS
        # The first and the last hold what falls outside.
        self._counts = np.zeros(_BINS + 2, dtype=np.int64)
        self._count = 0
        self._sum = 0.0
        self._squares = 0.0

    def add(self, values: Array) -> None:
        offsets = values - self._centre
        self._count += len(offsets)
        self._sum += float(offsets.sum())
        self._squares += float(np.square(offsets).sum())
        places = np.clip((offsets - self._start) / (self._width or 1) + 1, 0, _BINS + 1)
        self._counts += np.bincount(places.astype(np.intp), minlength=_BINS + 2)

    @property
    def mean(self) -> float:
        return float(self._centre + self._sum / self._count)

    @property
    def deviation(self) -> float:
        return math.sqrt(max(self._squares - self._sum**2 / self._count, 0) / (self._count - 1))

    def quantile(self, probability: Array) -> Array:
        below = np.cumsum(self._counts[:-1]) / self._count
        places = np.interp(probability, below, np.arange(_BINS + 1))
        return as_array(self._centre + self._start + self._width * places)

    def shortest(self, probability: float) -> tuple[float, float]:
        first = self._counts[0] / self._count
        last = 1 - self._counts[-1] / self._count
        starts = np.linspace(first + 1e-9, last - probability - 1e-9, 2001)
        lows = self.quantile(starts)
        highs = self.quantile(starts + probability)
        best = np.argmin(highs - lows)
        return float(lows[best]), float(highs[best])

    def noise(self, tails: Array) -> float:
        """The larger standard uncertainty of the two quantiles: √(p(1 − p)/n) over the density."""
        step = tails[0] / 5
        slopes = (self.quantile(tails + step) - self.quantile(tails - step)) / (2 * step)
        return float(slopes.max() * math.sqrt(tails[0] * tails[1] / self._count))
