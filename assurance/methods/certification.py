"""Comparing a cell with the reference cell, and certifying it (SP 250-81 section 6.6.2)."""

import math
from itertools import groupby
from statistics import fmean, stdev
from typing import NamedTuple

from django import forms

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
    shown,
)
from assurance.models import Trial
from assurance.parameters import PARAMETERS
from assurance.plots import plot, series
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


class _Visit(NamedTuple):
    cell: str  # "reference" or "test"
    r_tpw_ohm: float  # R/Wr at zero power


def _references(cell: Subject) -> dict[str, forms.Field]:
    others = Cell.serving(scale_point(cell.point)).exclude(pk=cell.row.pk if cell.is_own else 0)
    return {"cell": cell_field("Reference cell", others)}


def _zero_power_visits(cell: Subject, reference: Cell, table: Table) -> list[_Visit]:
    places = {"reference": reference, "test": cell.row}
    rows = zip(table["cell"], table["resistance_ohm"], table["current_ma"], strict=True)
    visits = []
    for name, rows_of_visit in groupby(rows, lambda row: row[0]):
        place = places[name]
        readings = tuple(
            sprt.Reading(place.point, read_ohm, current_ma, place.immersion_cm, place.pressure_kpa)
            for _, read_ohm, current_ma in rows_of_visit
        )
        measured = sprt.Measurement(readings)
        if len(measured.currents_ma) != 2:
            raise ValueError("each visit to a cell needs two currents, for zero power")
        visits.append(_Visit(name, measured.at(0.0).r_tpw_ohm))
    return visits


def _comparison(cell: Subject, table: Table, options: Options) -> Outcome:
    reference = chosen_cell(options)
    visits = _zero_power_visits(cell, reference, table)
    names = [visit.cell for visit in visits]
    if len(names) < 3 or "test" in (names[0], names[-1]):
        raise ValueError("the reference cell must be read before and after the cell under test")
    # R/Wr has both cells' corrections in it. Times Wr, it is a resistance at this point again.
    wr = its90.reference_ratio(cell.t90_k)
    first_ohm = visits[0].r_tpw_ohm
    values_mk = [
        equivalent_mk(wr * (visit.r_tpw_ohm - first_ohm), first_ohm, cell.point) for visit in visits
    ]
    if max(map(abs, values_mk)) > 100:
        raise ValueError("the readings are over 0.1 K apart; check them")
    # Every second visit is to this cell, and is compared with the mean of its two neighbours.
    differences = [
        values_mk[index] - fmean([values_mk[index - 1], values_mk[index + 1]])
        for index in range(1, len(names), 2)
    ]
    numbers = range(1, len(names) + 1)
    return Outcome(
        figures={},
        details=[
            ("Reference cell", str(reference)),
            ("This cell, less the reference cell", shown(fmean(differences), "mK")),
            ("Change of the reference cell meanwhile", shown(values_mk[-1], "mK")),
        ],
        plot=plot(
            "Visit",
            "At zero power / mK",
            series("Reference", "dots", numbers[::2], values_mk[::2]),
            series("This cell", "crosses", numbers[1::2], values_mk[1::2]),
        ),
        facts={"difference_mk": fmean(differences)},
        used=[reference.pk],
    )


def _comparison_steps(cell: Subject, options: Options) -> list[Step]:
    places = {"reference": chosen_cell(options), "test": cell.row}
    return [
        Step(
            f"Put the thermometer into {places[name]}.",
            row={"cell": name},
            hands=(f"IN {places[name].point}",),
            currents=(1, 2**0.5),
        )
        for name in _VISITS
    ]


def _options(cell: Subject) -> dict[str, forms.Field]:
    example = published.cell_budget("GaTP" if cell.point == "Ga" else cell.point).components
    both_mk = math.sqrt(
        2 * sum(component.size**2 for component in example if component.name in _OF_A_VISIT)
    )
    other = NumberField(
        label="Standard uncertainty of a comparison, besides its scatter (mK)",
        help_text="Head, pressure, self-heating and heat flux, in both cells. By NIST SP 250-81 "
        f"Table 14 it would be {formatting.uncertainty(both_mk)}.",
        min_value=0.0001,
        max_value=1,
    )
    return _references(cell) | {"other_mk": other}


def _gathered(cell: Subject, reference: Cell) -> dict[str, list[Trial]]:
    """By method, the latest tests that a certification needs."""
    since = programme.months_ago(_VALID_MONTHS)
    recent = Trial.objects.filter(**cell.field, voiding=None, day__gte=since)
    needed = {
        "melt": 3 if cells.has_melts(cell) else 0,
        "freeze": 3 if cells.has_freezes(cell) else 0,
        "immersion": 1,
        "comparison": 3,
    }
    chosen = {}
    lacking = []
    for method, count in needed.items():
        trials = recent.filter(method=method)
        if method == "comparison":
            trials = trials.filter(options__cell=reference.pk)
        chosen[method] = list(trials[:count])
        if len(chosen[method]) < count:
            lacking.append(f"{method} ({len(chosen[method])} of {count})")
    if lacking:
        raise ValueError(
            f"these tests of the last {_VALID_MONTHS} months are lacking: {', '.join(lacking)}"
        )
    return chosen


