"""The forms of a thermocouple at fixed points, and of a comparison."""

from collections.abc import Sequence
from typing import Any

from django import forms

from calibration.observations.course import ObservedCourse
from calibration.observations.recording import Source
from common.forms import BoundedFileField, Form, NoteField, NumberField, PastDayField
from common.refusals import Refusal
from thermometry.files import columns


def junction_field(help_text: str, limit_c: float = 70) -> NumberField:
    bounds: dict[str, Any] = {"min_value": max(-1, -limit_c), "max_value": limit_c}
    return NumberField(
        label="Reference junctions at (°C)", required=False, help_text=help_text, **bounds
    )


class TableForm(Form):
    file = BoundedFileField(columns.MOST_BYTES, label="A CSV file or workbook", required=False)
    table = forms.CharField(
        label="Or type or paste it",
        required=False,
        max_length=200_000,
        widget=forms.Textarea({"rows": 12}),
    )
    measured_on = PastDayField()
    sometimes_required: Sequence[str] = ("file", "table")

    def source(self, *equipment: str) -> Source:
        data, file = self.cleaned_data, self.cleaned_data.get("file")
        if file and data["table"].split() not in ([], self["table"].initial.split()):
            raise Refusal("A file is chosen too. Give the readings in one way only.", field="table")
        content = file.read() if file else data.get("table", "").encode()
        used = [(str(self.fields[name].label), data[name]) for name in equipment if data.get(name)]
        return Source(
            data["measured_on"], used, file.name if file else "typed.csv" * bool(content), content
        )


class SetAsideForm(Form):
    ids = forms.TypedMultipleChoiceField(
        label="Records", coerce=int, widget=forms.CheckboxSelectMultiple
    )
    is_mistake = forms.BooleanField(
        label="They were entered wrongly, and I will enter the same day's readings again",
        required=False,
    )
    reason = NoteField(
        help_text="The report prints it as a departure, unless a wrong entry is typed again."
    )

    def __init__(self, *args: Any, course: ObservedCourse, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["ids"]
        field.choices = [(each.pk, f"No. {each.pk}: {each}") for each in course.valid]
