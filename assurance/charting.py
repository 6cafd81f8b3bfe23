"""Putting plateaus on the control charts, and what people note on a chart."""

from datetime import date

from django.db.models import QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import Laboratory, User
from accounts.roles import Permission
from assurance import alarms, control_charts
from assurance.models import ChartMark, ChartPoint
from calibration.models import Measurement, Plateau
from calibration.sprt.workflow import check_water
from calibration.workflow.transition import require_text
from common import files
from common.refusals import Refusal, refusing_bad_values
from instruments.models import Cell, CheckSprt
from thermometry import its90
from thermometry.files.columns import Column, read_columns

_Kind = ChartMark.Kind
MOST_EARLIER_VALUES = 2000


def _uncharted() -> QuerySet[Plateau]:
    closed = check_water.closed().filter(chart_point=None)
    return closed.exclude(pk__in=check_water.owing().values("pk")).order_by("id")


def catch_up() -> None:
    """Chart and judge every closed plateau that is not charted yet. This is a task's handler."""
    while _uncharted().exists():
        with audit.exclusive():
            plateau = _uncharted().first()
            if plateau is None:
                continue
            point = _add(plateau)
            if point.counts:
                alarms.judge(plateau.check_sprt, None)


def _add(plateau: Plateau) -> ChartPoint:
    opening = plateau.opening
    water = plateau.measurements.filter(purpose=Measurement.Purpose.CHECK_WATER).first()
    if water:
        at_water = water.with_corrections()
        r_tpw_ohm = {
            current_ma: at_water.at(current_ma).r_tpw_ohm for current_ma in at_water.sets_ma
        }
    else:
        r_tpw_ohm = _standing_in(plateau.check_sprt, opening.measured_on)
    at_point = opening.with_corrections()
    defined_wr = its90.reference_ratio(its90.FIXED_POINTS[plateau.point].t90_k)
    values = []
    for current_ma in at_point.sets_ma:
        if current_ma in r_tpw_ohm:
            reduced = at_point.at(current_ma)
            w = reduced.resistance_ohm / r_tpw_ohm[current_ma] + defined_wr - reduced.wr
            values.append([current_ma, w, r_tpw_ohm[current_ma]])
    is_real = not (opening.simulated or (water and water.simulated))
    return ChartPoint.objects.create(
        check_sprt=plateau.check_sprt,
        plateau=plateau,
        cell=plateau.cell,
        day=opening.measured_on,
        values=values,
        has_own_water=bool(water),
        counts=bool(values) and (is_real or Laboratory.objects.get().is_demonstration),
    )


def _standing_in(check_sprt: CheckSprt, day: date) -> dict[float | None, float]:
    """By current, the last R(TPW) on the chart, unless there has been a bump since."""
    charts = control_charts.charts_of(check_sprt, day)
    if not charts.r_tpw.dots:
        return {}
    last = charts.r_tpw.dots[-1].point
    bumped_after = [mark.point for mark in charts.marks if mark.kind == _Kind.BUMP and mark.point]
    if any(last.position <= point.position and point.day <= day for point in bumped_after):
        return {}
    return {current_ma: r_tpw_ohm for current_ma, _, r_tpw_ohm in last.values}


def permission_for(kind: str) -> Permission:
    return Permission.CHECK if kind == _Kind.BUMP else Permission.RELEASE


@audit.exclusive()
def mark(new: ChartMark, user: User) -> None:
    user.require(permission_for(new.kind))
    new.reason = require_text(new.reason)
    new.by = user
    charts = control_charts.charts_of(new.check_sprt)
    if new.kind == _Kind.BASELINE:
        _require_baseline(charts, new)
    elif new.kind == _Kind.RETRACTION and new.retracted not in charts.marks:
        raise Refusal("That has been taken back already.")
    elif any((other.kind, other.point) == (new.kind, new.point) for other in charts.marks):
        raise Refusal("That is on the chart already.")
    new.save()
    audit.record(user, f"chart.{new.kind}", new.check_sprt, f"{new}: {new.reason}", rules=new.rules)
    alarms.judge(new.check_sprt, user)


def _require_baseline(charts: control_charts.Charts, new: ChartMark) -> None:
    for segment in charts.w.segments:
        points = [dot.point for dot in segment.dots]
        ends = [points.index(end) for end in (new.point, new.last) if end in points]
        if len(ends) == 2 and ends[1] - ends[0] + 1 >= control_charts.LEAST_BASELINE:
            return
    raise Refusal(
        f"A baseline is {control_charts.LEAST_BASELINE} or more points in a row, "
        "with no bump among them.",
        field="last",
    )


@audit.exclusive()
def add_earlier(
    check_sprt: CheckSprt, content: bytes, current_ma: float, cell: Cell | None, user: User
) -> int:
    """Chart values from before Triplepoint, so that a chart has limits from its first day."""
    user.require(Permission.RELEASE)
    wr = its90.reference_ratio(its90.FIXED_POINTS[check_sprt.point].t90_k)
    near_w = 2e-3 * abs(wr - 1)
    near_ohm = 0.01 * check_sprt.r_tpw_ohm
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
    first_day = min(table["date"])
    last_day = max(table["date"])
    if last_day >= before or first_day.year < 1900:
        raise Refusal(
            f"Earlier values must be from 1900 on, and from before {before}.", field="file"
        )
    ChartPoint.objects.bulk_create(
        ChartPoint(check_sprt=check_sprt, cell=cell, day=day, values=[[current_ma, w, r_tpw_ohm]])
        for day, w, r_tpw_ohm in rows
    )
    stored_name = files.store(files.name_for("assurance", content), content)
    summary = f"{len(rows)} earlier values charted, from {first_day} to {last_day}"
    audit.record(user, "chart.imported", check_sprt, summary, file=stored_name)
    alarms.judge(check_sprt, user)
    return len(rows)
