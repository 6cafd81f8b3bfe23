"""What the report says besides its results."""

from typing import Any

from django import forms

from calibration.models import Job
from calibration.workflow.drafts import (
    AMBIENT,
    ROOM_HUMIDITY,
    ROOM_TEMPERATURE,
    TABLE_WISHES,
    WISHES,
    job_field,
)
from common.forms import Form, NoteField, ReasonForm, field_for


def job_fields(names: tuple[str, ...]) -> dict[str, forms.Field]:
    """Form fields for these fields of a job, with the model's validators."""
    fields = forms.fields_for_model(Job, names, formfield_callback=field_for)
    for name, field in fields.items():
        field.validators = list(job_field(name).validators)
    return fields


class WishesForm(Form):
    """The customer's wishes for the report. A choice that is not sent stays as it is."""

    sometimes_required: Any = TABLE_WISHES

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(job_fields(WISHES))
        for name in WISHES:
            self.fields[name].required = False

    def wishes(self) -> dict[str, Any]:
        chosen = {name: self.cleaned_data[name] for name in WISHES}
        # The table always has a unit, a quantity and a step, but the interval can be cleared.
        return {name: value for name, value in chosen.items() if value or name not in TABLE_WISHES}


class AmbientForm(Form):
    sections: Any = {"The room, while the thermometer was measured": AMBIENT}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(job_fields(AMBIENT))
        for name in ROOM_TEMPERATURE:
            self.fields[name].required = True

    def clean(self) -> dict[str, Any] | None:
        self._check_range(*ROOM_TEMPERATURE)
        self._check_range(*ROOM_HUMIDITY)
        return super().clean()

    def _check_range(self, low_field: str, high_field: str) -> None:
        if low_field in self.errors or high_field in self.errors:
            return
        low = self.cleaned_data.get(low_field)
        high = self.cleaned_data.get(high_field)
        if low is None and high is None:
            return
        if low is None or high is None:
            self.add_error(low_field if low is None else high_field, "Give both ends, or neither.")
        elif low > high:
            self.add_error(high_field, "This is below the lowest.")

    def ambient(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in AMBIENT}


class AnalysisForm(AmbientForm):
    as_today = forms.BooleanField(
        label="Use today's budgets, limits, certificates and accreditation",
        help_text="Otherwise they stay as in the issued report.",
        required=False,
    )

    def __init__(self, *args: Any, job: Job, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not job.amendment_id:
            del self.fields["as_today"]


class DetailsForm(AmbientForm, WishesForm):
    condition = NoteField(label="Condition on arrival")
    sections = {"Thermometer": ["condition"], **AmbientForm.sections, "Customer's wishes": WISHES}

    def details(self) -> dict[str, Any]:
        return {"condition": self.cleaned_data["condition"]} | self.ambient() | self.wishes()


class AmendmentForm(ReasonForm):
    results_too = forms.TypedChoiceField(
        label="What is wrong",
        choices=[
            ("no", "Only names, addresses, conditions or the table: the results stand"),
            ("yes", "A measurement or an uncertainty: it must be analysed again"),
        ],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
