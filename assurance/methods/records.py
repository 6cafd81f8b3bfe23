"""Figures that the ordinary calibrations already hold."""

import math
from datetime import date
from typing import NamedTuple

from django.utils import timezone

from assurance import control_charts, programme, trends
from assurance.methods.base import (
    Method,
    Options,
    Outcome,
    Table,
    proposal,
    type_a,
)
from assurance.methods.thermometers import contamination_outcome
from assurance.models import ChartPoint
from assurance.plots import plot, series
from assurance.subjects import Subject
from instruments.models import CheckSprt, Instrument, Run
from thermometry import assurance


class _Scatter(NamedTuple):
    """The scatter of a run's readings at one current."""

    day: date
    deviation_microhm: float  # scaled to a 25.5 Ω SPRT
    degrees_of_freedom: int
    simulated: bool


def _repeatability(cell: Subject, table: Table, options: Options) -> Outcome:
    since = programme.months_ago(24)
    watched = ChartPoint.objects.filter(cell=cell.row, day__gte=since)
    check_sprts = CheckSprt.objects.filter(pk__in=watched.values("check_sprt"))
    groups = []
    for check_sprt in check_sprts:
        for segment in control_charts.charts_of(check_sprt).w.segments:
            in_cell = [dot for dot in segment.dots if dot.point.cell_id == cell.row.pk]
            group = [dot for dot in in_cell if dot.point.day >= since]
            if len(group) > 1:
                groups.append(group)
    degrees = sum(len(group) - 1 for group in groups)
    if degrees < 3:
        raise ValueError("the control charts have under four plateaus of this cell in two years")
    pooled_mk = assurance.pooled_standard_deviation([dot.mk for dot in group] for group in groups)
    days = []
    offsets_mk = []
    for group in groups:
        mean_mk = sum(dot.mk for dot in group) / len(group)
        days += [dot.point.day for dot in group]
        offsets_mk += [dot.mk - mean_mk for dot in group]
    return Outcome(
        figures={"repeatability": pooled_mk},
        details=[("Plateaus", str(len(days))), ("Segments", str(len(groups)))],
        plot=plot(
            "Date",
            "W, from its mean / mK",
            series("Plateaus", "dots", [day.toordinal() for day in days], offsets_mk),
            is_dated=True,
        ),
        proposals=proposal(cell, "Repeatability of the realization", pooled_mk, **type_a(degrees)),
        used=[check_sprt.pk for check_sprt in check_sprts],
        day=str(max(days)),
    )


def _contamination(sprt: Subject, table: Table, options: Options) -> Outcome:
    if not sprt.is_own:
        history = trends.gallium_history(sprt.row.thermometer)
        return contamination_outcome(history.days, history.r_tpw_ohm, history.w, "Ga")
    charts = control_charts.charts_of(sprt.row)
    # A bump also moves both R(TPW) and W, so only the points since the last bump count.
    since_bump = charts.w.segments[-1].dots if charts.w.segments else []
    dots = [dot for dot in since_bump if dot.point.has_own_water]
    r_tpw_ohm = {dot.point: dot.value for dot in charts.r_tpw.dots}
    days = [dot.point.day for dot in dots]
    w = [dot.value for dot in dots]
    return contamination_outcome(days, [r_tpw_ohm[dot.point] for dot in dots], w, sprt.point)


def _last_years_scatters(bridge: Instrument) -> list[_Scatter]:
    runs = Run.objects.filter(bench__bridge=bridge, started_at__date__gte=programme.months_ago(12))
    scatters = []
    for run in runs.filter(state=Run.State.DONE)[:500]:
        plan = run.typed_plan
        if not plan.get("is_steady", True) or plan["instruments"][0]["id"] != bridge.pk:
            continue
        scatters += [
            _Scatter(
                day=timezone.localdate(run.started_at),
                deviation_microhm=1e6 * result["deviation_ohm"] * 25.5 / plan["nominal_ohm"],
                degrees_of_freedom=result["count"] - 1,
                simulated=run.simulated,
            )
            for result in run.typed_results
        ]
    return scatters


def _scatter(bridge: Subject, table: Table, options: Options) -> Outcome:
    scatters = _last_years_scatters(bridge.row)
    if len(scatters) < 4:
        raise ValueError("it has made too few measurements in the last year")
    degrees = sum(scatter.degrees_of_freedom for scatter in scatters)
    squares = sum(scatter.degrees_of_freedom * scatter.deviation_microhm**2 for scatter in scatters)
    days = [scatter.day for scatter in scatters]
    deviations_microhm = [scatter.deviation_microhm for scatter in scatters]
    return Outcome(
        figures={"readings": math.sqrt(squares / degrees)},
        details=[("Results at one current", str(len(scatters)))],
        plot=plot(
            "Date",
            "s, for 25.5 Ω / µΩ",
            series("Results", "dots", [day.toordinal() for day in days], deviations_microhm),
            is_dated=True,
        ),
        simulated=any(scatter.simulated for scatter in scatters),
        day=str(max(days)),
    )


METHODS = (
    Method(
        key="charted_repeatability",
        title="Repeatability, from the control charts",
        kind="cell",
        parameters=("repeatability",),
        guide="The pooled standard deviation of the check SPRTs' W in this cell, over two years.",
        evaluate=_repeatability,
        applies=lambda cell: cell.is_own and cell.point != "TPW",
    ),
    Method(
        key="charted_contamination",
        title="Contamination, from the records",
        kind="sprt",
        parameters=("contamination",),
        guide="The trends of R(TPW) and W: for a check SPRT, at its own point since its last bump; "
        "for a customer's thermometer, at gallium over its calibrations.",
        evaluate=_contamination,
    ),
    Method(
        key="measured_scatter",
        title="Scatter, from the measurements",
        kind="bridge",
        parameters=("readings",),
        guide="The pooled standard deviation of the last year's readings on its bench.",
        evaluate=_scatter,
        applies=lambda bridge: isinstance(bridge.row, Instrument),
    ),
)
