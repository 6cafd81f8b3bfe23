"""The pilot's forms, and the form of a submission."""

from collections.abc import Sequence
from typing import Any

from django import forms
from django.core.validators import validate_email

from common import spreadsheets
from common.forms import (
    BoundedFileField,
    DayField,
    Form,
    ModelForm,
    NoteField,
    NumberField,
    PastDayField,
)
from common.refusals import refusing_bad_values
from interlaboratory.models import Artefact, Comparison, Participant, Stay
from interlaboratory.study import READERS
from thermometry import formatting
from thermometry.comparisons.submissions import CORRECTIONS, SIGNS
from thermometry.files import columns, submissions

POINTS = ("Ag", "Al", "Zn", "Cd", "Sn", "In", "Ga", "Hg", "Ar")
_SETTINGS = ["name", "points", "protocol", "report_days", "step_mk", "method"]
_STAY = {
    "Where": ["artefact", "participant", "place", "loop", "run"],
    "When": ["due_from", "due_until", "arrived_on", "left_on"],
    "Results": ["is_reopened", "withdrawn_because"],
}
_LONGEST_TABLE = 200_000


class SettingsForm(ModelForm):
    points = forms.MultipleChoiceField(
        label="Fixed points", choices=[(p, p) for p in POINTS], widget=forms.CheckboxSelectMultiple
    )

    class Meta(ModelForm.Meta):
        model = Comparison
        fields = _SETTINGS

    def clean_points(self) -> list[str]:
        return [each for each in POINTS if each in self.cleaned_data["points"]]


class SetUpForm(SettingsForm):
    artefacts = NoteField(
        label="Travelling thermometers",
        help_text="One on each line: its serial number, and after a semicolon what it is.",
    )
    pilot = forms.CharField(label="This laboratory's short name", max_length=20)
    participants = NoteField(
        label="The other laboratories",
        max_length=8000,
        required=False,
        help_text="One on each line, in the order of circulation: its short name, and after a "
        "semicolon its e-mail. A measurement assurance programme has one.",
    )
    first_day = DayField(
        required=False, help_text="Leave it empty to import a finished comparison."
    )
    days = forms.IntegerField(label="Days for each stay", initial=42, min_value=1, max_value=365)
    sometimes_required = ("participants", "first_day")
    sections = {
        "What": ["name", "kind", "points", "artefacts", "protocol"],
        "Who and when": ["pilot", "participants", "first_day", "days", "report_days"],
        "Analysis": ["step_mk", "method"],
    }

    class Meta(SettingsForm.Meta):
        fields = [*_SETTINGS, "kind"]

    def _pairs(self, name: str, longest: tuple[int, int]) -> list[tuple[str, str]]:
        lines = [
            each.partition(";") for each in self.cleaned_data[name].splitlines() if each.strip()
        ]
        found = [(first.strip(), second.strip()) for first, _, second in lines]
        for first, second in found:
            if not 0 < len(first) <= longest[0] or len(second) > longest[1]:
                raise forms.ValidationError(
                    f"“{first[:40]}” needs a name of 1 to {longest[0]} characters."
                )
        return found

    def clean_artefacts(self) -> list[Artefact]:
        pairs = self._pairs("artefacts", (100, 200))
        return [Artefact(serial_number=number, description=what) for number, what in pairs]

    def clean_participants(self) -> list[Participant]:
        found = [
            Participant(name=n, email=email) for n, email in self._pairs("participants", (20, 254))
        ]
        for each in found:
            if each.email:
                validate_email(each.email)
        return found


