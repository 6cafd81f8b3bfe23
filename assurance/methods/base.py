"""What a method of testing is, and what several of them share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Unpack

import numpy as np
from django import forms

from assurance.subjects import Subject
from assurance.types import ComponentFields, Facts, Plot, RegisterEntry, StoredProposal
from instruments.models import Cell
from thermometry import formatting
from thermometry._arrays import Array, as_array
from thermometry.files.columns import Column
from thermometry.its90.reference import unchecked_ratio, unchecked_slope
from thermometry.sprt.measurements import equivalent_mk

Table = Mapping[str, list[Any]]  # the readings, by the name of their column
Options = Mapping[str, Any]  # the answers to the form fields of `Method.options`

RESISTANCE = Column(("resistance_ohm",), between=(1e-3, 1e4))
TEMPERATURE = Column(("resistance_ohm", "temperature_c", "temperature_mk"))
TIME = Column(("time_h", "time_min", "time_s"))
CURRENT = Column(("current_ma",), between=(0.01, 100))
RECTANGULAR: ComponentFields = {"distribution": "rectangular", "given_as": "half_width"}


@dataclass
class Outcome:
    """What a method makes of a test's readings. It is stored as a `StoredOutcome`."""

    figures: dict[str, float | None]  # by parameter, in its unit
    details: list[tuple[str, str]] = field(default_factory=list)  # each is a label and its text
    plot: Plot | None = None
    proposals: list[StoredProposal] = field(default_factory=list)
    record: Plot | None = None  # a second plot, of the readings as they came
    notes: list[str] = field(default_factory=list)
    facts: Facts = field(default_factory=lambda: Facts())
    register: RegisterEntry = field(default_factory=lambda: RegisterEntry())
    used: list[int] = field(default_factory=list)  # the ids of equipment that the options name
    # By parameter, why it fails even if its figure is within the limit.
    failures: dict[str, str] = field(default_factory=dict)
    # By parameter, the ISO date from which a failure puts results in doubt, where that is known.
    doubtful_from: dict[str, str] = field(default_factory=dict)
    rejection: str = ""  # why a customer's thermometer must be rejected
    day: str = ""  # the ISO date of its newest data, where that is not the day of the test
    renews: bool = True  # whether it moves the due date
    simulated: bool = False


@dataclass(frozen=True)
class Step:
    """One run on a bench. It gives a row for each current or, if it watches, for each set."""

    instruction: str
    row: Mapping[str, Any] = field(default_factory=dict)  # the columns that the step fills in
    hands: tuple[str, ...] = ()  # the instruction, as commands to a simulated bridge
    currents: tuple[float, ...] = (1,)  # as multiples of the usual current
    watches: bool = False  # whether it records for some hours
    ends_after_h: float = 0.0  # if not 0, it watches this long, and only the reading then counts
    frequency_code: int | None = None


@dataclass(frozen=True)
class Method:
    """One way to test one kind of equipment."""

    key: str
    title: str
    kind: str  # of equipment
    parameters: tuple[str, ...]  # the keys of the parameters that it bears on
    guide: str  # how the test is made, for the user
    evaluate: Callable[[Subject, Table, Options], Outcome]
    columns: Sequence[Column] = ()  # with none, it works from the laboratory's records
    options: Callable[[Subject], dict[str, forms.Field]] = lambda subject: {}
    steps: Callable[[Subject, Options], list[Step]] | None = None  # None if no bench can make it
    usual_hours: float | None = None  # of a step that watches
    rows: Callable[[Subject], list[list[Any]]] = lambda subject: []  # to start typing from
    is_steady: bool = True  # if False, a bench accepts any scatter
    is_cumulative: bool = False  # whether its table is the last test's, with more rows
    applies: Callable[[Subject], bool] = lambda subject: True

    def suits(self, subject: Subject) -> bool:
        return subject.kind == self.kind and self.applies(subject)


def temperatures_mk(table: Table, t90_k: float) -> Array:
    """The readings as differences from their median.

    Only differences matter, so any SPRT's resistance will do.
    """
    name = next(name for name in TEMPERATURE.names if name in table)
    values = as_array(table[name])
    middle = float(np.median(values))
    if name == "temperature_c" and abs(middle + 273.15 - t90_k) > 10:
        raise ValueError(f"the readings are near {middle:.0f} °C, not {t90_k - 273.15:.0f} °C")
    if name == "resistance_ohm" and values.min() <= 0:
        raise ValueError("every resistance must be above zero")
    require_resolved(values)
    if name == "temperature_mk":
        mk_per_unit = 1.0
    elif name == "temperature_c":
        mk_per_unit = 1000.0
    else:
        mk_per_ratio = 1000 * float(unchecked_ratio(t90_k) / unchecked_slope(t90_k))
        mk_per_unit = mk_per_ratio / middle
    return as_array((values - middle) * mk_per_unit)


