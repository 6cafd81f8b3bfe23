"""A check SPRT's control charts of W and R(TPW) (SP 250-22 section VII.1)."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from statistics import fmean
from typing import Any

from assurance import programme
from assurance.models import ChartMark, ChartPoint
from assurance.parameters import PARAMETERS
from assurance.subjects import Subject
from instruments.models import Cell, CheckSprt
from thermometry import assurance
from thermometry.assurance.charts import widening
from thermometry.sprt.measurements import equivalent_mk

USUAL_BASELINE, LEAST_BASELINE = 10, 5
_LEAST_DEVIATION_MK = 0.002  # a bridge's own repeatability, by SP 250-81 Table 14
_Kind = ChartMark.Kind


@dataclass(eq=False)
class Dot:
    point: ChartPoint
    value: float
    mk: float  # from the chart's first point
    before: "Dot | None" = field(default=None, repr=False)  # in its segment
    offset_mk: float = 0.0  # from the centre that it was judged by
    score: float | None = None  # None within a chosen baseline, and where there are no limits
    signals: list[str] = field(default_factory=list)

    @property
    def signal_text(self) -> str:
        return "; ".join(assurance.RUN_RULES[each] for each in self.signals)


@dataclass
class Segment:
    dots: list[Dot]
    baseline: list[Dot] = field(default_factory=list)
    basis: str = "None yet"
    centre_mk: float | None = None
    deviation_mk: float | None = None
    spread_mk: float | None = None  # a score of 1: `deviation_mk`, widened for a short baseline


@dataclass
class Chart:
    title: str
    segments: list[Segment]
    limit: float

    @property
    def dots(self) -> list[Dot]:
        return [dot for each in self.segments for dot in each.dots]

    @property
    def pooled_mk(self) -> float | None:
        groups = [[dot.mk for dot in each.dots] for each in self.segments if len(each.dots) > 1]
        return assurance.pooled_standard_deviation(groups) if groups else None

    @property
    def plot(self) -> dict[str, Any]:
        def at(dot: Dot, mk: float) -> list[float]:
            return [dot.point.day.toordinal(), mk]

        def lines(*multiples: float) -> list[list[float] | None]:
            return [
                at(point, each.centre_mk + multiple * each.spread_mk) if point else None
                for each in self.segments
                if each.centre_mk is not None and each.spread_mk
                for multiple in multiples
                for point in (each.dots[0], each.dots[-1], None)
            ]

        listed = (
            ("Plateaus", "dots", [at(dot, dot.mk) for dot in self.dots]),
            ("Centre", "line", lines(0)),
            ("Limits", "dashes", lines(-self.limit, self.limit)),
            ("Signal", "crosses", [at(dot, dot.mk) for dot in self.dots if dot.signals]),
        )
        series = [dict(zip(("label", "style", "points"), each, strict=True)) for each in listed]
        return {
            "series": series,
            "x_label": "Date",
            "y_label": f"{self.title}, from its first / mK",
            "is_dated": True,
        }


@dataclass
class Charts:
    w: Chart
    r_tpw: Chart
    current_ma: float
    left_out: list[ChartPoint]  # for their current
    marks: list[ChartMark]

    @property
    def both(self) -> tuple[Chart, Chart]:
        return self.w, self.r_tpw

    @cached_property
    def waters(self) -> dict[ChartPoint, Dot]:
        return {dot.point: dot for dot in self.r_tpw.dots}


def charts_of(check_sprt: CheckSprt, until: Any = None) -> Charts:
    points = ChartPoint.objects.filter(check_sprt=check_sprt, counts=True)
    all_points = list(points.filter(day__lte=until) if until else points)
    in_force = ChartMark.objects.filter(check_sprt=check_sprt, retraction=None, retracted=None)
    marks = list(in_force.select_related("point", "last", "by"))
    excluded = {each.point for each in marks if each.kind == _Kind.EXCLUSION}
    bumped_after = {each.point for each in marks if each.kind == _Kind.BUMP}
    start = max(
        (n + 1 for n, each in enumerate(all_points[:-1]) if each in bumped_after), default=0
    )
    # Self-heating differs between the points, so one chart has one current.
    current_ma, left_out = _current_ma([p for p in all_points[start:] if p not in excluded]), []
    groups: list[list[tuple[ChartPoint, float, float]]] = [[]]
    for point in all_points:
        row = next(
            (each for each in point.values if abs(each[0] - current_ma) <= 0.002 * current_ma), None
        )
        if row is None:
            left_out.append(point)
        elif point not in excluded:
            groups[-1].append((point, row[1], row[2]))
        if point in bumped_after:
            groups.append([])
    limit = programme.limit_for(Subject(check_sprt), PARAMETERS["check_sprt"]) or 3.0
    name, baselines = check_sprt.point, [each for each in marks if each.kind == _Kind.BASELINE]
    w = [[(point, value) for point, value, _ in each] for each in groups]
    r_tpw = [[(point, value) for point, _, value in each if point.has_own_water] for each in groups]
    cell = next((each.cell for each in reversed(all_points) if each.cell_id), None)
    cell = cell or Cell.serving(name).first()
    allowed_mk = programme.limit_for(Subject(cell), PARAMETERS["repeatability"]) if cell else None
    return Charts(
        _chart(f"W({name})", w, equivalent_mk(1, 1, name), baselines, limit, allowed_mk),
        _chart("R(TPW)", r_tpw, equivalent_mk(1, check_sprt.r_tpw_ohm), baselines, limit),
        current_ma,
        left_out,
        marks,
    )


def _current_ma(points: Sequence[ChartPoint]) -> float:
    """The one that most points have; of equals, the first to appear, and so zero power."""
    currents = [row[0] for each in points for row in each.values] or [0.0]
    counts = Counter(round(each, 2) for each in currents)
    return float(max(currents, key=lambda each: counts[round(each, 2)]))


def _chart(
    title: str,
    groups: list[list[tuple[ChartPoint, float]]],
    mk_per_unit: float,
    chosen: list[ChartMark],
    limit: float,
    allowed_mk: float | None = None,
) -> Chart:
    """`allowed_mk` stands in for the scatter until a baseline has shown it."""
    groups = [each for each in groups if each]
    segments = [
        Segment(
            [Dot(point, value, (value - groups[0][0][1]) * mk_per_unit) for point, value in each]
        )
        for each in groups
    ]
    baselines_mk: list[list[float]] = []
    rules, scatter = list(assurance.RUN_RULES), (allowed_mk, math.inf)
    for segment in segments:
        for before, dot in pairwise(segment.dots):
            dot.before = before
        if mark := _find_chosen(segment, chosen):
            rules = mark.rules
        else:
            _grow_baseline(segment, *scatter, limit)
        if segment.baseline:
            baselines_mk.append([dot.mk for dot in segment.baseline])
            pooled_mk = max(assurance.pooled_standard_deviation(baselines_mk), _LEAST_DEVIATION_MK)
            scatter = (pooled_mk, sum(len(each) - 1 for each in baselines_mk))
            _set_limits(segment, segment.baseline, pooled_mk, scatter[1])
            later = segment.dots[segment.dots.index(segment.baseline[-1]) + 1 :]
            _judge(segment, later, limit, rules)
    return Chart(title, segments, limit)


def _find_chosen(segment: Segment, chosen: list[ChartMark]) -> ChartMark | None:
    for mark in reversed(chosen):
        assert mark.point is not None
        assert mark.last is not None
        first, last = ((each.day, each.pk) for each in (mark.point, mark.last))
        within = [dot for dot in segment.dots if first <= (dot.point.day, dot.point.pk) <= last]
        if len(within) >= LEAST_BASELINE:
            segment.baseline, segment.basis = within, f"Chosen: {mark.point.day} to {mark.last.day}"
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
        sound += [dot] * (not dot.signals)
        if len(sound) == USUAL_BASELINE:
            segment.baseline, segment.basis = sound, f"Its first {USUAL_BASELINE} sound points"
            return


def _set_limits(segment: Segment, basis: list[Dot], deviation_mk: float, degrees: float) -> None:
    segment.centre_mk, segment.deviation_mk = fmean(dot.mk for dot in basis), deviation_mk
    segment.spread_mk = deviation_mk * widening(len(basis), degrees)


def _judge(segment: Segment, dots: list[Dot], limit: float, rules: Sequence[str]) -> None:
    assert segment.centre_mk is not None
    assert segment.spread_mk is not None
    scores = [(dot.mk - segment.centre_mk) / segment.spread_mk for dot in dots]
    for dot, score, broken in zip(dots, scores, assurance.run_rules(scores, limit), strict=True):
        dot.score, dot.offset_mk = score, dot.mk - segment.centre_mk
        dot.signals = [each for each in broken if each in rules or each == "beyond_limit"]
