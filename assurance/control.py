"""A check SPRT's control charts of W and R(TPW) (SP 250-22 section VII.1)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any

from assurance import programme
from assurance.models import ChartMark, ChartPoint
from assurance.parameters import PARAMETERS
from assurance.subjects import Subject
from instruments.models import CheckSprt
from thermometry import assurance
from thermometry.sprt.measurements import equivalent_mk

USUAL_BASELINE, LEAST_BASELINE = 10, 5
_LEAST_DEVIATION_MK = 0.002  # a bridge's own repeatability, by SP 250-81 Table 14
_Kind = ChartMark.Kind


@dataclass
class Dot:
    point: ChartPoint
    value: float
    mk: float  # from the chart's first point
    score: float | None = None  # None within a baseline, and where there are no limits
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
                at(point, each.centre_mk + multiple * each.deviation_mk) if point else None
                for each in self.segments
                if each.centre_mk is not None and each.deviation_mk
                for multiple in multiples
                for point in (each.dots[0], each.dots[-1], None)
            ]

        listed = (
            ("Plateaus", "dots", [at(dot, dot.mk) for dot in self.dots]),
            ("Centre", "line", lines(0)),
            (f"± {self.limit:g} s", "dashes", lines(-self.limit, self.limit)),
            ("Signal", "crosses", [at(dot, dot.mk) for dot in self.dots if dot.signals]),
        )
        series = [dict(zip(("label", "style", "points"), each, strict=True)) for each in listed]
        return {
            "series": series,
            "x_label": "Date",
            "y_label": f"{self.title} / mK",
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


def charts_of(check_sprt: CheckSprt, until: Any = None) -> Charts:
    points = ChartPoint.objects.filter(check_sprt=check_sprt, counts=True)
    all_points = list(points.filter(day__lte=until) if until else points)
    in_force = ChartMark.objects.filter(check_sprt=check_sprt, retraction=None, retracted=None)
    marks = list(in_force.select_related("point", "last", "by"))
    excluded = {each.point for each in marks if each.kind == _Kind.EXCLUSION}
    # Self-heating differs between the points, so one chart has one current.
    kept = [each for each in all_points if each not in excluded]
    current_ma, left_out = _current_ma(kept), []
    bumped_after = {each.point for each in marks if each.kind == _Kind.BUMP}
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
    return Charts(
        _chart(f"W({name})", w, equivalent_mk(1, 1, name), baselines, limit),
        _chart("R(TPW)", r_tpw, equivalent_mk(1, check_sprt.r_tpw_ohm), baselines, limit),
        current_ma,
        left_out,
        marks,
    )


def _current_ma(points: Sequence[ChartPoint]) -> float:
    """Of the newest point's currents, the one that most points have; zero power by preference."""
    counts = [round(row[0], 2) for each in points for row in each.values]
    newest = [row[0] for row in points[-1].values] if points else [0.0]
    return float(max(newest, key=lambda each: (counts.count(round(each, 2)), -each)))


def _chart(
    title: str,
    groups: list[list[tuple[ChartPoint, float]]],
    mk_per_unit: float,
    chosen: list[ChartMark],
    limit: float,
) -> Chart:
    groups = [each for each in groups if each]
    segments = [
        Segment(
            [Dot(point, value, (value - groups[0][0][1]) * mk_per_unit) for point, value in each]
        )
        for each in groups
    ]
    baselines_mk: list[list[float]] = []
    rules = list(assurance.RUN_RULES)
    for segment in segments:
        if mark := _find_baseline(segment, chosen):
            rules = mark.rules
        if segment.baseline:
            baselines_mk.append([dot.mk for dot in segment.baseline])
        if not baselines_mk:
            continue
        pooled_mk = max(assurance.pooled_standard_deviation(baselines_mk), _LEAST_DEVIATION_MK)
        if segment.baseline:
            _judge(segment, segment.baseline, pooled_mk, limit, rules)
        else:
            # A difference of two points scatters √2 times as much as one.
            segment.basis = "Its first point, with the earlier scatter"
            _judge(segment, segment.dots[:1], math.sqrt(2) * pooled_mk, limit, [])
    return Chart(title, segments, limit)


def _find_baseline(segment: Segment, chosen: list[ChartMark]) -> ChartMark | None:
    for mark in reversed(chosen):
        assert mark.point is not None
        assert mark.last is not None
        first, last = ((each.day, each.pk) for each in (mark.point, mark.last))
        within = [dot for dot in segment.dots if first <= (dot.point.day, dot.point.pk) <= last]
        if len(within) >= LEAST_BASELINE:
            segment.baseline, segment.basis = within, f"Chosen: {mark.point.day} to {mark.last.day}"
            return mark
    # Until there is a point after them, the last of these is still judged as a newcomer.
    if len(segment.dots) > USUAL_BASELINE:
        segment.baseline = segment.dots[:USUAL_BASELINE]
        segment.basis = f"Its first {USUAL_BASELINE} points, since none is chosen"
    return None


def _judge(
    segment: Segment, basis: list[Dot], deviation_mk: float, limit: float, rules: Sequence[str]
) -> None:
    segment.centre_mk, segment.deviation_mk = fmean(dot.mk for dot in basis), deviation_mk
    later = segment.dots[segment.dots.index(basis[-1]) + 1 :]
    scores = [(dot.mk - segment.centre_mk) / deviation_mk for dot in later]
    for dot, score, broken in zip(later, scores, assurance.run_rules(scores, limit), strict=True):
        dot.score = score
        dot.signals = [each for each in broken if each in rules or each == "beyond_limit"]
