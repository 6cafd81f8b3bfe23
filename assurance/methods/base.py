"""What a method of testing is, and what several of them share."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from django import forms

from assurance.subjects import Subject
from instruments.models import Cell
from thermometry import formatting
from thermometry._arrays import Array, as_array
from thermometry.files.columns import Column
from thermometry.its90.reference import unchecked_ratio, unchecked_slope
from thermometry.sprt.measurements import equivalent_mk

Table = Mapping[str, list[Any]]
Options = Mapping[str, Any]

RESISTANCE = Column(("resistance_ohm",), between=(1e-3, 1e4))
TEMPERATURE = Column(("resistance_ohm", "temperature_c", "temperature_mk"))
TIME = Column(("time_h", "time_min", "time_s"))
CURRENT = Column(("current_ma",), between=(0.01, 100))
_MOST_DOTS = 300


@dataclass
class Outcome:
    figures: dict[str, float | None]  # by parameter, in its unit
    details: list[tuple[str, str]] = field(default_factory=list)
    plot: dict[str, Any] | None = None  # the arguments of `common.charts.scatter_chart`
    proposals: list[dict[str, Any]] = field(default_factory=list)
    record: dict[str, Any] | None = None  # another plot, of the readings as they came
    notes: list[str] = field(default_factory=list)
    facts: dict[str, Any] = field(default_factory=dict)  # for other tests to build on
    register: dict[str, Any] = field(default_factory=dict)  # what the register could take from it
    used: list[int] = field(default_factory=list)  # equipment that the options name
    failures: dict[str, str] = field(default_factory=dict)  # whatever the figure, with why
    doubtful_from: dict[str, str] = field(default_factory=dict)  # by parameter, where it is known
    rejection: str = ""
    day: str = ""  # of its newest data, where that is not the day of the test
    renews: bool = True
    simulated: bool = False


@dataclass(frozen=True)
class Step:
    """One run on a bench, which gives a row for each current; or, if it watches, for each set."""

    instruction: str
    row: Mapping[str, Any] = field(default_factory=dict)
    hands: tuple[str, ...] = ()  # the instruction, for a simulated bridge
    currents: tuple[float, ...] = (1,)  # as multiples of the usual one
    watches: bool = False
    ends_after_h: float = 0.0  # it watches this long, and only the reading then counts
    frequency_code: int | None = None


@dataclass(frozen=True)
class Method:
    key: str
    title: str
    kind: str
    parameters: tuple[str, ...]
    guide: str
    evaluate: Callable[[Subject, Table, Options], Outcome]
    columns: Sequence[Column] = ()  # with none, it works from the laboratory's records
    options: Callable[[Subject], dict[str, forms.Field]] = lambda subject: {}
    steps: Callable[[Subject, Options], list[Step]] | None = None
    usual_hours: float | None = None  # of a step that watches
    rows: Callable[[Subject], list[list[Any]]] = lambda subject: []  # to start typing from
    is_steady: bool = True
    is_cumulative: bool = False  # its table is the last one's, with more rows
    applies: Callable[[Subject], bool] = lambda subject: True

    def suits(self, subject: Subject) -> bool:
        return subject.kind == self.kind and self.applies(subject)


def temperatures_mk(table: Table, t90_k: float) -> Array:
    """From their median. Only differences matter, so any SPRT's resistance will do."""
    name = next(each for each in TEMPERATURE.names if each in table)
    values = as_array(table[name])
    middle = float(np.median(values))
    if name == "temperature_c" and abs(middle + 273.15 - t90_k) > 10:
        raise ValueError(f"the readings are near {middle:.0f} °C, not {t90_k - 273.15:.0f} °C")
    if name == "resistance_ohm" and values.min() <= 0:
        raise ValueError("every resistance must be above zero")
    if np.ptp(values) == 0:
        raise ValueError("every reading is the same, so they resolve nothing; give more digits")
    mk_per_ratio = 1000 * float(unchecked_ratio(t90_k) / unchecked_slope(t90_k))
    scale = {"temperature_mk": 1.0, "temperature_c": 1000.0}.get(name) or mk_per_ratio / middle
    return as_array((values - middle) * scale)


def hours(table: Table) -> Array:
    name = next(each for each in TIME.names if each in table)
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
    """The mean resistance of the rows that have each of these in the column `name`."""
    if missing := [each for each in wanted if each not in table[name]]:
        raise ValueError(f"no row has {missing[0]} as its {name}")
    labels, values = np.array(table[name]), as_array(table["resistance_ohm"])
    return [float(values[labels == each].mean()) for each in wanted]


def in_mk(change_ohm: float, resistance_ohm: float, cell: Cell) -> float:
    t90_k = Subject(cell).t90_k
    return equivalent_mk(change_ohm, resistance_ohm / float(unchecked_ratio(t90_k)), cell.point)


def cell_field(label: str, cells: Iterable[Cell]) -> forms.Field:
    choices = [("", "Choose"), *((each.pk, str(each)) for each in cells)]
    help_text = "" if choices[1:] else "There is none. Add one for this point under Equipment."
    return forms.TypedChoiceField(label=label, choices=choices, coerce=int, help_text=help_text)


def any_cell(subject: Subject) -> dict[str, forms.Field]:
    return {"cell": cell_field("In the cell", Cell.objects.filter(in_service=True))}


def chosen_cell(options: Options) -> Cell:
    return Cell.objects.get(pk=options["cell"])


def shown(value: float, unit: str = "", digits: int = 3) -> str:
    return f"{formatting.significant(round(float(value), 9), digits)} {unit}".strip()


def series(label: str, style: str, x: Iterable[float], y: Iterable[float]) -> dict[str, Any]:
    """A long record is thinned to each stretch's highest and lowest, so that no spike is hidden."""
    points = [[round(float(a), 9), round(float(b), 9)] for a, b in zip(x, y, strict=True)]
    if (size := 2 * len(points) // _MOST_DOTS) > 2:
        stretches = (points[start : start + size] for start in range(0, len(points), size))
        points = [pick(each, key=lambda p: p[1]) for each in stretches for pick in (min, max)]
    return {"label": label, "style": style, "points": points}


def plot(x_label: str, y_label: str, *all_series: dict[str, Any], **more: Any) -> dict[str, Any]:
    return {"series": list(all_series), "x_label": x_label, "y_label": y_label, **more}


def proposal(target: Subject | Cell, name: str, size: float, **fields: Any) -> list[dict[str, Any]]:
    """A component for the budget of `target`; none where that is a customer's.

    Readings that resolve nothing do not show that a component is nothing.
    """
    if (isinstance(target, Subject) and not target.is_own) or abs(size) < 1e-12:
        return []
    row = target.row if isinstance(target, Subject) else target
    component = {"name": name, "size": float(formatting.significant(abs(float(size)), 3)), **fields}
    return [{"target": row.pk, "target_name": str(row), "component": component}]


def type_a(degrees_of_freedom: int) -> dict[str, Any]:
    return {"type": "A", "degrees_of_freedom": int(degrees_of_freedom)}


RECTANGULAR = {"distribution": "rectangular", "given_as": "half_width"}
