"""Every table of a comparison, already rounded. Pages, reports and exports all take these."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from interlaboratory.content import Table
from interlaboratory.study import Study
from thermometry import comparisons, formatting
from thermometry.comparisons import Difference, round_trip, stability, submissions

_MOST_COLUMNS = 12


def of(study: Study) -> dict[str, list[Table]]:
    """The tables under the title of each section. A table with no rows is left out."""
    sections: dict[str, Iterable[Table]] = {
        "Circulation": [_circulation(study)],
        "Results as submitted": _submitted(study),
        "Stability of the thermometers": [*_water(study), _sensitivities(study), _loops(study)],
        "Reference values": [_pilot(study), _links(study), _reference(study), _exclusions(study)],
        "Degrees of equivalence": [_equivalence(analysis) for analysis in study.points.values()],
        "Bilateral differences": _bilateral(study),
        "Differences": _programme(study),
        "What is missing, or does not add up": [_remarks(study)],
        "Appendix": [_resistances(study), _budgets(study), _equipment(study)],
    }
    return {
        title: [table for table in tables if table["rows"]] for title, tables in sections.items()
    }


def as_cells(table: Table) -> list[Sequence[str | float]]:
    """The header and the rows for a spreadsheet, with the numbers as numbers."""

    def cell(column: int, text: str) -> str | float:
        is_number = column >= table["words"] and text[-1:].isdigit()
        return float(text) if is_number else text

    rows = [[cell(column, text) for column, text in enumerate(row)] for row in table["rows"]]
    return [table["header"], *rows]


def _table(
    key: str, title: str, header: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1
) -> Table:
    listed = [list(row) for row in rows]
    return {"key": key, "title": title, "header": list(header), "rows": listed, "words": words}


def _fixed(value: float | None, decimals: int = 2) -> str:
    return "" if value is None else formatting.fixed(value, decimals)


def _value_and_u(difference: Difference | None) -> list[str]:
    if difference is None:
        return ["", ""]
    return [_fixed(difference.difference_mk), _fixed(difference.expanded_uncertainty_mk)]


def _judged(difference: Difference) -> list[str]:
    """Four cells: the difference, its U, their ratio, and a star if the difference exceeds U."""
    star = "*" if abs(difference.ratio) > 1 else ""
    return [*_value_and_u(difference), _fixed(difference.ratio), star]


def _circulation(study: Study) -> Table:
    run_of_stay = {run.stay.pk: run for run in study.runs}
    rows = []
    for stay in study.stays:
        if run := run_of_stay.get(stay.pk):
            name = run.name
            points = " ".join(point for point in study.comparison.points if point in run.results)
        else:
            name = stay.participant.name
            points = "none"
        days = [str(stay.arrived_on or ""), str(stay.left_on or "")]
        rows.append([stay.artefact.serial_number, name, stay.loop, *days, points])
    header = ("Thermometer", "Laboratory", "Loop", "Arrived", "Left", "Results")
    return _table("circulation", "The order of circulation", header, rows, words=6)


def _submitted(study: Study) -> Iterator[Table]:
    points = study.comparison.points
    ratios = []
    uncertainties = []
    for run in study.runs:
        results = [run.results.get(point) for point in points]
        ratios.append([run.name, *(_fixed(result.w, 8) if result else "" for result in results)])
        sizes = [_fixed(result.expanded_uncertainty_mk) if result else "" for result in results]
        uncertainties.append([run.name, *sizes])
    header = ["Run", *points]
    yield _table("ratios", "W", header, ratios)
    yield _table("uncertainties", "Expanded uncertainty of W, in mK", header, uncertainties)


def _water(study: Study) -> Iterator[Table]:
    limit_mk = study.comparison.step_mk
    header = ("Run", "On", "Loop", "R(TPW) / Ω", "From the first / mK", "Step / mK")
    note = f"A step of over {limit_mk:g} mK is a candidate for a boundary between loops."
    for number, artefact in enumerate(study.artefacts, 1):
        water_points = study.water_points_of(artefact)
        water_ohm = [water.r_tpw_ohm for water in water_points]
        changes_mk = stability.from_first_mk(water_ohm)
        steps_mk = comparisons.steps(water_ohm, limit_mk)
        rows = [
            (
                water.run.name,
                water.end,
                water.run.stay.loop,
                _fixed(water.r_tpw_ohm, 7),
                _fixed(changes_mk[index]),
                _fixed(steps_mk.get(index)),
            )
            for index, water in enumerate(water_points)
        ]
        table = _table(f"water-{number}", f"R(TPW) of {artefact}", header, rows, words=3)
        yield {**table, "note": note}


def _sensitivities(study: Study) -> Table:
    rows = []
    for artefact in study.artefacts:
        if any(artefact_id == artefact.pk for artefact_id, _ in study.sensitivities):
            values = [study.sensitivities.get((artefact.pk, point)) for point in study.points]
            rows.append([artefact.serial_number, *map(_fixed, values)])
    title = "Change of W for a change of R(TPW), in mK/mK"
    note = (
        "From the pilot's first and last runs; where R(TPW) moved by under "
        f"{stability.LEAST_CHANGE_MK:g} mK between them, it is taken as −0.5 (W − 1)."
    )
    return {**_table("sensitivities", title, ["Thermometer", *study.points], rows), "note": note}


def _loop_names(study: Study) -> list[str]:
    names = (loop for analysis in study.points.values() for loop in analysis.pilot_w)
    return list(dict.fromkeys(names))


def _loops(study: Study) -> Table:
    rows = [
        [loop, *(_fixed(study.loops_mk.get((loop, point))) for point in study.points)]
        for loop in _loop_names(study)
    ]
    title = "Expanded uncertainty of each loop, in mK"
    note = "Twice the standard deviation of the loop's R(TPW), times the sensitivity"
    note += ", except where the pilot entered it." if study.entered_loops_mk else "."
    return {**_table("loops", title, ["Loop", *study.points], rows), "note": note}


def _pilot(study: Study) -> Table:
    rows = [
        [loop, *(_fixed(analysis.pilot_w.get(loop), 8) for analysis in study.points.values())]
        for loop in _loop_names(study)
    ]
    table = _table("pilot", "The pilot's W in each loop", ["Loop", *study.points], rows)
    return {**table, "note": "The mean of its runs, weighted by 1/U²."}


def _links(study: Study) -> Table:
    rows = [
        (point, lab, *_value_and_u(difference))
        for point, analysis in study.points.items()
        for lab, difference in analysis.links.items()
    ]
    title = f"The reference value of {study.comparison.parent} less the pilot, by each link"
    return _table("links", title, ("Point", "Through", "ΔT / mK", "U / mK"), rows, words=2)


def _reference(study: Study) -> Table:
    has_consensus = not study.comparison.parent
    header = ["Point", "ΔT / mK", "U / mK"]
    if has_consensus:
        header += ["χ²", "ν", "Probability", "Birge ratio", "τ / mK"]
    rows = []
    for point, analysis in study.points.items():
        row = [point, *_value_and_u(analysis.reference)]
        if has_consensus:
            consensus = analysis.consensus
            assert consensus is not None, "a comparison with no parent has no links"
            row += [
                _fixed(consensus.chi_squared),
                str(consensus.degrees_of_freedom),
                _fixed(consensus.probability, 3),
                _fixed(consensus.birge_ratio),
                _fixed(consensus.dark_uncertainty),
            ]
        rows.append(row)
    return _table("reference", "The reference value less the pilot", header, rows)


def _exclusions(study: Study) -> Table:
    title = "Results that are left out of the reference value"
    return _table("exclusions", title, ("Laboratory", "Point", "Why"), study.excluded, words=3)


def _equivalence(analysis: comparisons.PointAnalysis) -> Table:
    header = ["Laboratory", "Less the pilot / mK", "Own U / mK"]
    header += ["ΔT / mK", "U / mK", "ΔT/U", "Over U"]
    rows = [
        [lab, *_value_and_u(analysis.to_pilot[lab]), *_judged(difference)]
        for lab, difference in analysis.equivalence.items()
    ]
    title = f"{analysis.point}: each laboratory less the reference value"
    return _table(f"equivalence-{analysis.point}", title, header, rows)


def _bilateral(study: Study) -> Iterator[Table]:
    for point, analysis in study.points.items():
        labs = list(analysis.to_pilot)
        to_each_other = {
            lab: {other: analysis.bilateral(lab, other) for other in labs if other != lab}
            for lab in labs
        }
        yield from _matrix("bilateral", point, "each other", to_each_other, labs)
        to_parents = {
            lab: analysis.to_parents(lab, study.parent_results)
            for lab in labs
            if lab not in analysis.links
        }
        parents_labs = list(next(iter(to_parents.values()), []))  # the same for every laboratory
        yield from _matrix("parent", point, study.comparison.parent, to_parents, parents_labs)


def _matrix(
    key: str,
    point: str,
    against: str,
    columns: Mapping[str, Mapping[str, Difference]],
    row_labs: Sequence[str],
) -> Iterator[Table]:
    """Tabulate `columns[lab][row_lab]`, in as many tables as the width of a page needs."""
    title = f"{point}: column less row, in mK, against {against}"
    for number, start in enumerate(range(0, len(columns), _MOST_COLUMNS), 1):
        column_labs = list(columns)[start : start + _MOST_COLUMNS]
        rows = []
        for row_lab in row_labs:
            cells = [_value_and_u(columns[lab].get(row_lab)) for lab in column_labs]
            rows.append([row_lab, "ΔT", *(value for value, _ in cells)])
            rows.append([row_lab, "U", *(uncertainty for _, uncertainty in cells)])
        header = ["Laboratory", "In mK", *column_labs]
        yield {**_table(f"{key}-{point}-{number}", title, header, rows, words=2), "is_dense": True}


def _programme(study: Study) -> Iterator[Table]:
    header = ("ΔT / mK", "U / mK", "En", "Over 1")
    for number, (artefact, trip) in enumerate(study.trips.items(), 1):
        rows = [[point, *_judged(difference)] for point, difference in trip.items()]
        title = f"{artefact} at the fixed points"
        yield _table(f"points-{number}", title, ("Point", *header), rows)

        by_t90_c = dict(round_trip.across_the_range(trip))
        rows = [
            [formatting.plain(t90_c), *_judged(difference)]
            for t90_c, difference in by_t90_c.items()
            if t90_c % 50 == 0 or t90_c in (min(by_t90_c), max(by_t90_c))
        ]
        title = f"{artefact} across the range"
        yield _table(f"range-{number}", title, ("t90 / °C", *header), rows, words=0)


def _remarks(study: Study) -> Table:
    rows = [
        (str(stay), f"Dropped: {stay.withdrawn_because}")
        for stay in study.stays
        if stay.withdrawn_because
    ]
    for run in study.runs:
        rows += [(run.name, finding) for finding in submissions.findings(run.submission.values)]
        if missing := run.submission.missing:
            rows.append((run.name, f"Not given: {'; '.join(missing)}."))
        if run.submission.is_after_release:
            rows.append((run.name, "These results came after a draft had been released."))
    if imported := [run.name for run in study.runs if run.submission.values.get("is_imported")]:
        whose = "All" if len(imported) == len(study.runs) else ", ".join(imported)
        rows.append((whose, "Only W and its uncertainty were imported, so nothing is checked."))
    table = _table("remarks", "Remarks on the submissions", ("Run", "Remark"), rows, words=2)
    return {**table, "is_prose": True}


def _resistances(study: Study) -> Table:
    rows = []
    for run in study.runs:
        signs = run.submission.values["signs"]
        for row in run.submission.values["measurements"]:
            if row["corrected_ohm"] is None:
                continue
            figures_ohm = [
                row["measured_ohm"],
                _as_added(row["self_heating_ohm"], signs["self_heating"]),
                _as_added(row["hydrostatic_ohm"], signs["hydrostatic"]),
                _as_added(row["pressure_ohm"], signs["pressure"]),
                row["corrected_ohm"],
            ]
            rows.append([run.name, row["point"], *(_fixed(ohm, 7) for ohm in figures_ohm)])
    header = ("Run", "Point", "Measured", "Self-heating", "Hydrostatic", "Pressure", "Corrected")
    table = _table("resistances", "Resistances, in Ω", header, rows, words=2)
    return {**table, "note": "Every correction is shown as one to be added."}


def _as_added(correction_ohm: float | None, convention: str) -> float | None:
    if not correction_ohm:  # a blank stays blank, and zero takes no sign
        return correction_ohm
    return submissions.SIGNS[convention] * correction_ohm


def _budgets(study: Study) -> Table:
    rows = [
        (
            run.name,
            line["point"],
            line["component"],
            _fixed(line["standard_uncertainty_mk"], 3),
            formatting.degrees(line["degrees_of_freedom"] or float("inf")),
        )
        for run in study.runs
        for line in run.submission.values["budget"]
    ]
    header = ("Run", "Point", "Component", "u / mK", "ν")
    return {**_table("budgets", "Uncertainty budgets", header, rows, words=3), "is_long": True}


def _equipment(study: Study) -> Table:
    rows = [
        (run.name, run.submission.values["equipment"])
        for run in study.runs
        if run.submission.values["equipment"]
    ]
    table = _table("equipment", "Equipment", ("Run", "Equipment"), rows, words=2)
    return {**table, "is_prose": True}
