"""Figures that the ordinary calibrations already hold."""

import math
from typing import Any

from django.utils import timezone

from assurance import control_charts, programme, trends
from assurance.methods.base import Method, Options, Outcome, Table, plot, proposal, series, type_a
from assurance.methods.thermometers import contamination_outcome
from assurance.models import ChartPoint
from assurance.subjects import Subject
from instruments.models import CheckSprt, Instrument, Run
from thermometry import assurance


def _since(months: int) -> Any:
    return programme.months_after(timezone.localdate(), -months)


def _repeatability(cell: Subject, table: Table, options: Options) -> Outcome:
    watched = ChartPoint.objects.filter(cell=cell.row, day__gte=_since(24))
    check_sprts = CheckSprt.objects.filter(pk__in=watched.values("check_sprt"))
    groups = [
        [
            dot
            for dot in segment.dots
            if dot.point.cell_id == cell.row.pk and dot.point.day >= _since(24)
        ]
        for each in check_sprts
        for segment in control_charts.charts_of(each).w.segments
    ]
    groups = [each for each in groups if len(each) > 1]
    if (degrees := sum(len(each) - 1 for each in groups)) < 3:
        raise ValueError("the control charts have under four plateaus of this cell in two years")
    pooled_mk = assurance.pooled_standard_deviation([dot.mk for dot in each] for each in groups)
    dots = [(dot, sum(d.mk for d in each) / len(each)) for each in groups for dot in each]
    newest = max(dot.point.day for dot, _ in dots)
    return Outcome(
        {"repeatability": pooled_mk},
        [("Plateaus", str(len(dots))), ("Segments", str(len(groups)))],
        plot(
            "Date",
            "W, from its mean / mK",
            series(
                "Plateaus",
                "dots",
                [d.point.day.toordinal() for d, _ in dots],
                [d.mk - mean for d, mean in dots],
            ),
            is_dated=True,
        ),
        proposal(cell, "Repeatability of the realization", pooled_mk, **type_a(degrees)),
        used=[each.pk for each in check_sprts],
        day=str(newest),
    )


def _contamination(sprt: Subject, table: Table, options: Options) -> Outcome:
    if not sprt.is_own:
        return contamination_outcome(*trends.gallium_history(sprt.row.thermometer), "Ga")
    charts = control_charts.charts_of(sprt.row)
    # A bump moves both too, so only what has come since the last one counts.
    dots = [
        dot
        for dot in (charts.w.segments[-1].dots if charts.w.segments else [])
        if dot.point.has_own_water
    ]
    r_tpw_ohm = {dot.point: dot.value for dot in charts.r_tpw.dots}
    days, w = [dot.point.day for dot in dots], [dot.value for dot in dots]
    return contamination_outcome(days, [r_tpw_ohm[dot.point] for dot in dots], w, sprt.point)


def _scatter(bridge: Subject, table: Table, options: Options) -> Outcome:
    runs = Run.objects.filter(bench__bridge=bridge.row, started_at__date__gte=_since(12))
    found = [
        (run, 1e6 * each["deviation_ohm"] * 25.5 / run.plan["nominal_ohm"], each["count"] - 1)
        for run in runs.filter(state=Run.State.DONE)[:500]
        if run.plan.get("is_steady", True) and run.plan["instruments"][0]["id"] == bridge.row.pk
        for each in run.results
    ]
    if len(found) < 4:
        raise ValueError("it has made too few measurements in the last year")
    degrees = sum(n for _, _, n in found)
    days = [timezone.localdate(run.started_at) for run, _, _ in found]
    return Outcome(
        {"readings": math.sqrt(sum(n * s**2 for _, s, n in found) / degrees)},
        [("Results at one current", str(len(found)))],
        plot(
            "Date",
            "s, for 25.5 Ω / µΩ",
            series(
                "Results", "dots", [each.toordinal() for each in days], [s for _, s, _ in found]
            ),
            is_dated=True,
        ),
        simulated=any(run.simulated for run, _, _ in found),
        day=str(max(days)),
    )


METHODS = (
    Method(
        "charted_repeatability",
        "Repeatability, from the control charts",
        "cell",
        ("repeatability",),
        "The pooled standard deviation of the check SPRTs' W in this cell, over two years.",
        _repeatability,
        applies=lambda cell: cell.is_own and cell.point != "TPW",
    ),
    Method(
        "charted_contamination",
        "Contamination, from the records",
        "sprt",
        ("contamination",),
        "The trends of R(TPW) and W: for a check SPRT, at its own point since its last bump; for a "
        "customer's thermometer, at gallium over its calibrations.",
        _contamination,
    ),
    Method(
        "measured_scatter",
        "Scatter, from the measurements",
        "bridge",
        ("readings",),
        "The pooled standard deviation of the last year's readings on its bench.",
        _scatter,
        applies=lambda bridge: isinstance(bridge.row, Instrument),
    ),
)
