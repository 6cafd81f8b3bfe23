"""Comparing a cell with the reference cell, and certifying it (SP 250-81 section 6.6.2)."""

import math
from itertools import groupby
from statistics import fmean, stdev
from typing import Any

from django import forms
from django.utils import timezone

from assurance import programme
from assurance.methods import cells
from assurance.methods.base import (
    CURRENT,
    RESISTANCE,
    Method,
    Options,
    Outcome,
    Step,
    Table,
    cell_field,
    chosen_cell,
    plot,
    series,
    shown,
)
from assurance.models import Trial
from assurance.parameters import PARAMETERS
from assurance.subjects import Subject
from common.forms import NumberField
from instruments.models import Cell
from thermometry import formatting, its90, sprt
from thermometry.files.columns import Column
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.measurements import equivalent_mk
from thermometry.uncertainty import published

_VISITS = ("reference", "test", "reference")
_VALID_MONTHS = 12  # of the tests that a certification gathers
# What each of the two cells adds to a comparison, by Table 14.
_OF_A_VISIT = (
    "Hydrostatic-head correction",
    "Self-heating correction",
    "Heat flux",
    "Gas pressure",
)


def _references(cell: Subject) -> dict[str, forms.Field]:
    others = Cell.serving(scale_point(cell.point)).exclude(pk=cell.row.pk if cell.is_own else 0)
    return {"cell": cell_field("Reference cell", others)}


def _comparison(cell: Subject, table: Table, options: Options) -> Outcome:
    reference = chosen_cell(options)
    places = {"reference": reference, "test": cell.row}
    rows = zip(table["cell"], table["resistance_ohm"], table["current_ma"], strict=True)
    names, estimates_ohm = [], []
    for name, visit in groupby(rows, lambda row: row[0]):
        place = places[name]
        where = (place.immersion_cm, place.pressure_kpa)
        measured = sprt.Measurement(
            tuple(sprt.Reading(place.point, r, i, *where) for _, r, i in visit)
        )
        if len(measured.currents_ma) != 2:
            raise ValueError("each visit to a cell needs two currents, for zero power")
        names.append(name)
        estimates_ohm.append(measured.at(0.0).r_tpw_ohm)
    if len(names) < 3 or "test" in (names[0], names[-1]):
        raise ValueError("the reference cell must be read before and after the cell under test")
    # R/Wr has both cells' corrections in it. Times Wr, it is a resistance at this point again.
    wr, first_ohm = its90.reference_ratio(cell.t90_k), estimates_ohm[0]
    values_mk = [equivalent_mk(wr * (r - first_ohm), first_ohm, cell.point) for r in estimates_ohm]
    if max(map(abs, values_mk)) > 100:
        raise ValueError("the readings are over 0.1 K apart; check them")
    differences = [
        values_mk[n] - fmean(values_mk[n - 1 : n + 2 : 2]) for n in range(1, len(names), 2)
    ]
    places_of = {name: [n + 1 for n, each in enumerate(names) if each == name] for name in places}
    return Outcome(
        {},
        [
            ("Reference cell", str(reference)),
            ("This cell, less the reference cell", shown(fmean(differences), "mK")),
            ("Change of the reference cell meanwhile", shown(values_mk[-1], "mK")),
        ],
        plot(
            "Visit",
            "At zero power / mK",
            *(
                series(label, style, places_of[name], [values_mk[n - 1] for n in places_of[name]])
                for name, label, style in (
                    ("reference", "Reference", "dots"),
                    ("test", "This cell", "crosses"),
                )
            ),
        ),
        facts={"difference_mk": fmean(differences)},
        used=[reference.pk],
    )


def _comparison_steps(cell: Subject, options: Options) -> list[Step]:
    places = {"reference": chosen_cell(options), "test": cell.row}
    return [
        Step(
            f"Put the thermometer into {places[name]}.",
            {"cell": name},
            (f"IN {places[name].point}",),
            (1, 2**0.5),
        )
        for name in _VISITS
    ]


def _options(cell: Subject) -> dict[str, forms.Field]:
    example = published.cell_budget("GaTP" if cell.point == "Ga" else cell.point).components
    both_mk = math.sqrt(2 * sum(each.size**2 for each in example if each.name in _OF_A_VISIT))
    other = NumberField(
        label="Standard uncertainty of a comparison, besides its scatter (mK)",
        help_text="Head, pressure, self-heating and heat flux, in both cells. By NIST SP 250-81 "
        f"Table 14 it would be {formatting.uncertainty(both_mk)}.",
        min_value=0.0001,
        max_value=1,
    )
    return _references(cell) | {"other_mk": other}


