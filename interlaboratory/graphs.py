"""Every graph of a comparison, as SVG."""

from collections.abc import Iterator, Mapping, Sequence
from typing import TypedDict

from common import charts
from interlaboratory.content import Graph
from interlaboratory.models import Artefact
from interlaboratory.study import Run, Study, WaterPoint
from thermometry import comparisons, its90
from thermometry.comparisons import round_trip, stability
from thermometry.comparisons.equivalence import mk_per_w

_MOST_CURVES_IN_A_GRAPH = 6
_Point = tuple[float, float]
_Curve = tuple[str, list[_Point]]  # a run's name, and its points in the order of x


class _Series(TypedDict):
    """A series, as `common.charts` takes it."""

    label: str
    style: str
    points: Sequence[_Point | None]  # None breaks a line


def of(study: Study) -> dict[str, list[Graph]]:
    """The graphs under the title of each section. The titles are those of `tables.of`."""
    analyses = study.points.values()
    return {
        "Stability of the thermometers": list(_stability(study)),
        "Reference values": [_to_pilot(analysis) for analysis in analyses],
        "Degrees of equivalence": [_equivalence(analysis) for analysis in analyses],
        "Differences": list(_programme(study)),
        "Appendix": [*_immersion_curves(study), *_plateau_curves(study)],
    }


def _stability(study: Study) -> Iterator[Graph]:
    for artefact in study.artefacts:
        water_points = study.water_points_of(artefact)
        if len(water_points) > 1:
            yield _water_drift(artefact, water_points)
        pilot_runs = study.pilot_runs_of(artefact)
        if len(pilot_runs) > 1:
            yield _pilot_drift(artefact, pilot_runs)


def _water_drift(artefact: Artefact, water_points: Sequence[WaterPoint]) -> Graph:
    changes_mk = stability.from_first_mk([water.r_tpw_ohm for water in water_points])
    names = list(dict.fromkeys(water.run.name for water in water_points))
    series = []
    for end, style in (("arrival", "crosses"), ("departure", "dots")):
        points = [
            (names.index(water.run.name), round(change_mk, 3))
            for water, change_mk in zip(water_points, changes_mk, strict=True)
            if water.end == end
        ]
        series.append(_Series(label=f"On {end}", style=style, points=points))
    image = charts.named_chart(names, series, "Change / mK")
    return Graph(title=f"R(TPW) of {artefact}", image=image)


def _pilot_drift(artefact: Artefact, runs: Sequence[Run]) -> Graph:
    series = []
    for point, first in runs[0].results.items():
        points = [
            (index, round((run.results[point].w - first.w) * mk_per_w(point), 3))
            for index, run in enumerate(runs)
            if point in run.results
        ]
        series.append(_Series(label=point, style="dashes", points=points))
    image = charts.named_chart([run.name for run in runs], series, "Change of W / mK")
    return Graph(title=f"The pilot's calibrations of {artefact}, from the first", image=image)


def _error_bars(differences: Mapping[str, comparisons.Difference], y_label: str) -> str:
    """Draw each named difference as a dot with a bar of ± U, over a line at zero."""
    dots = []
    lines: list[_Point | None] = [(-0.5, 0), (len(differences) - 0.5, 0), None]
    for x, difference in enumerate(differences.values()):
        y_mk = difference.difference_mk
        size_mk = difference.expanded_uncertainty_mk
        dots.append((x, y_mk))
        lines += [(x, y_mk - size_mk), (x, y_mk + size_mk), None]
    series = [
        _Series(label="± U", style="line", points=lines),
        _Series(label="ΔT", style="dots", points=dots),
    ]
    return charts.named_chart(list(differences), series, y_label)


def _to_pilot(analysis: comparisons.PointAnalysis) -> Graph:
    links = {f"Ref. via {lab}": difference for lab, difference in analysis.links.items()}
    differences = analysis.to_pilot | links | {"Reference": analysis.reference}
    return Graph(
        title=f"{analysis.point}: against the pilot, with each laboratory's own U",
        image=_error_bars(differences, "Less the pilot / mK"),
    )


def _equivalence(analysis: comparisons.PointAnalysis) -> Graph:
    image = _error_bars(analysis.equivalence, "Less the reference / mK")
    return Graph(title=f"{analysis.point}: degrees of equivalence", image=image)


def _programme(study: Study) -> Iterator[Graph]:
    for artefact, trip in study.trips.items():
        by_t90_c = dict(round_trip.across_the_range(trip))
        if not by_t90_c:
            continue
        differences_mk = [difference.difference_mk for difference in by_t90_c.values()]
        sizes_mk = [difference.expanded_uncertainty_mk for difference in by_t90_c.values()]
        lines = [
            charts.Line("ΔT", differences_mk, is_main=True),
            charts.Line("+U", sizes_mk),
            charts.Line("−U", [-size_mk for size_mk in sizes_mk]),
        ]
        image = charts.line_chart(list(by_t90_c), lines, "t90 / °C", "Difference / mK")
        yield Graph(title=f"{artefact}: the participant less this laboratory", image=image)


def _immersion_curves(study: Study) -> Iterator[Graph]:
    for point in (*study.comparison.points, "TPW"):
        head_mk_per_cm = its90.FIXED_POINTS[point].head_mk_per_cm or 0
        for curves in _in_groups([_immersion_curve(run, point) for run in study.runs]):
            top_cm = max(height_cm for _, points in curves for height_cm, _ in points)
            hydrostatic = _Series(
                label="Hydrostatic",
                style="line",
                points=[(0, 0), (top_cm, -top_cm * head_mk_per_cm)],
            )
            series = [*_dashed(curves), hydrostatic]
            image = charts.scatter_chart(series, "Height above full immersion / cm", "Change / mK")
            yield Graph(title=f"Immersion at {point}", image=image)


def _immersion_curve(run: Run, point: str) -> _Curve:
    readings = [row for row in run.submission.values["immersion"] if row["point"] == point]
    return run.name, sorted((reading["height_cm"], reading["change_mk"]) for reading in readings)


def _plateau_curves(study: Study) -> Iterator[Graph]:
    for point in (*study.comparison.points, "TPW"):
        for curves in _in_groups([_plateau_curve(run, point) for run in study.runs]):
            image = charts.scatter_chart(_dashed(curves), "Time / h", "Change / mK")
            yield Graph(title=f"Plateau at {point}", image=image)


def _plateau_curve(run: Run, point: str) -> _Curve:
    readings = [row for row in run.submission.values["plateaus"] if row["point"] == point]
    return run.name, sorted((reading["time_h"], reading["change_mk"]) for reading in readings)


def _in_groups(curves: Sequence[_Curve]) -> Iterator[list[_Curve]]:
    """Split the curves that have any points into groups that each fit one graph."""
    drawn = [(name, points) for name, points in curves if points]
    for start in range(0, len(drawn), _MOST_CURVES_IN_A_GRAPH):
        yield drawn[start : start + _MOST_CURVES_IN_A_GRAPH]


def _dashed(curves: Sequence[_Curve]) -> list[_Series]:
    return [_Series(label=name, style="dashes", points=points) for name, points in curves]
