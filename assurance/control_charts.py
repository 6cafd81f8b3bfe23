"""A check SPRT's control charts of W and R(TPW) (SP 250-22 section VII.1)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from assurance import programme
from assurance.models import ChartMark, ChartPoint
from assurance.parameters import PARAMETERS
from assurance.plots import plot
from assurance.subjects import Subject
from assurance.types import Plot, Series
from instruments.models import Cell, CheckSprt
from thermometry import assurance
from thermometry.assurance.charts import widening
from thermometry.sprt.measurements import equivalent_mk

USUAL_BASELINE = 10
LEAST_BASELINE = 5
_LEAST_DEVIATION_MK = 0.002  # a bridge's own repeatability, by SP 250-81 Table 14
_Kind = ChartMark.Kind


class _Value(NamedTuple):
    """A point's W or R(TPW) at the chart's current."""

    point: ChartPoint
    value: float


@dataclass(eq=False)
class Dot:
    """A point as it stands on one chart."""

    point: ChartPoint
    value: float
    mk: float  # from the chart's first point
    before: "Dot | None" = field(default=None, repr=False)  # the dot before it in its segment
    offset_mk: float = 0.0  # from the centre that it was judged by
    score: float | None = None  # None within a chosen baseline, and where there are no limits
    signals: list[str] = field(default_factory=list)

    @property
    def signal_text(self) -> str:
        return "; ".join(assurance.RUN_RULES[rule] for rule in self.signals)


@dataclass
class Segment:
    """The dots between two bumps, which share a centre line and limits."""

    dots: list[Dot]
    baseline: list[Dot] = field(default_factory=list)
    basis: str = "None yet"  # where the limits come from, for the user
    centre_mk: float | None = None
    deviation_mk: float | None = None
    spread_mk: float | None = None  # a score of 1: `deviation_mk`, widened for a short baseline


@dataclass
class Chart:
    title: str
    segments: list[Segment]
    limit: float  # the largest score that raises no alarm

    @property
    def dots(self) -> list[Dot]:
        return [dot for segment in self.segments for dot in segment.dots]

    @property
    def pooled_mk(self) -> float | None:
        groups = [
            [dot.mk for dot in segment.dots] for segment in self.segments if len(segment.dots) > 1
        ]
        return assurance.pooled_standard_deviation(groups) if groups else None

    @property
    def plot(self) -> Plot:
        signalling = [dot for dot in self.dots if dot.signals]
        return plot(
            "Date",
            f"{self.title}, from its first / mK",
            Series(label="Plateaus", style="dots", points=[_at(dot, dot.mk) for dot in self.dots]),
            Series(label="Centre", style="line", points=self._lines_at(0)),
            Series(label="Limits", style="dashes", points=self._lines_at(-self.limit, self.limit)),
            Series(
                label="Signal", style="crosses", points=[_at(dot, dot.mk) for dot in signalling]
            ),
            is_dated=True,
        )

    def _lines_at(self, *scores: float) -> list[list[float] | None]:
        """A level line at each score, across each segment that has limits."""
        points: list[list[float] | None] = []
        for segment in self.segments:
            if segment.centre_mk is None or not segment.spread_mk:
                continue
            for score in scores:
                level_mk = segment.centre_mk + score * segment.spread_mk
                points += [_at(segment.dots[0], level_mk), _at(segment.dots[-1], level_mk), None]
        return points


def _at(dot: Dot, mk: float) -> list[float]:
    return [dot.point.day.toordinal(), mk]


@dataclass
class Charts:
    w: Chart
    r_tpw: Chart
    current_ma: float
    left_out: list[ChartPoint]  # the points that have no value at that current
    marks: list[ChartMark]  # those in force

    @property
    def both(self) -> tuple[Chart, Chart]:
        return self.w, self.r_tpw

    @cached_property
    def waters(self) -> dict[ChartPoint, Dot]:
        return {dot.point: dot for dot in self.r_tpw.dots}


def charts_of(check_sprt: CheckSprt, until: date | None = None) -> Charts:
    points = ChartPoint.objects.filter(check_sprt=check_sprt, counts=True)
    all_points = list(points.filter(day__lte=until) if until else points)
    in_force = ChartMark.objects.filter(check_sprt=check_sprt, retraction=None, retracted=None)
    marks = list(in_force.select_related("point", "last", "by"))
    excluded = {mark.point for mark in marks if mark.kind == _Kind.EXCLUSION}
    bumped_after = {mark.point for mark in marks if mark.kind == _Kind.BUMP}
    last_segment_start = 0
    for index, point in enumerate(all_points[:-1]):
        if point in bumped_after:
            last_segment_start = index + 1
    # Self-heating differs between the points, so one chart has one current.
    latest_points = [point for point in all_points[last_segment_start:] if point not in excluded]
    current_ma = _current_ma(latest_points)
    left_out = []
    # Each bump starts another group.
    w_groups: list[list[_Value]] = [[]]
    r_tpw_groups: list[list[_Value]] = [[]]
    for point in all_points:
        values = _values_at(point, current_ma)
        if values is None:
            left_out.append(point)
        elif point not in excluded:
            w, r_tpw_ohm = values
            w_groups[-1].append(_Value(point, w))
            if point.has_own_water:
                r_tpw_groups[-1].append(_Value(point, r_tpw_ohm))
        if point in bumped_after:
            w_groups.append([])
            r_tpw_groups.append([])
    limit = programme.limit_for(Subject(check_sprt), PARAMETERS["check_sprt"]) or 3.0
    name = check_sprt.point
    baselines = [mark for mark in marks if mark.kind == _Kind.BASELINE]
    cell = next((point.cell for point in reversed(all_points) if point.cell_id), None)
    cell = cell or Cell.serving(name).first()
    allowed_mk = programme.limit_for(Subject(cell), PARAMETERS["repeatability"]) if cell else None
    return Charts(
        w=_chart(f"W({name})", w_groups, equivalent_mk(1, 1, name), baselines, limit, allowed_mk),
        r_tpw=_chart(
            "R(TPW)", r_tpw_groups, equivalent_mk(1, check_sprt.r_tpw_ohm), baselines, limit
        ),
        current_ma=current_ma,
        left_out=left_out,
        marks=marks,
    )


def _values_at(point: ChartPoint, current_ma: float) -> tuple[float, float] | None:
    """The point's W and R(TPW) at this current, if it was measured at it."""
    for measured_ma, w, r_tpw_ohm in point.values:
        if abs(measured_ma - current_ma) <= 0.002 * current_ma:
            return w, r_tpw_ohm
    return None


