"""A customer's thermometer against its own past (SP 250-81 section 5.5), and against others
(SP 250-22 section VII.2). These give signals, and stop nothing.
"""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from statistics import fmean, stdev
from typing import Any

from assurance import programme
from assurance.methods.base import plot, series
from calibration.models import Analysis, Job, Outcome, Service, Thermometer, Withdrawal
from calibration.procedure import course_of, names_giving_fixed_point_ratios
from thermometry import assurance, its90
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt import CoefficientSet, Measurement
from thermometry.sprt.measurements import change_mk

LEAST_POPULATION, _MOST_POPULATION = 8, 300
_kept: dict[tuple[int, datetime], tuple[bool, Any]] = {}


@dataclass(frozen=True)
class Visit:
    job: Job
    days: tuple[date, date]
    changes_mk: tuple[float, float]  # as received and as it left, from the first ever
    since_calibration_mk: float | None  # as received, from the end of the last calibration
    needs_recalibration: bool


def visits(thermometer: Thermometer) -> list[Visit]:
    found, limit_mk = [], programme.signal_limit("recalibration")
    origin: Measurement | None = None
    calibrated: Measurement | None = None
    for job in thermometer.jobs.order_by("id"):
        if not (water := course_of(job).water_points):
            continue
        first, last = water[0].with_corrections(), water[-1].with_corrections()
        origin = origin or first
        since_mk = change_mk(calibrated, first) if calibrated else None
        days = (water[0].measured_on, water[-1].measured_on)
        changes_mk = (change_mk(origin, first), change_mk(origin, last))
        found.append(Visit(job, days, changes_mk, since_mk, abs(since_mk or 0) > limit_mk))
        if job.outcome == Outcome.APPROVED and not job.is_withdrawn:
            calibrated = last
    return found


def visits_plot(found: list[Visit]) -> dict[str, Any]:
    limit_mk, lines = programme.signal_limit("recalibration"), list[Any]()
    for before, each in pairwise(found):
        if each.since_calibration_mk is not None:
            centre_mk = each.changes_mk[0] - each.since_calibration_mk
            for mk in (centre_mk - limit_mk, centre_mk + limit_mk):
                lines += [[before.days[1].toordinal(), mk], [each.days[0].toordinal(), mk], None]
    signals = [each for each in found if each.needs_recalibration]
    return plot(
        "Date",
        "R(TPW) / mK",
        series(
            "In and out",
            "dots",
            [d.toordinal() for e in found for d in e.days],
            [mk for e in found for mk in e.changes_mk],
        ),
        {"label": f"± {limit_mk:g} mK", "style": "dashes", "points": lines},
        series(
            "Signal",
            "crosses",
            [e.days[0].toordinal() for e in signals],
            [e.changes_mk[0] for e in signals],
        ),
        is_dated=True,
    )


def gallium_history(thermometer: Thermometer) -> tuple[list[date], list[float], list[float]]:
    """The day, R(TPW) and W(Ga) of each calibration, all at the newest one's lowest current."""
    days, r_tpw_ohm, w = list[date](), list[float](), list[float]()
    jobs = thermometer.jobs.filter(analysis__procedure__in=names_giving_fixed_point_ratios())
    analyses = [job.analysis for job in jobs.order_by("id") if job.analysis]
    for analysis in analyses:
        for each in analysis.coefficient_sets:
            gallium = [name for name in each.ratios if scale_point(name) == "Ga"]
            if gallium and each.current_ma == analyses[-1].coefficient_sets[0].current_ma:
                days.append(date.fromisoformat(analysis.inputs["measurements"][-1]["measured_on"]))
                r_tpw_ohm.append(each.r_tpw_ohm)
                w.append(each.ratio_at(gallium[0], its90.FIXED_POINTS["Ga"].t90_k))
    return days, r_tpw_ohm, w


@dataclass(frozen=True)
class Place:
    """One coefficient among those of other thermometers."""

    name: str
    against: str  # the subrange's first coefficient, on which the others depend
    value: float
    count: int
    score: float | None
    is_unusual: bool
    plot: dict[str, Any] | None


