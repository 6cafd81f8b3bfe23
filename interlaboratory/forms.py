"""The forms that set up a comparison and follow its thermometers."""

from typing import Any

from django import forms
from django.core.validators import validate_email

from common.forms import (
    BoundedFileField,
    DayField,
    Form,
    ModelForm,
    NoteField,
    PastDayField,
)
from interlaboratory.models import Artefact, Comparison, Participant, Stay
from thermometry.files import columns, comparisons

POINTS = ("Ag", "Al", "Zn", "Cd", "Sn", "In", "Ga", "Hg", "Ar")
_SETTINGS = ["name", "points", "protocol", "report_days", "step_mk", "method"]
_STAY = {
    "Where": ["artefact", "participant", "place", "loop", "run"],
    "When": ["due_from", "due_until", "arrived_on", "left_on"],
    "Results": ["is_reopened", "withdrawn_because"],
}
_TABLES = ("links", "parent_results", "loops")  # the fields of a Comparison that hold CSV
LONGEST_TABLE = 200_000  # characters


class SettingsForm(ModelForm):
    points = forms.MultipleChoiceField(
        label="Fixed points",
        choices=[(point, point) for point in POINTS],
        widget=forms.CheckboxSelectMultiple,
    )

    class Meta(ModelForm.Meta):
        model = Comparison
        fields = _SETTINGS

    def clean_points(self) -> list[str]:
        return [point for point in POINTS if point in self.cleaned_data["points"]]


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

    def _lines(self, field: str, longest_name: int, longest_detail: int) -> list[tuple[str, str]]:
        """Split each line of a field into a name, and the detail that follows its semicolon."""
        lines = []
        for line in self.cleaned_data[field].splitlines():
            if not line.strip():
                continue
            name, _, detail = (part.strip() for part in line.partition(";"))
            if not 0 < len(name) <= longest_name or len(detail) > longest_detail:
                raise forms.ValidationError(
                    f"“{name[:40]}” needs a name of 1 to {longest_name} characters."
                )
            lines.append((name, detail))
        return lines

    def clean_artefacts(self) -> list[Artefact]:
        lines = self._lines("artefacts", longest_name=100, longest_detail=200)
        return [Artefact(serial_number=number, description=what) for number, what in lines]

    def clean_participants(self) -> list[Participant]:
        lines = self._lines("participants", longest_name=20, longest_detail=254)
        for _, email in lines:
            if email:
                validate_email(email)
        return [Participant(name=name, email=email) for name, email in lines]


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
        fields = ["parent", "shares_parent", *_TABLES]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in _TABLES:
            model_field = self.fields[name]
            self.fields[name] = NoteField(
                label=model_field.label,
                help_text=model_field.help_text,
                max_length=LONGEST_TABLE,
                required=False,
            )
            self.fields[f"{name}_file"] = BoundedFileField(
                columns.MOST_BYTES, label=f"{model_field.label}, from a file", required=False
            )

    def _check_links(self, content: bytes) -> None:
        taking_part = {participant.name for participant in self.instance.participants.all()}
        linking = {link.lab for link in comparisons.read_links(content)}
        if unknown := linking - taking_part:
            raise ValueError(f"{min(unknown)} does not take part")

    def _check_loops(self, content: bytes) -> None:
        entered = {loop for loop, _ in comparisons.read_loops(content)}
        if unknown := entered - {stay.loop for stay in self.instance.stays}:
            raise ValueError(f"no stay is in loop {min(unknown)}")

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        for name, check in (
            ("links", self._check_links),
            ("parent_results", comparisons.read_parent_results),
            ("loops", self._check_loops),
        ):
            try:
                if file := data.get(f"{name}_file"):
                    data[name] = columns.as_text(file.read())
                if data.get(name):
                    check(data[name].encode())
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
        artefact = self.fields["artefact"]
        participant = self.fields["participant"]
        assert isinstance(artefact, forms.ModelChoiceField)
        assert isinstance(participant, forms.ModelChoiceField)
        artefact.queryset = comparison.artefacts.all()
        participant.queryset = comparison.participants.all()


class DatesForm(Form):
    arrived_on = PastDayField(label="It arrived on", required=False)
    left_on = PastDayField(label="It left on", required=False)


class WorkbookForm(Form):
    file = BoundedFileField(columns.MOST_BYTES, label="The filled-in template")