def _gathered(cell: Subject, reference: Cell) -> dict[str, list[Trial]]:
    since = programme.months_after(timezone.localdate(), -_VALID_MONTHS)
    recent = Trial.objects.filter(**cell.field, voiding=None, day__gte=since)
    needed = {"melt": 3 * cells.has_melts(cell), "freeze": 3 * cells.has_freezes(cell)}
    needed |= {"immersion": 1, "comparison": 3}
    found = {name: recent.filter(method=name) for name in needed}
    found["comparison"] = found["comparison"].filter(options__cell=reference.pk)
    chosen = {name: list(found[name][:count]) for name, count in needed.items()}
    if short := [
        f"{name} ({len(chosen[name])} of {n})"
        for name, n in needed.items()
        if len(chosen[name]) < n
    ]:
        raise ValueError(
            f"these tests of the last {_VALID_MONTHS} months are lacking: {', '.join(short)}"
        )
    return chosen


def _depression_mk(about: dict[str, Any]) -> float | None:
    """By the latest assay, which Table 13 puts first; otherwise by the latest curves."""
    tested = Trial.objects.filter(**about, voiding=None, counts=True, findings__parameter="purity")
    chosen = tested.filter(method="assay")[:1] or tested[:3]
    return fmean(each.outcome["facts"]["depression_mk"] for each in chosen) if chosen else None


def _certification(cell: Subject, table: Table, options: Options) -> Outcome:
    reference = chosen_cell(options)
    if not reference.confirmed_at:
        raise ValueError(f"the figures of {reference} are still the example; confirm them first")
    if reference.blocking_holds().exclude(doubtful_from=None).exists():
        raise ValueError(f"{reference} has failed a check, and is on hold")
    gathered = _gathered(cell, reference)
    trials = [each for same in gathered.values() for each in same]
    compared = reversed(gathered["comparison"])
    differences_mk = [each.outcome["facts"]["difference_mk"] for each in compared]
    # Otherwise one wild comparison would widen what is allowed, until any cell passed.
    most_mk = programme.limit_for(Subject(reference), PARAMETERS["repeatability"]) or 0
    if (scatter_mk := stdev(differences_mk)) > (most_mk := max(math.sqrt(2) * most_mk, 0.03)):
        raise ValueError(
            f"the three comparisons scatter by {scatter_mk:.2g} mK, where two such cells may by "
            f"{most_mk:.2g} mK; find the cause, and compare them again"
        )
    difference_mk = fmean(differences_mk)
    measured_mk = math.hypot(scatter_mk / math.sqrt(3), options["other_mk"])
    own_mk, other_mk = _depression_mk(cell.field), _depression_mk({"equipment_id": reference.pk})
    impurity_mk = 0.0 if own_mk is None or other_mk is None else abs(own_mk - other_mk)
    allowed_mk = impurity_mk + 2 * measured_mk
    value, size = formatting.with_uncertainty(difference_mk, 2 * measured_mk)
    total_mk = 2 * math.hypot(measured_mk, reference.tabulated.standard_mk)
    outcome = Outcome(
        {"certification": abs(difference_mk) / allowed_mk} if cell.is_own else {},
        [
            ("Reference cell", str(reference)),
            ("This cell, less the reference cell", f"({value} ± {size}) mK, k = 2"),
            (
                "With the reference cell's own uncertainty",
                f"± {formatting.uncertainty(total_mk)} mK, k = 2",
            ),
            ("Difference that their impurities explain", shown(impurity_mk, "mK")),
            ("Standard uncertainty besides the scatter", f"{options['other_mk']:g} mK"),
            *[("Difference allowed", shown(allowed_mk, "mK"))] * cell.is_own,
        ],
        plot(
            "Comparison",
            "Difference / mK",
            series("Comparisons", "dots", [1, 2, 3], differences_mk),
            series("Mean", "line", [1, 3], [difference_mk] * 2),
        ),
        facts={"difference_mk": difference_mk, "trials": [each.pk for each in trials]},
        used=sorted({item["id"] for each in trials for item in each.used}),
        simulated=any(each.simulated for each in trials),
    )
    if own_mk is None or other_mk is None:
        outcome.notes.append("The purity of one cell is not on record, so none is allowed for.")
    if failed := [str(each) for each in trials if each.has_failed]:
        outcome.failures["certification"] = f"It rests on tests that failed: {', '.join(failed)}"
    return outcome


METHODS = (
    Method(
        "comparison",
        "Direct comparison",
        "cell",
        ("certification",),
        "One thermometer at two currents in the reference cell, in this cell and in the reference "
        "cell again, on fresh plateaus. Both are corrected for head and pressure.",
        _comparison,
        (Column(("cell",), "text", choices=("reference", "test")), CURRENT, RESISTANCE),
        _references,
        _comparison_steps,
        rows=lambda cell: [[name, each] for name in _VISITS for each in (1, 1.4142)],
    ),
    Method(
        "certification",
        "Certification",
        "cell",
        ("certification",),
        "From the latest three melts, three freezes, immersion profile and three direct "
        "comparisons. A gallium cell has no freezes, and a water cell no curves.",
        _certification,
        options=_options,
    ),
)
