"""Every table of a comparison, already rounded. Pages, reports and exports all take these."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from interlaboratory.study import Run, Study
from thermometry import comparisons, formatting
from thermometry.comparisons import Difference, round_trip, stability, submissions
from thermometry.files.submissions import header as columns_of

Table = dict[str, Any]
_MOST_COLUMNS = 12


def _table(
    key: str, title: str, header: Sequence[str], rows: Iterable[Sequence[str]], **more: Any
) -> Table:
    """The first `words` columns are text, and the others numbers."""
    listed = [list(each) for each in rows]
    return {"key": key, "title": title, "header": list(header), "rows": listed, "words": 1} | more


def _mk(value: float | None, decimals: int = 2) -> str:
    return "" if value is None else formatting.fixed(value, decimals)


def _both(each: Difference | None) -> list[str]:
    return [_mk(each.difference_mk), _mk(each.expanded_uncertainty_mk)] if each else ["", ""]


def _judged(each: Difference) -> list[str]:
    return [*_both(each), _mk(each.ratio), "*" * (abs(each.ratio) > 1)]


def of(study: Study) -> dict[str, list[Table]]:
    """By section."""
    sections = {
        "Circulation": [_circulation(study)],
        "Results as submitted": list(_submitted(study)),
        "Stability of the thermometers": list(_stability(study)),
        "Reference values": list(_references(study)),
        "Degrees of equivalence": [_equivalence(each) for each in study.points.values()],
        "Bilateral differences": [
            t for each in study.points.values() for t in _bilateral(study, each)
        ],
        "Differences": list(_programme(study)),
        "What is missing, or does not add up": list(_remarks(study)),
        "Appendix": list(_appendix(study.runs)),
    }
    return {title: [each for each in tables if each["rows"]] for title, tables in sections.items()}


def _circulation(study: Study) -> Table:
    runs = {each.stay.pk: each for each in study.runs}
    rows = [
        (
            stay.artefact.serial_number,
            run.name if run else stay.participant.name,
            stay.loop,
            *(str(day or "") for day in (stay.arrived_on, stay.left_on)),
            " ".join(p for p in study.comparison.points if p in run.rows) if run else "none",
        )
        for stay in study.stays
        for run in [runs.get(stay.pk)]
    ]
    header = ("Thermometer", "Laboratory", "Loop", "Arrived", "Left", "Results")
    return _table("circulation", "The order of circulation", header, rows, words=6)


def _submitted(study: Study) -> Iterator[Table]:
    points = study.comparison.points
    for key, title, name, decimals in (
        ("ratios", "W", "w", 8),
        ("uncertainties", "Expanded uncertainty of W, in mK", "expanded_uncertainty_mk", 2),
    ):
        rows = (
            [run.name, *(_mk(run.rows.get(p, {}).get(name), decimals) for p in points)]
            for run in study.runs
        )
        yield _table(key, title, ["Run", *points], rows)


def _stability(study: Study) -> Iterator[Table]:
    limit_mk, points = study.comparison.step_mk, list(study.points)
    for number, artefact in enumerate(study.artefacts, 1):
        water = study.water_of(artefact)
        values_ohm = [each[2] for each in water]
        moved_mk, steps = (
            stability.from_first_mk(values_ohm),
            comparisons.steps(values_ohm, limit_mk),
        )
        rows = [
            (run.name, end, run.stay.loop, _mk(ohm, 7), _mk(moved_mk[n]), _mk(steps.get(n)))
            for n, (run, end, ohm) in enumerate(water)
        ]
        header = ("Run", "On", "Loop", "R(TPW) / Ω", "From the first / mK", "Step / mK")
        note = f"A step of over {limit_mk:g} mK is a candidate for a boundary between loops."
        yield _table(f"water-{number}", f"R(TPW) of {artefact}", header, rows, words=3, note=note)
    rows_of = [
        [each.serial_number, *(_mk(study.sensitivities.get((each.pk, p))) for p in points)]
        for each in study.artefacts
        if any(pk == each.pk for pk, _ in study.sensitivities)
    ]
    note = (
        "From the pilot's first and last runs; where R(TPW) moved by under "
        f"{stability.LEAST_CHANGE_MK:g} mK between them, it is taken as −0.5 (W − 1)."
    )
    title = "Change of W for a change of R(TPW), in mK/mK"
    yield _table("sensitivities", title, ["Thermometer", *points], rows_of, note=note)
    loops = dict.fromkeys(loop for each in study.points.values() for loop in each.pilot_w)
    entered = {loop for loop, _ in study.given("loops")}
    yield _table(
        "loops",
        "Expanded uncertainty of each loop, in mK",
        ["Loop", *points],
        ([loop, *(_mk(study.loops_mk.get((loop, p))) for p in points)] for loop in loops),
        note="Twice the standard deviation of the loop's R(TPW), times the sensitivity"
        + (", except where the pilot entered it." if entered else "."),
    )


def _references(study: Study) -> Iterator[Table]:
    found = study.points
    loops = dict.fromkeys(loop for each in found.values() for loop in each.pilot_w)
    yield _table(
        "pilot",
        "The pilot's W in each loop",
        ["Loop", *found],
        ([loop, *(_mk(each.pilot_w.get(loop), 8) for each in found.values())] for loop in loops),
        note="The mean of its runs, weighted by 1/U².",
    )
    links = [(p, lab, *_both(own)) for p, each in found.items() for lab, own in each.links.items()]
    title = f"The reference value of {study.comparison.parent} less the pilot, by each link"
    yield _table("links", title, ("Point", "Through", "ΔT / mK", "U / mK"), links, words=2)
    header, rows = (
        ["Point", "ΔT / mK", "U / mK"],
        [[p, *_both(e.reference)] for p, e in found.items()],
    )
    if not study.comparison.parent:
        header += ["χ²", "ν", "Probability", "Birge ratio", "τ / mK"]
        for row, own in zip(rows, (each.consensus for each in found.values()), strict=True):
            assert own is not None, "there is no link"
            row += [_mk(own.chi_squared), str(own.degrees_of_freedom), _mk(own.probability, 3)]
            row += [_mk(own.birge_ratio), _mk(own.dark_uncertainty)]
    yield _table("reference", "The reference value less the pilot", header, rows)
    title = "Results that are left out of the reference value"
    yield _table("exclusions", title, ("Laboratory", "Point", "Why"), study.excluded, words=3)


def _equivalence(found: comparisons.PointAnalysis) -> Table:
    header = (
        "Laboratory",
        "Less the pilot / mK",
        "Own U / mK",
        "ΔT / mK",
        "U / mK",
        "ΔT/U",
        "Over U",
    )
    rows = (
        [lab, *_both(found.to_pilot[lab]), *_judged(own)] for lab, own in found.equivalence.items()
    )
    title = f"{found.point}: each laboratory less the reference value"
    return _table(f"equivalence-{found.point}", title, header, rows)


def _bilateral(study: Study, found: comparisons.PointAnalysis) -> Iterator[Table]:
    labs, parents = list(found.to_pilot), study.given("parent_results")
    within = {a: {b: found.bilateral(a, b) for b in labs if b != a} for a in labs}
    beyond = {lab: found.to_parents(lab, parents) for lab in labs if lab not in found.links}
    for key, whom, matrix, others in (
        ("bilateral", "each other", within, labs),
        ("parent", study.comparison.parent, beyond, list(next(iter(beyond.values()), []))),
    ):
        for start in range(0, len(matrix), _MOST_COLUMNS):
            shown = list(matrix)[start : start + _MOST_COLUMNS]
            rows = [
                [other, name, *(_both(matrix[lab].get(other))[index] for lab in shown)]
                for other in others
                for index, name in enumerate(("ΔT", "U"))
            ]
            title = f"{found.point}: column less row, in mK, against {whom}"
            key_here = f"{key}-{found.point}-{start // _MOST_COLUMNS + 1}"
            yield _table(
                key_here, title, ["Laboratory", "In mK", *shown], rows, words=2, is_dense=True
            )


def _programme(study: Study) -> Iterator[Table]:
    header = ("ΔT / mK", "U / mK", "En", "Over 1")
    for number, (artefact, trip) in enumerate(study.trips.items(), 1):
        rows = ([point, *_judged(each)] for point, each in trip.items())
        yield _table(
            f"points-{number}", f"{artefact} at the fixed points", ("Point", *header), rows
        )
        across = round_trip.across_the_range(trip)
        spaced = [
            [formatting.plain(t90_c), *_judged(each)]
            for t90_c, each in across
            if t90_c % 50 == 0 or t90_c in (across[0][0], across[-1][0])
        ]
        title = f"{artefact} across the range"
        yield _table(f"range-{number}", title, ("t90 / °C", *header), spaced, words=0)


def _remarks(study: Study) -> Iterator[Table]:
    rows = [(str(s), f"Dropped: {s.withdrawn_because}") for s in study.stays if s.withdrawn_because]
    for run in study.runs:
        values = run.submission.values
        rows += [(run.name, each) for each in submissions.findings(values)]
        if missing := run.submission.missing:
            rows.append((run.name, f"Not given: {'; '.join(missing)}."))
        if run.submission.is_after_release:
            rows.append((run.name, "These results came after a draft had been released."))
    if imported := [e.name for e in study.runs if e.submission.values.get("is_imported")]:
        whose = "All" if len(imported) == len(study.runs) else ", ".join(imported)
        rows.append((whose, "Only W and its uncertainty were imported, so nothing is checked."))
    yield _table(
        "remarks", "Remarks on the submissions", ("Run", "Remark"), rows, words=2, is_prose=True
    )


def _appendix(runs: Sequence[Run]) -> Iterator[Table]:
    names = columns_of("measurements")[1:6]
    rows = [
        [run.name, row["point"], *(_applied(run, row, name) for name in names)]
        for run in runs
        for row in run.submission.values["measurements"]
        if row["corrected_ohm"] is not None
    ]
    header = ("Run", "Point", "Measured", "Self-heating", "Hydrostatic", "Pressure", "Corrected")
    note = "Every correction is shown as one to be added."
    yield _table("resistances", "Resistances, in Ω", header, rows, words=2, note=note)
    budgets = [
        [run.name, row["point"], row["component"], _mk(row["standard_uncertainty_mk"], 3)]
        + [formatting.degrees(row["degrees_of_freedom"] or float("inf"))]
        for run in runs
        for row in run.submission.values["budget"]
    ]
    header_of = ("Run", "Point", "Component", "u / mK", "ν")
    yield _table("budgets", "Uncertainty budgets", header_of, budgets, words=3, is_long=True)
    equipment = [(r.name, text) for r in runs if (text := r.submission.values["equipment"])]
    yield _table("equipment", "Equipment", ("Run", "Equipment"), equipment, words=2, is_prose=True)


def _applied(run: Run, row: dict[str, Any], name: str) -> str:
    sign = submissions.SIGNS.get(run.submission.values["signs"].get(name.removesuffix("_ohm")), 1)
    return _mk(row[name] and sign * row[name], 7)


def as_cells(table: Table) -> list[list[Any]]:
    """For a spreadsheet, with its numbers as numbers."""

    def cell(index: int, text: str) -> Any:
        is_number = index >= table["words"] and text[-1:].isdigit()
        return float(text) if is_number else text

    return [table["header"], *([cell(*each) for each in enumerate(row)] for row in table["rows"])]
