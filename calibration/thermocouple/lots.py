"""The thermocouples of one order, as a lot (NIST SP 260-134 section 6)."""

from collections.abc import Sequence
from itertools import combinations
from statistics import StatisticsError, correlation, fmean, stdev
from typing import NamedTuple, TypedDict

from calibration.models import Job, Order, Outcome
from calibration.thermocouple.procedure import ThermocoupleFixedPoints
from calibration.thermocouple.types import Point, ThermocoupleResults
from thermometry import thermocouples


class LotRow(TypedDict):
    """A lot at one fixed point. Its emfs are deviations from the reference function, in µV."""

    name: str
    t90_c: float
    values: list[float]  # one for each thermocouple
    mean: float
    least: float
    most: float
    deviation: float  # their standard deviation
    ratio: float  # of that to the reproducibility


class Correlation(NamedTuple):
    first_point: str
    second_point: str
    coefficient: float | None  # None if it cannot be estimated


class LotStatistics(TypedDict):
    rows: list[LotRow]
    correlations: list[Correlation]


def of(order: Order) -> dict[str, list[Job]]:
    """The order's jobs that have been analysed at the fixed points, by type of thermocouple."""
    jobs = order.jobs.filter(analysis__procedure=ThermocoupleFixedPoints.name)
    by_type: dict[str, list[Job]] = {}
    for job in jobs.exclude(outcome__in=(Outcome.REJECTED, Outcome.CANCELLED)).order_by("id"):
        by_type.setdefault(job.thermometer.curve_kind, []).append(job)
    return by_type


def statistics(kind: str, results: Sequence[ThermocoupleResults]) -> LotStatistics:
    """The statistics of two or more thermocouples of one type."""
    by_thermocouple = [result["points"] for result in results]
    rows = [_row(kind, points) for points in zip(*by_thermocouple, strict=True)]
    correlations = [
        Correlation(first["name"], second["name"], _correlation(first["values"], second["values"]))
        for first, second in combinations(rows, 2)
    ]
    return {"rows": rows, "correlations": correlations}


def _row(kind: str, points: Sequence[Point]) -> LotRow:
    """`points` are each thermocouple's results at the same fixed point."""
    first = points[0]
    deviations_microv = [point["deviation_microv"] for point in points]
    slope_microv_per_c = thermocouples.reference(kind).seebeck_microv_per_c(first["t90_c"])
    reproducibility_microv = first["components_mk"]["reproducibility"] * slope_microv_per_c / 1000
    return {
        "name": first["name"],
        "t90_c": first["t90_c"],
        "values": deviations_microv,
        "mean": fmean(deviations_microv),
        "least": min(deviations_microv),
        "most": max(deviations_microv),
        "deviation": stdev(deviations_microv),
        "ratio": stdev(deviations_microv) / reproducibility_microv,
    }


def _correlation(first: list[float], second: list[float]) -> float | None:
    try:
        return correlation(first, second) if len(first) > 2 else None
    except StatisticsError:  # one of them does not vary
        return None
