"""A customer's thermometer against its own past (SP 250-81 section 5.5), and against others
(SP 250-22 section VII.2). These give signals, and stop nothing.
"""

from dataclasses import dataclass
from datetime import date, datetime
from itertools import pairwise
from statistics import fmean, stdev
from typing import NamedTuple

from assurance import programme
from assurance.plots import plot, series
from assurance.types import Plot, Series
from calibration.models import Analysis, Job, Outcome, Service, Thermometer, Withdrawal
from calibration.procedure import course_of, names_giving_fixed_point_ratios
from thermometry import assurance, its90
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt import CoefficientSet, Measurement
from thermometry.sprt.measurements import change_mk
from thermometry.sprt.types import StoredCoefficientSet

LEAST_POPULATION = 8
_MOST_POPULATION = 300


class _Fit(NamedTuple):
    simulated: bool
    sets: list[StoredCoefficientSet]


# By the id and the time of the analysis.
_cached_fits: dict[tuple[int, datetime], _Fit] = {}


@dataclass(frozen=True)
class Visit:
    """A thermometer's R(TPW) during one job."""

    job: Job
    days: tuple[date, date]  # of its first and last water points
    changes_mk: tuple[float, float]  # at those two, from the thermometer's first ever
    since_calibration_mk: float | None  # as received, from the end of the last calibration
    needs_recalibration: bool


def visits(thermometer: Thermometer) -> list[Visit]:
    all_visits = []
    limit_mk = programme.signal_limit("recalibration")
    origin: Measurement | None = None
    calibrated: Measurement | None = None
    for job in thermometer.jobs.order_by("id"):
        if not (water := course_of(job).water_points):
            continue
        first = water[0].with_corrections()
        last = water[-1].with_corrections()
        origin = origin or first
        since_mk = change_mk(calibrated, first) if calibrated else None
        days = (water[0].measured_on, water[-1].measured_on)
        changes_mk = (change_mk(origin, first), change_mk(origin, last))
        all_visits.append(
            Visit(
                job,
                days,
                changes_mk,
                since_calibration_mk=since_mk,
                needs_recalibration=abs(since_mk or 0) > limit_mk,
            )
        )
        if job.outcome == Outcome.APPROVED and not job.is_withdrawn:
            calibrated = last
    return all_visits


def visits_plot(all_visits: list[Visit]) -> Plot:
    limit_mk = programme.signal_limit("recalibration")
    limits: list[list[float] | None] = []
    for before, visit in pairwise(all_visits):
        if visit.since_calibration_mk is not None:
            left_on = before.days[1].toordinal()
            returned_on = visit.days[0].toordinal()
            centre_mk = visit.changes_mk[0] - visit.since_calibration_mk
            for level_mk in (centre_mk - limit_mk, centre_mk + limit_mk):
                limits += [[left_on, level_mk], [returned_on, level_mk], None]
    signals = [visit for visit in all_visits if visit.needs_recalibration]
    return plot(
        "Date",
        "R(TPW) / mK",
        series(
            "In and out",
            "dots",
            [day.toordinal() for visit in all_visits for day in visit.days],
            [mk for visit in all_visits for mk in visit.changes_mk],
        ),
        Series(label=f"± {limit_mk:g} mK", style="dashes", points=limits),
        series(
            "Signal",
            "crosses",
            [visit.days[0].toordinal() for visit in signals],
            [visit.changes_mk[0] for visit in signals],
        ),
        is_dated=True,
    )


class GalliumHistory(NamedTuple):
    days: list[date]
    r_tpw_ohm: list[float]
    w: list[float]


def gallium_history(thermometer: Thermometer) -> GalliumHistory:
    """The day, R(TPW) and W(Ga) of each calibration, all at the newest one's lowest current."""
    history = GalliumHistory([], [], [])
    jobs = thermometer.jobs.filter(analysis__procedure__in=names_giving_fixed_point_ratios())
    analyses = [job.analysis for job in jobs.order_by("id") if job.analysis]
    for analysis in analyses:
        for fitted in analysis.coefficient_sets:
            gallium = [name for name in fitted.ratios if scale_point(name) == "Ga"]
            if gallium and fitted.current_ma == analyses[-1].coefficient_sets[0].current_ma:
                last_measurement = analysis.fixed_point_inputs["measurements"][-1]
                history.days.append(date.fromisoformat(last_measurement["measured_on"]))
                history.r_tpw_ohm.append(fitted.r_tpw_ohm)
                history.w.append(fitted.ratio_at(gallium[0], its90.FIXED_POINTS["Ga"].t90_k))
    return history


