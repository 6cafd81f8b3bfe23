"""The form in which a stay's results are typed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from django import forms

from common import spreadsheets
from common.forms import (
    Form,
    NoteField,
    NumberField,
)
from common.refusals import refusing_bad_values
from interlaboratory.forms import LONGEST_TABLE
from thermometry import formatting
from thermometry.comparisons.submissions import (
    CORRECTIONS,
    SIGNS,
    BudgetLine,
    ImmersionReading,
    Measurement,
    PlateauReading,
    Submitted,
)
from thermometry.files import submissions


@dataclass(frozen=True)
class _GridRow:
    """A row of the measurements: the resistances at a fixed point, or at the TPW after it."""

    fixed_point: str
    point: str  # the fixed point again, or "TPW"

    @property
    def label(self) -> str:
        return f"TPW after {self.fixed_point}" if self.point == "TPW" else self.point

    def field_name(self, column: str) -> str:
        return f"{self.fixed_point}_{self.point}_{column}"


class SubmissionForm(Form):
    HEADINGS = (
        "Measured / Ω",
        "Self-heating / Ω",
        "Hydrostatic / Ω",
        "Pressure / Ω",
        "Corrected / Ω",
        "W",
        "U / mK",
        "k",
    )
    # The tables that are typed or pasted as CSV, each with its label and its help.
    _PASTED = {
        "budget": (
            "Uncertainty budget",
            "Leave the degrees of freedom empty if they are infinite.",
        ),
        "immersion": (
            "Immersion curves",
            "The change of temperature at each height above the bottom.",
        ),
        "plateaus": ("Plateau curves", "The change of temperature with time."),
    }
    arrival_ohm = NumberField(label="R(TPW) on arrival (Ω)", min_value=0.1, max_value=1000)
    departure_ohm = NumberField(label="R(TPW) on departure (Ω)", min_value=0.1, max_value=1000)
    equipment = NoteField(
        max_length=4000, required=False, help_text="Bridge, resistor, cells and furnaces."
    )
    sections = {
        "Your sign convention": list(CORRECTIONS),
        "The water point, corrected and at zero power": ["arrival_ohm", "departure_ohm"],
        "Type or paste these": [*_PASTED, "equipment"],
    }

    def __init__(self, data: Any, points: Sequence[str], earlier: Submitted | None) -> None:
        super().__init__(data, initial=_initial(earlier) if earlier else {})
        self._rows = [_GridRow(point, name) for point in points for name in (point, "TPW")]
        for name, words in CORRECTIONS.items():
            choices = [("", "Choose"), *((sign, sign) for sign in SIGNS)]
            self.fields[name] = forms.ChoiceField(
                label=f"The {words} correction is", choices=choices
            )
        for name, (label, note) in self._PASTED.items():
            self.fields[name] = NoteField(
                label=label, help_text=note, max_length=LONGEST_TABLE, required=False
            )
            self.fields[name].widget.attrs["rows"] = 6
            self.fields[name].initial = ",".join(submissions.header(name)) + "\n"
        for row in self._rows:
            self._add_fields_of(row)

    def _add_fields_of(self, row: _GridRow) -> None:
        _, *figures = submissions.TABLES["measurements"]  # the first column is the point
        for column, heading in zip(figures, self.HEADINGS, strict=True):
            name = column.names[0]
            if row.point == "TPW" and not name.endswith("_ohm"):
                continue  # the TPW has resistances, and no W
            low, high = column.between
            field = NumberField(
                label=f"{row.label}: {heading}", required=False, min_value=low, max_value=high
            )
            field.widget.attrs["aria-label"] = field.label
            self.fields[row.field_name(name)] = field

    def layout(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        """Leave out the fields that have no heading, since `grid` shows those."""
        return ((heading, fields) for heading, fields in super().layout() if heading)

    def grid(self) -> list[tuple[str, list[forms.BoundField]]]:
        """Each row's point, with its fields."""
        return [
            (row.point, [field for field in self if field.name.startswith(row.field_name(""))])
            for row in self._rows
        ]

    def values(self) -> Submitted:
        data = self.cleaned_data
        measurements = [self._measurement(row) for row in self._rows]
        return {
            "arrival_ohm": data["arrival_ohm"],
            "departure_ohm": data["departure_ohm"],
            "equipment": data["equipment"],
            "measurements": [row for row in measurements if submissions.is_filled(dict(row))],
            "budget": cast(list[BudgetLine], self._pasted("budget")),
            "immersion": cast(list[ImmersionReading], self._pasted("immersion")),
            "plateaus": cast(list[PlateauReading], self._pasted("plateaus")),
            "signs": {name: data[name] for name in CORRECTIONS},
        }

    def _measurement(self, row: _GridRow) -> Measurement:
        def figure(column: str) -> float | None:
            return self.cleaned_data.get(row.field_name(column))

        return {
            "point": row.point,
            "measured_ohm": figure("measured_ohm"),
            "self_heating_ohm": figure("self_heating_ohm"),
            "hydrostatic_ohm": figure("hydrostatic_ohm"),
            "pressure_ohm": figure("pressure_ohm"),
            "corrected_ohm": figure("corrected_ohm"),
            "w": figure("w"),
            "expanded_uncertainty_mk": figure("expanded_uncertainty_mk"),
            "k": figure("k"),
        }

    def _pasted(self, name: str) -> Sequence[Mapping[str, object]]:
        if not self.cleaned_data[name]:
            return []
        with refusing_bad_values(field=name):
            return submissions.read_part(name, self.cleaned_data[name].encode())


def _initial(earlier: Submitted) -> dict[str, object]:
    """An earlier submission, as the values of a SubmissionForm's fields."""
    initial: dict[str, object] = {
        "arrival_ohm": earlier["arrival_ohm"],
        "departure_ohm": earlier["departure_ohm"],
        "equipment": earlier["equipment"],
        "budget": _as_csv("budget", earlier["budget"]),
        "immersion": _as_csv("immersion", earlier["immersion"]),
        "plateaus": _as_csv("plateaus", earlier["plateaus"]),
        **earlier["signs"],
    }
    fixed_point = ""
    for measurement in earlier["measurements"]:
        if measurement["point"] != "TPW":
            fixed_point = measurement["point"]
        row = _GridRow(fixed_point, measurement["point"])
        for column, value in measurement.items():
            initial[row.field_name(column)] = value
    return initial


def _as_csv(name: str, rows: Sequence[Mapping[str, object]]) -> str:
    header = submissions.header(name)
    cells = [[_as_cell(row[column]) for column in header] for row in rows]
    return spreadsheets.plain_csv([header, *cells])


def _as_cell(value: object) -> object:
    if isinstance(value, float):
        return formatting.plain(value)
    return value or ""