def _current_ma(points: Sequence[ChartPoint]) -> float:
    """The current that most points have. In a tie it is the first to appear, and so zero power."""
    currents_ma = [current_ma for point in points for current_ma, _, _ in point.values] or [0.0]
    counts = Counter(round(current_ma, 2) for current_ma in currents_ma)
    return float(max(currents_ma, key=lambda current_ma: counts[round(current_ma, 2)]))


def _chart(
    title: str,
    groups: list[list[_Value]],
    mk_per_unit: float,
    chosen: list[ChartMark],
    limit: float,
    allowed_mk: float | None = None,
) -> Chart:
    """`allowed_mk` stands in for the scatter until a baseline has shown it."""
    groups = [group for group in groups if group]
    origin = groups[0][0].value if groups else 0.0
    segments = [
        Segment([Dot(point, value, (value - origin) * mk_per_unit) for point, value in group])
        for group in groups
    ]
    baselines_mk: list[list[float]] = []
    # A segment inherits the rules and the scatter of the segments before it.
    rules = list(assurance.RUN_RULES)
    deviation_mk = allowed_mk
    degrees = math.inf
    for segment in segments:
        for before, dot in pairwise(segment.dots):
            dot.before = before
        if mark := _find_chosen(segment, chosen):
            rules = mark.rules
        else:
            _grow_baseline(segment, deviation_mk, degrees, limit)
        if segment.baseline:
            baselines_mk.append([dot.mk for dot in segment.baseline])
            deviation_mk = max(
                assurance.pooled_standard_deviation(baselines_mk), _LEAST_DEVIATION_MK
            )
            degrees = sum(len(baseline_mk) - 1 for baseline_mk in baselines_mk)
            _set_limits(segment, segment.baseline, deviation_mk, degrees)
            later = segment.dots[segment.dots.index(segment.baseline[-1]) + 1 :]
            _judge(segment, later, limit, rules)
    return Chart(title, segments, limit)


def _find_chosen(segment: Segment, chosen: list[ChartMark]) -> ChartMark | None:
    """Give the segment the newest chosen baseline that lies in it, and return that mark."""
    for mark in reversed(chosen):
        assert mark.point is not None
        assert mark.last is not None
        first = mark.point.position
        last = mark.last.position
        within = [dot for dot in segment.dots if first <= dot.point.position <= last]
        if len(within) >= LEAST_BASELINE:
            segment.baseline = within
            segment.basis = f"Chosen: {mark.point.day} to {mark.last.day}"
            return mark
    return None


def _grow_baseline(
    segment: Segment, deviation_mk: float | None, degrees: float, limit: float
) -> None:
    """Each point is judged by those before it, so that a fault cannot widen its own limits."""
    sound: list[Dot] = []
    for dot in segment.dots:
        if sound and deviation_mk:
            _set_limits(segment, sound, deviation_mk, degrees)
            _judge(segment, [dot], limit, [])
            known = "the cell's limit on repeatability" if degrees == math.inf else "the earlier s"
            segment.basis = f"Its points so far, with {known}"
        if not dot.signals:
            sound.append(dot)
        if len(sound) == USUAL_BASELINE:
            segment.baseline = sound
            segment.basis = f"Its first {USUAL_BASELINE} sound points"
            return


def _set_limits(segment: Segment, basis: list[Dot], deviation_mk: float, degrees: float) -> None:
    segment.centre_mk = fmean(dot.mk for dot in basis)
    segment.deviation_mk = deviation_mk
    segment.spread_mk = deviation_mk * widening(len(basis), degrees)


def _judge(segment: Segment, dots: list[Dot], limit: float, rules: Sequence[str]) -> None:
    assert segment.centre_mk is not None
    assert segment.spread_mk is not None
    scores = [(dot.mk - segment.centre_mk) / segment.spread_mk for dot in dots]
    for dot, score, broken in zip(dots, scores, assurance.run_rules(scores, limit), strict=True):
        dot.score = score
        dot.offset_mk = dot.mk - segment.centre_mk
        dot.signals = [rule for rule in broken if rule in rules or rule == "beyond_limit"]
