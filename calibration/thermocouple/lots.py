"""The thermocouples of one order, as a lot (NIST SP 260-134 section 6)."""

from collections.abc import Sequence
from itertools import combinations
from statistics import StatisticsError, correlation, fmean, stdev
from typing import Any

from calibration.models import Job, Order, Outcome
from calibration.thermocouple.procedure import ThermocoupleFixedPoints
from thermometry import thermocouples


def of(order: Order) -> dict[str, list[Job]]:
    """By type, those that have been analysed."""
    jobs = order.jobs.filter(analysis__procedure=ThermocoupleFixedPoints.name)
    found: dict[str, list[Job]] = {}
    for job in jobs.exclude(outcome__in=(Outcome.REJECTED, Outcome.CANCELLED)).order_by("id"):
        found.setdefault(job.thermometer.curve_kind, []).append(job)
    return found


def statistics(kind: str, results: Sequence[dict[str, Any]]) -> dict[str, Any]:
    """Of two or more. The emfs are deviations from the reference function, in µV."""
    slope, rows = thermocouples.reference(kind).seebeck_microv_per_c, []
    for same in zip(*(each["points"] for each in results), strict=True):
        values, first = [each["deviation_microv"] for each in same], same[0]
        expected = first["components_mk"]["reproducibility"] * slope(first["t90_c"]) / 1000
        row = {"name": first["name"], "t90_c": first["t90_c"], "values": values}
        row |= {"mean": fmean(values), "least": min(values), "most": max(values)}
        rows.append(row | {"deviation": stdev(values), "ratio": stdev(values) / expected})
    pairs = [
        (a["name"], b["name"], _correlation(a["values"], b["values"]))
        for a, b in combinations(rows, 2)
    ]
    return {"rows": rows, "correlations": pairs}


def _correlation(first: list[float], second: list[float]) -> float | None:
    try:
        return correlation(first, second) if len(first) > 2 else None
    except StatisticsError:  # one of them does not vary
        return None
