"""Every graph of a comparison, as SVG."""

from collections.abc import Iterator
from typing import Any

from common import charts
from interlaboratory.study import Study
from thermometry import comparisons, its90
from thermometry.comparisons import round_trip, stability
from thermometry.comparisons.equivalence import mk_per_w

Graph = dict[str, str]
_CURVES_IN_ONE = 6


def _graph(title: str, image: str) -> Graph:
    return {"title": title, "image": image}


def of(study: Study) -> dict[str, list[Graph]]:
    """By the section of the tables."""
    found = study.points.values()
    return {
        "Stability of the thermometers": list(_stability(study)),
        "Reference values": [_to_pilot(each) for each in found],
        "Degrees of equivalence": [_equivalence(each) for each in found],
        "Differences": list(_programme(study)),
        "Appendix": list(_curves(study)),
    }


def _stability(study: Study) -> Iterator[Graph]:
    for artefact in study.artefacts:
        if len(water := study.water_of(artefact)) > 1:
            moved_mk = stability.from_first_mk([each[2] for each in water])
            names = list(dict.fromkeys(run.name for run, _, _ in water))
            series = [
                {
                    "label": f"On {end}",
                    "style": style,
                    "points": [
                        [names.index(run.name), round(value, 3)]
                        for (run, own, _), value in zip(water, moved_mk, strict=True)
                        if own == end
                    ],
                }
                for end, style in (("arrival", "crosses"), ("departure", "dots"))
            ]
            yield _graph(f"R(TPW) of {artefact}", charts.named_chart(names, series, "Change / mK"))
        if len(runs := study.runs_of(artefact, is_pilot=True)) > 1:
            series = [
                {
                    "label": point,
                    "style": "dashes",
                    "points": [
                        [index, round((run.rows[point]["w"] - first["w"]) * mk_per_w(point), 3)]
                        for index, run in enumerate(runs)
                        if point in run.rows
                    ],
                }
                for point, first in runs[0].rows.items()
            ]
            image = charts.named_chart([each.name for each in runs], series, "Change of W / mK")
            yield _graph(f"The pilot's calibrations of {artefact}, from the first", image)


def _bars(named: dict[str, comparisons.Difference], y_label: str) -> str:
    points = [[index, each.difference_mk] for index, each in enumerate(named.values())]
    bars = [
        end
        for (x, y), each in zip(points, named.values(), strict=True)
        for end in (
            [x, y - each.expanded_uncertainty_mk],
            [x, y + each.expanded_uncertainty_mk],
            None,
        )
    ]
    series: list[dict[str, Any]] = [
        {
            "label": "± U",
            "style": "line",
            "points": [[-0.5, 0], [len(points) - 0.5, 0], None, *bars],
        },
        {"label": "ΔT", "style": "dots", "points": points},
    ]
    return charts.named_chart(list(named), series, y_label)


def _to_pilot(found: comparisons.PointAnalysis) -> Graph:
    links = {f"Ref. via {lab}": each for lab, each in found.links.items()}
    image = _bars(found.to_pilot | links | {"Reference": found.reference}, "Less the pilot / mK")
    return _graph(f"{found.point}: against the pilot, with each laboratory's own U", image)


def _equivalence(found: comparisons.PointAnalysis) -> Graph:
    image = _bars(found.equivalence, "Less the reference / mK")
    return _graph(f"{found.point}: degrees of equivalence", image)


def _programme(study: Study) -> Iterator[Graph]:
    for artefact, trip in study.trips.items():
        if across := round_trip.across_the_range(trip):
            sizes = [each.expanded_uncertainty_mk for _, each in across]
            lines = [charts.Line("ΔT", [each.difference_mk for _, each in across], is_main=True)]
            lines += [charts.Line("+U", sizes), charts.Line("−U", [-each for each in sizes])]
            image = charts.line_chart([t for t, _ in across], lines, "t90 / °C", "Difference / mK")
            yield _graph(f"{artefact}: the participant less this laboratory", image)


def _curves(study: Study) -> Iterator[Graph]:
    for key, x, title, axis in (
        ("immersion", "height_cm", "Immersion", "Height above full immersion / cm"),
        ("plateaus", "time_h", "Plateau", "Time / h"),
    ):
        for point in (*study.comparison.points, "TPW"):
            series = [
                {"label": run.name, "style": "dashes", "points": sorted(own)}
                for run in study.runs
                if (
                    own := [
                        [e[x], e["change_mk"]]
                        for e in run.submission.values[key]
                        if e["point"] == point
                    ]
                )
            ]
            for start in range(0, len(series), _CURVES_IN_ONE):
                shown = series[start : start + _CURVES_IN_ONE]
                if key == "immersion":
                    top_cm = max(each["points"][-1][0] for each in shown)
                    head = [
                        [0, 0],
                        [top_cm, -top_cm * (its90.FIXED_POINTS[point].head_mk_per_cm or 0)],
                    ]
                    shown.append({"label": "Hydrostatic", "style": "line", "points": head})
                yield _graph(
                    f"{title} at {point}", charts.scatter_chart(shown, axis, "Change / mK")
                )