def _depression_mk(cell: Subject) -> float | None:
    """The depression by the latest assay, which Table 13 puts first, or else the latest curves."""
    tested = Trial.objects.filter(
        **cell.field, voiding=None, counts=True, findings__parameter="purity"
    )
    chosen = tested.filter(method="assay")[:1] or tested[:3]
    return fmean(trial.facts["depression_mk"] for trial in chosen) if chosen else None


def _certification(cell: Subject, table: Table, options: Options) -> Outcome:
    reference = chosen_cell(options)
    if not reference.confirmed_at:
        raise ValueError(f"the figures of {reference} are still the example; confirm them first")
    if reference.blocking_holds().exclude(doubtful_from=None).exists():
        raise ValueError(f"{reference} has failed a check, and is on hold")
    gathered = _gathered(cell, reference)
    trials = [trial for of_method in gathered.values() for trial in of_method]
    compared = reversed(gathered["comparison"])
    differences_mk = [trial.facts["difference_mk"] for trial in compared]
    # The scatter is limited, or one wild comparison would widen what is allowed until any cell
    # passed.
    repeatability_mk = programme.limit_for(Subject(reference), PARAMETERS["repeatability"]) or 0
    most_mk = max(math.sqrt(2) * repeatability_mk, 0.03)
    scatter_mk = stdev(differences_mk)
    if scatter_mk > most_mk:
        raise ValueError(
            f"the three comparisons scatter by {scatter_mk:.2g} mK, where two such cells may by "
            f"{most_mk:.2g} mK; find the cause, and compare them again"
        )
    difference_mk = fmean(differences_mk)
    measured_mk = math.hypot(scatter_mk / math.sqrt(3), options["other_mk"])
    own_mk = _depression_mk(cell)
    other_mk = _depression_mk(Subject(reference))
    impurity_mk = 0.0 if own_mk is None or other_mk is None else abs(own_mk - other_mk)
    allowed_mk = impurity_mk + 2 * measured_mk
    value, size = formatting.with_uncertainty(difference_mk, 2 * measured_mk)
    total_mk = 2 * math.hypot(measured_mk, reference.tabulated.standard_mk)
    outcome = Outcome(
        figures={"certification": abs(difference_mk) / allowed_mk} if cell.is_own else {},
        details=[
            ("Reference cell", str(reference)),
            ("This cell, less the reference cell", f"({value} ± {size}) mK, k = 2"),
            (
                "With the reference cell's own uncertainty",
                f"± {formatting.uncertainty(total_mk)} mK, k = 2",
            ),
            ("Difference that their impurities explain", shown(impurity_mk, "mK")),
            ("Standard uncertainty besides the scatter", f"{options['other_mk']:g} mK"),
        ],
        plot=plot(
            "Comparison",
            "Difference / mK",
            series("Comparisons", "dots", [1, 2, 3], differences_mk),
            series("Mean", "line", [1, 3], [difference_mk] * 2),
        ),
        facts={"difference_mk": difference_mk, "trials": [trial.pk for trial in trials]},
        used=sorted({pk for trial in trials for pk in trial.used_ids}),
        simulated=any(trial.simulated for trial in trials),
    )
    if cell.is_own:
        outcome.details.append(("Difference allowed", shown(allowed_mk, "mK")))
    if own_mk is None or other_mk is None:
        outcome.notes.append("The purity of one cell is not on record, so none is allowed for.")
    if failed := [str(trial) for trial in trials if trial.has_failed]:
        outcome.failures["certification"] = f"It rests on tests that failed: {', '.join(failed)}"
    return outcome


METHODS = (
    Method(
        key="comparison",
        title="Direct comparison",
        kind="cell",
        parameters=("certification",),
        guide="One thermometer at two currents in the reference cell, in this cell and in the "
        "reference cell again, on fresh plateaus. Both are corrected for head and pressure.",
        evaluate=_comparison,
        columns=(Column(("cell",), "text", choices=("reference", "test")), CURRENT, RESISTANCE),
        options=_references,
        steps=_comparison_steps,
        rows=lambda cell: [[name, current_ma] for name in _VISITS for current_ma in (1, 1.4142)],
    ),
    Method(
        key="certification",
        title="Certification",
        kind="cell",
        parameters=("certification",),
        guide="From the latest three melts, three freezes, immersion profile and three direct "
        "comparisons. A gallium cell has no freezes, and a water cell no curves.",
        evaluate=_certification,
        options=_options,
    ),
)