class TablesForm(ModelForm):
    sections = {
        "Loops": ["loops", "loops_file"],
        "Parent": [
            "parent",
            "shares_parent",
            "links",
            "links_file",
            "parent_results",
            "parent_results_file",
        ],
    }

    class Meta(ModelForm.Meta):
        model = Comparison
        fields = ["parent", "shares_parent", *READERS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in READERS:
            given = self.fields[name]
            options = {"label": given.label, "help_text": given.help_text, "required": False}
            self.fields[name] = NoteField(max_length=_LONGEST_TABLE, **options)
            self.fields[f"{name}_file"] = BoundedFileField(
                columns.MOST_BYTES, label=f"{given.label}, from a file", required=False
            )

    def clean(self) -> dict[str, Any] | None:
        data, labs = self.cleaned_data, {each.name for each in self.instance.participants.all()}
        for name, read in READERS.items():
            try:
                if file := data.get(f"{name}_file"):
                    data[name] = columns.as_text(file.read())
                rows = read(data[name].encode()) if data.get(name) else []
                if name == "links" and (unknown := {each.lab for each in rows} - labs):
                    raise ValueError(f"{min(unknown)} does not take part")
                known = {each.loop for each in self.instance.stays}
                if name == "loops" and (unknown := {loop for loop, _ in rows} - known):
                    raise ValueError(f"no stay is in loop {min(unknown)}")
            except ValueError as error:
                self.add_error(name, f"It cannot be used: {error}.")
        if not data.get("parent") and (data.get("links") or data.get("parent_results")):
            self.add_error("parent", "Name the comparison that these link to.")
        return super().clean()


class ArtefactForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Artefact
        fields = ["serial_number", "description"]


class ParticipantForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Participant
        fields = ["name", "email"]


class StayForm(ModelForm):
    sections = _STAY

    class Meta(ModelForm.Meta):
        model = Stay
        fields = [name for names in _STAY.values() for name in names]

    def __init__(self, *args: Any, comparison: Comparison, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choosers: Any = (self.fields["artefact"], self.fields["participant"])
        choosers[0].queryset, choosers[1].queryset = comparison.artefacts, comparison.participants


class DatesForm(Form):
    arrived_on = PastDayField(label="It arrived on", required=False)
    left_on = PastDayField(label="It left on", required=False)


class WorkbookForm(Form):
    file = BoundedFileField(columns.MOST_BYTES, label="The filled-in template")


class SubmissionForm(Form):
    HEADINGS = (
        *(f"{n} / Ω" for n in ("Measured", "Self-heating", "Hydrostatic", "Pressure", "Corrected")),
        *("W", "U / mK", "k"),
    )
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

    def __init__(self, data: Any, points: Sequence[str], earlier: dict[str, Any] | None) -> None:
        super().__init__(data, initial=_initial(earlier) if earlier else {})
        self._rows = [(f"{point}_{name}", name) for point in points for name in (point, "TPW")]
        for name, words in CORRECTIONS.items():
            choices = [("", "Choose"), *((each, each) for each in SIGNS)]
            self.fields[name] = forms.ChoiceField(
                label=f"The {words} correction is", choices=choices
            )
        for name, (label, note) in self._PASTED.items():
            self.fields[name] = NoteField(
                label=label, help_text=note, max_length=_LONGEST_TABLE, required=False
            )
            self.fields[name].widget.attrs["rows"] = 6
            self.fields[name].initial = ",".join(submissions.header(name)) + "\n"
        for prefix, point in self._rows:
            where = point if point != "TPW" else f"TPW after {prefix.partition('_')[0]}"
            figures = zip(submissions.TABLES["measurements"][1:], self.HEADINGS, strict=True)
            for column, heading in list(figures)[: 5 if point == "TPW" else None]:
                field = self.fields[f"{prefix}_{column.names[0]}"] = NumberField(
                    label=f"{where}: {heading}",
                    required=False,
                    min_value=column.between[0],
                    max_value=column.between[1],
                )
                field.widget.attrs["aria-label"] = field.label

    def layout(self) -> Any:
        return [(heading, fields) for heading, fields in super().layout() if heading]

    def grid(self) -> list[tuple[str, list[forms.BoundField]]]:
        return [
            (point, [f for f in self if f.name.startswith(f"{key}_")]) for key, point in self._rows
        ]

    def values(self) -> dict[str, Any]:
        data, names = self.cleaned_data, submissions.header("measurements")[1:]
        rows = [{"point": p} | {n: data.get(f"{key}_{n}") for n in names} for key, p in self._rows]
        found = {name: data[name] for name in ("arrival_ohm", "departure_ohm", "equipment")}
        found["measurements"] = list(filter(submissions.is_filled, rows))
        for name in self._PASTED:
            with refusing_bad_values(field=name):
                found[name] = submissions.read_part(name, data[name].encode()) if data[name] else []
        return found | {"signs": {name: data[name] for name in CORRECTIONS}}


def _initial(earlier: dict[str, Any]) -> dict[str, Any]:
    found, last = earlier | earlier["signs"], ""
    for row in earlier["measurements"]:
        last = last if row["point"] == "TPW" else row["point"]
        found |= {f"{last}_{row['point']}_{name}": value for name, value in row.items()}
    for name in SubmissionForm._PASTED:
        header = submissions.header(name)
        rows = [[_written(row[each]) for each in header] for row in earlier[name]]
        found[name] = spreadsheets.plain_csv([header, *rows])
    return found


def _written(value: Any) -> str:
    return formatting.plain(value) if isinstance(value, float) else value or ""