@dataclass(frozen=True)
class Place:
    """One coefficient among those of other thermometers."""

    name: str
    against: str  # the subrange's first coefficient, on which the others depend
    value: float
    count: int
    score: float | None
    is_unusual: bool
    plot: Plot | None


class _Band(NamedTuple):
    """The usual range of a coefficient, at one x of its plot."""

    x: float
    centre: float
    half_width: float


def population(job: Job) -> list[Place]:
    """Each of the job's coefficients, among those of the latest approved thermometers."""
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
    fits = _fits([analysis_id for _, analysis_id in rows if analysis_id])
    alike = [
        (thermometer_id, fits[analysis_id].sets)
        for thermometer_id, analysis_id in rows
        if analysis_id and fits[analysis_id].simulated == job.analysis.typed_inputs["simulated"]
    ]
    # The rows are newest first, so this keeps each thermometer's newest calibration.
    newest = dict(reversed(alike[:_MOST_POPULATION]))
    others = [
        stored["coefficients"]
        for sets in newest.values()
        for stored in sets
        if stored["current_ma"] == own.current_ma
    ]
    limit = programme.signal_limit("population")
    places = []
    for subrange in job.analysis.fixed_point_results["subranges"]:
        names = its90.SUBRANGES[subrange].coefficients
        comparable = [other for other in others if all(name in other for name in names)]
        places += [_place(name, names[0], own.coefficients, comparable, limit) for name in names]
    return places


def _fits(analysis_ids: list[int]) -> dict[int, _Fit]:
    """The fits, by analysis. Unpacking them is slow, and they never change, so they are cached."""
    keys = list(Analysis.objects.filter(pk__in=analysis_ids).values_list("pk", "created_at"))
    fits = {key: cached for key in keys if (cached := _cached_fits.get(key))}
    absent = Analysis.objects.filter(pk__in=[pk for pk, at in keys if (pk, at) not in fits])
    columns = ("pk", "created_at", "inputs__simulated", "results__calibrations")
    for pk, created_at, simulated, sets in absent.values_list(*columns):
        fits[pk, created_at] = _Fit(bool(simulated), sets)
    if len(_cached_fits) > 10 * _MOST_POPULATION:
        _cached_fits.clear()
    _cached_fits.update(fits)
    return {pk: fit for (pk, _), fit in fits.items()}


def _place(
    name: str, first: str, own: dict[str, float], others: list[dict[str, float]], limit: float
) -> Place:
    """Score the coefficient `name`, where `first` is the first coefficient of its subrange.

    The first is compared with the others' mean. A later one depends on the first, so it is
    compared with the others' straight line against that.
    """
    x = [1e6 * other[first] for other in others]
    y = [1e6 * other[name] for other in others]
    own_x = 1e6 * own[first]
    own_y = 1e6 * own[name]
    score = None
    chart = None
    is_enough = len(x) >= LEAST_POPULATION and len(set(x)) > 1
    if is_enough and name == first:
        mean = fmean(x)
        widening = (1 + 1 / len(x)) ** 0.5
        score = (own_x - mean) / (stdev(x) * widening)
        half_width = limit * stdev(x) * widening
        # The thermometers are plotted side by side, with this one last.
        x = [float(number) for number in range(1, len(y) + 1)]
        own_x = len(y) + 1.0
        bands = [_Band(at, mean, half_width) for at in (1, own_x)]
    elif is_enough and (line := assurance.straight_line(x, y)).deviation:
        score = (own_y - line.at(own_x)) / line.prediction_deviation(own_x)
        low = min(*x, own_x)
        high = max(*x, own_x)
        steps = [low + (high - low) * step / 10 for step in range(11)]
        bands = [_Band(at, line.at(at), limit * line.prediction_deviation(at)) for at in steps]
    if score is not None:
        lower = [[band.x, band.centre - band.half_width] for band in bands]
        upper = [[band.x, band.centre + band.half_width] for band in bands]
        chart = plot(
            "Thermometer" if name == first else f"{first} × 10⁶",
            f"{name} × 10⁶",
            series("Others", "dots", x, y),
            Series(label=f"± {limit:g} s", style="dashes", points=[*lower, None, *upper]),
            series("This one", "crosses", [own_x], [own_y]),
        )
    against = "" if name == first else first
    return Place(
        name,
        against,
        value=own[name],
        count=len(others),
        score=score,
        is_unusual=abs(score or 0) > limit,
        plot=chart,
    )