def require_resolved(readings: Array) -> None:
    if np.ptp(readings) == 0:
        raise ValueError("every reading is the same, so they resolve nothing; give more digits")


def hours(table: Table) -> Array:
    """The time of each reading, in hours since the first."""
    name = next(name for name in TIME.names if name in table)
    time_h = as_array(table[name]) / {"time_h": 1, "time_min": 60, "time_s": 3600}[name]
    if (np.diff(time_h) <= 0).any():
        raise ValueError("the times must rise from each reading to the next")
    return as_array(time_h - time_h[0])


def require_covering(time_h: Array, least_h: float) -> None:
    if time_h[-1] < least_h:
        raise ValueError(f"the record covers {time_h[-1]:.3g} h, and needs {least_h:g} h")
    if (gap_h := np.diff(time_h).max()) > least_h / 10:
        raise ValueError(f"the record has a gap of {gap_h:.2g} h; the most is {least_h / 10:g} h")


def means_by(table: Table, name: str, wanted: Sequence[str]) -> list[float]:
    """For each label in `wanted`, the mean resistance of the rows with it in the column `name`."""
    if missing := [label for label in wanted if label not in table[name]]:
        raise ValueError(f"no row has {missing[0]} as its {name}")
    labels = np.array(table[name])
    read_ohm = as_array(table["resistance_ohm"])
    return [float(read_ohm[labels == label].mean()) for label in wanted]


def in_mk(change_ohm: float, resistance_ohm: float, cell: Cell) -> float:
    """The temperature equivalent of a change, for an SPRT that reads `resistance_ohm` in `cell`."""
    t90_k = Subject(cell).t90_k
    return equivalent_mk(change_ohm, resistance_ohm / float(unchecked_ratio(t90_k)), cell.point)


def cell_field(label: str, cells: Iterable[Cell]) -> forms.Field:
    choices = [("", "Choose"), *((cell.pk, str(cell)) for cell in cells)]
    help_text = "" if choices[1:] else "There is none. Add one for this point under Equipment."
    return forms.TypedChoiceField(label=label, choices=choices, coerce=int, help_text=help_text)


def any_cell(subject: Subject) -> dict[str, forms.Field]:
    """The options of a method that can be made in any cell in service."""
    return {"cell": cell_field("In the cell", Cell.objects.filter(in_service=True))}


def chosen_cell(options: Options) -> Cell:
    return Cell.objects.get(pk=options["cell"])


def shown(value: float, unit: str = "", digits: int = 3) -> str:
    return f"{formatting.significant(round(float(value), 9), digits)} {unit}".strip()


def proposal(
    target: Subject | Cell, name: str, size: float, **fields: Unpack[ComponentFields]
) -> list[StoredProposal]:
    """A list of one component for the budget of `target`, or an empty list.

    A customer's item has no budget. A size of zero is not proposed either, since readings that
    resolve nothing do not show that a component is zero.
    """
    if (isinstance(target, Subject) and not target.is_own) or abs(size) < 1e-12:
        return []
    row = target.row if isinstance(target, Subject) else target
    rounded_size = float(formatting.significant(abs(float(size)), 3))
    return [
        StoredProposal(
            target=row.pk,
            target_name=str(row),
            component={"name": name, "size": rounded_size, **fields},
        )
    ]


def proposals_for_cells(
    bridge: Subject, name: str, size_ohm: float, **fields: Unpack[ComponentFields]
) -> list[StoredProposal]:
    """SP 250-81 Table 14 has the bridge in each cell's budget, as mK for a 25.5 Ω SPRT."""
    if not bridge.is_own:
        return []
    proposals = []
    for cell in Cell.objects.filter(in_service=True):
        proposals += proposal(cell, name, equivalent_mk(size_ohm, 25.5, cell.point), **fields)
    return proposals


def type_a(degrees_of_freedom: int) -> ComponentFields:
    return {"type": "A", "degrees_of_freedom": int(degrees_of_freedom)}
