"""Putting plateaus on the control charts, raising the alarm, and what people note on a chart."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from assurance import control, enforcement, trials
from assurance.methods.base import Outcome, shown
from assurance.models import ChartMark, ChartPoint, Trial
from assurance.subjects import Subject
from calibration.models import Measurement, Plateau
from calibration.workflow import check_water
from calibration.workflow.transition import require_text
from common import files
from common.refusals import Refusal, refusing_bad_values
from instruments.models import Cell, CheckSprt, Hold
from thermometry import its90
from thermometry.files.columns import Column, read_columns

_Kind = ChartMark.Kind
MOST_EARLIER_VALUES = 2000


def _uncharted() -> QuerySet[Plateau]:
    """Those with their water point, and those that went without and take the one before."""
    waters = Measurement.objects.filter(
        purpose=Measurement.Purpose.CHECK_WATER,
        plateau__check_sprt=OuterRef("check_sprt"),
        plateau__lte=OuterRef("pk"),
    )
    closed = check_water.closed().filter(chart_point=None).filter(Exists(waters))
    return closed.exclude(pk__in=check_water.owing().values("pk"))


def catch_up() -> None:
    """The task."""
    while _uncharted().exists():
        with audit.exclusive():
            if plateau := _uncharted().first():
                _add(plateau)
                _judge(plateau.check_sprt, None)


def _add(plateau: Plateau) -> None:
    opening, water = plateau.opening, check_water.last_water(plateau)
    assert water is not None, "only those with one are charted"
    at_point, at_water = opening.with_corrections(), water.with_corrections()
    defined_wr = its90.reference_ratio(its90.FIXED_POINTS[plateau.point].t90_k)
    values = []
    for current_ma in at_point.common_set_ma(at_water):
        reduced, r_tpw_ohm = at_point.at(current_ma), at_water.at(current_ma).r_tpw_ohm
        w = reduced.resistance_ohm / r_tpw_ohm + defined_wr - reduced.wr
        values.append([current_ma, w, r_tpw_ohm])
    is_real = not (opening.simulated or water.simulated)
    ChartPoint.objects.create(
        check_sprt=plateau.check_sprt,
        plateau=plateau,
        cell=plateau.cell,
        day=opening.measured_on,
        values=values,
        has_own_water=water.plateau_id == plateau.pk,
        counts=bool(values) and (is_real or Laboratory.objects.get().is_demonstration),
    )


def _judge(check_sprt: CheckSprt, user: User | None) -> None:
    """Record where each point that is not judged yet stands. After a `user` has marked the chart,
    the last one is judged again.
    """
    charts, subject = control.charts_of(check_sprt), Subject(check_sprt)
    dots = [dot for dot in charts.w.dots if dot.point.plateau_id]
    judged = Trial.objects.filter(equipment=check_sprt, method="chart", voiding=None)
    if user:
        on_chart = {dot.point.pk for dot in dots[:-1]}
        for trial in judged:
            is_stale = trial.options["point"] not in on_chart
            if is_stale and (
                trial.has_failed or (dots and trial.options["point"] == dots[-1].point.pk)
            ):
                trials.mark_void(trial, "The chart was marked, and is judged again.", user)
    newest = max(dots, key=lambda dot: dot.point.pk, default=None)
    dot = dots[-1] if user and dots else newest
    if dot is None or judged.filter(options__point=dot.point.pk).exists():
        return
    evidence = trials.Evidence(dot.point.day, options={"point": dot.point.pk})
    outcome = _outcome(charts, dot)
    trial = trials.store(subject, "chart", "Control chart", outcome, evidence, None)
    # Either of the two may have changed.
    if dot.signals and dot.point.cell:
        reason = f"{check_sprt} raised an alarm in it on {dot.point.day}: {dot.signal_text}."
        hold = Hold(equipment=dot.point.cell, cause=f"chart {check_sprt.pk}", reason=reason)
        hold.url = trial.get_absolute_url()
        hold.doubtful_from = date.fromisoformat(outcome.doubtful_from["check_sprt"])
        enforcement.hold([hold])


def _outcome(charts: control.Charts, dot: control.Dot) -> Outcome:
    segment = next(each for each in charts.w.segments if dot in each.dots)
    earlier = segment.dots[: segment.dots.index(dot)]
    outcome = Outcome({"check_sprt": dot.score}, [(charts.w.title, f"{dot.value:.9f}")])
    outcome.used = [dot.point.cell_id] if dot.point.cell_id else []
    if dot.score is None:
        outcome.notes.append("There were no control limits to judge it by.")
    else:
        outcome.details.append(
            ("From the centre line", shown(dot.mk - (segment.centre_mk or 0), "mK"))
        )
    if dot.signals:
        outcome.failures["check_sprt"] = f"{charts.w.title}: {dot.signal_text}"
        outcome.doubtful_from["check_sprt"] = str(_last_sound(earlier, dot).point.day)
    for waters in (each.dots for each in charts.r_tpw.segments):
        for before, water in zip([None, *waters], waters, strict=False):
            if water.point == dot.point:
                outcome.figures["stability"] = water.mk - before.mk if before else None
                outcome.details.append(("R(TPW)", f"{water.value:.7f} Ω"))
                outcome.notes += [f"R(TPW): {water.signal_text}."] * bool(water.signals)
    if not dot.point.has_own_water:
        outcome.notes.append("Its water point was not measured, so the one before stands in.")
    return outcome


def _last_sound(earlier: Sequence[control.Dot], alarm: control.Dot) -> control.Dot:
    """A drift may have begun any time after the last point that was not on the alarm's side."""
    side = alarm.score or 0.0
    if "trend" in alarm.signals:
        earlier = earlier[:-4]
    return next((each for each in reversed(earlier) if (each.score or 0.0) * side <= 0), alarm)