def population(job: Job) -> list[Place]:
    procedures = names_giving_fixed_point_ratios()
    if not job.analysis or job.analysis.procedure not in procedures:
        return []
    own: CoefficientSet = job.analysis.coefficient_sets[0]
    # With lists in place of joins, the database stops once it has the newest.
    services = list(Service.objects.filter(procedure__in=procedures).values_list("pk", flat=True))
    approved = Job.objects.filter(outcome=Outcome.APPROVED, service__in=services)
    withdrawn = list(Withdrawal.objects.values_list("approval", flat=True))
    approved = approved.exclude(approval__in=withdrawn).exclude(thermometer=job.thermometer)
    rows = list(approved.values_list("thermometer", "analysis")[: 2 * _MOST_POPULATION])
    fitted = _fitted([pk for _, pk in rows if pk])
    like = [
        (thermometer, fitted[pk][1])
        for thermometer, pk in rows
        if pk and fitted[pk][0] == job.analysis.inputs["simulated"]
    ]
    newest = dict(reversed(like[:_MOST_POPULATION]))
    others = [
        e["coefficients"]
        for sets in newest.values()
        for e in sets
        if e["current_ma"] == own.current_ma
    ]
    limit, found = programme.signal_limit("population"), []
    for subrange in job.analysis.results["subranges"]:
        names = its90.SUBRANGES[subrange].coefficients
        same = [each for each in others if all(name in each for name in names)]
        found += [_place(name, names[0], own.coefficients, same, limit) for name in names]
    return found


def _fitted(pks: list[int]) -> dict[int, tuple[bool, Any]]:
    """Whether each analysis is simulated, and its sets. Unpacking them is slow, and they never
    change, so they are kept.
    """
    keys = list(Analysis.objects.filter(pk__in=pks).values_list("pk", "created_at"))
    found = {key: kept for key in keys if (kept := _kept.get(key))}
    absent = Analysis.objects.filter(pk__in=[key[0] for key in keys if key not in found])
    columns = ("pk", "created_at", "inputs__simulated", "results__calibrations")
    found |= {(pk, at): (bool(flag), sets) for pk, at, flag, sets in absent.values_list(*columns)}
    if len(_kept) > 10 * _MOST_POPULATION:
        _kept.clear()
    _kept.update(found)
    return {key[0]: each for key, each in found.items()}


def _place(
    name: str, first: str, own: dict[str, float], others: list[dict[str, float]], limit: float
) -> Place:
    x, y = ([1e6 * each[key] for each in others] for key in (first, name))
    own_x, own_y, score, chart = 1e6 * own[first], 1e6 * own[name], None, None
    is_enough = len(x) >= LEAST_POPULATION and len(set(x)) > 1
    if is_enough and name == first:
        score = (own_x - fmean(x)) / (stdev(x) * (1 + 1 / len(x)) ** 0.5)
        mean, half = fmean(x), limit * stdev(x) * (1 + 1 / len(x)) ** 0.5
        x, own_x = [float(n) for n in range(1, len(y) + 1)], len(y) + 1.0
        band = [(n, mean, half) for n in (1, own_x)]
    elif is_enough and (line := assurance.straight_line(x, y)).deviation:
        score = (own_y - line.at(own_x)) / line.prediction_deviation(own_x)
        low, high = min(*x, own_x), max(*x, own_x)
        steps = [low + (high - low) * n / 10 for n in range(11)]
        band = [(each, line.at(each), limit * line.prediction_deviation(each)) for each in steps]
    if score is not None:
        edges = [[[at, centre + side * half] for at, centre, half in band] for side in (-1, 1)]
        chart = plot(
            "Thermometer" if name == first else f"{first} × 10⁶",
            f"{name} × 10⁶",
            series("Others", "dots", x, y),
            {"label": f"± {limit:g} s", "style": "dashes", "points": [*edges[0], None, *edges[1]]},
            series("This one", "crosses", [own_x], [own_y]),
        )
    against = "" if name == first else first
    return Place(name, against, own[name], len(others), score, abs(score or 0) > limit, chart)