def permission_for(kind: str) -> Permission:
    return Permission.CHECK if kind == _Kind.BUMP else Permission.RELEASE


@audit.exclusive()
def mark(new: ChartMark, user: User) -> None:
    user.require(permission_for(new.kind))
    new.reason, new.by = require_text(new.reason), user
    charts = control.charts_of(new.check_sprt)
    if new.kind == _Kind.BASELINE:
        _require_baseline(charts, new)
    elif new.kind == _Kind.RETRACTION and new.retracted not in charts.marks:
        raise Refusal("That has been taken back already.")
    elif any((each.kind, each.point) == (new.kind, new.point) for each in charts.marks):
        raise Refusal("That is on the chart already.")
    new.save()
    audit.record(user, f"chart.{new.kind}", new.check_sprt, f"{new}: {new.reason}", rules=new.rules)
    _judge(new.check_sprt, user)
    enforcement.enforce(Subject(new.check_sprt))


def _require_baseline(charts: control.Charts, new: ChartMark) -> None:
    for segment in charts.w.segments:
        points = [dot.point for dot in segment.dots]
        ends = [points.index(each) for each in (new.point, new.last) if each in points]
        if len(ends) == 2 and ends[1] - ends[0] + 1 >= control.LEAST_BASELINE:
            return
    raise Refusal(
        f"A baseline is {control.LEAST_BASELINE} or more points in a row, with no bump among them.",
        field="last",
    )


@audit.exclusive()
def add_earlier(
    check_sprt: CheckSprt, content: bytes, current_ma: float, cell: Cell | None, user: User
) -> int:
    """Values from before Triplepoint, so that a chart has limits from its first day."""
    user.require(Permission.RELEASE)
    wr = its90.reference_ratio(its90.FIXED_POINTS[check_sprt.point].t90_k)
    near_w, near_ohm = 2e-3 * abs(wr - 1), 0.01 * check_sprt.r_tpw_ohm
    columns = (
        Column(("date",), "date"),
        Column(("w",), between=(wr - near_w, wr + near_w)),
        Column(
            ("r_tpw_ohm",),
            between=(check_sprt.r_tpw_ohm - near_ohm, check_sprt.r_tpw_ohm + near_ohm),
        ),
    )
    with refusing_bad_values(field="file"):
        table = read_columns(content, columns)
    rows = sorted(
        zip(table["date"], table["w"], table["r_tpw_ohm"], strict=True), key=lambda row: row[0]
    )
    if len(rows) > MOST_EARLIER_VALUES:
        raise Refusal(f"The limit is {MOST_EARLIER_VALUES} rows.", field="file")
    first = ChartPoint.objects.filter(check_sprt=check_sprt, counts=True).first()
    before = first.day if first else timezone.localdate()
    if rows[-1][0] >= before or rows[0][0].year < 1900:
        raise Refusal(
            f"Earlier values must be from 1900 on, and from before {before}.", field="file"
        )
    ChartPoint.objects.bulk_create(
        ChartPoint(check_sprt=check_sprt, cell=cell, day=day, values=[[current_ma, w, r_tpw_ohm]])
        for day, w, r_tpw_ohm in rows
    )
    stored_name = files.store(files.name_for("assurance", content), content)
    summary = f"{len(rows)} earlier values charted, from {rows[0][0]} to {rows[-1][0]}"
    audit.record(user, "chart.imported", check_sprt, summary, file=stored_name)
    return len(rows)
