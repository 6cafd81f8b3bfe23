"""What the report says besides its results."""

from typing import Any

from django import forms

from calibration.models import Job
from calibration.workflow.drafts import AMBIENT, WISHES
from common.forms import Form, NoteField, ReasonForm, field_for


def job_fields(names: tuple[str, ...]) -> dict[str, forms.Field]:
    fields = forms.fields_for_model(Job, names, formfield_callback=field_for)
    for name, field in fields.items():
        field.validators = list(Job._meta.get_field(name).validators)  # type: ignore[union-attr]
    return fields


class WishesForm(Form):
    """A choice that is not sent stays as it is."""

    sometimes_required: Any = WISHES[:3]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(job_fields(WISHES))
        for name in WISHES:
            self.fields[name].required = False

    def wishes(self) -> dict[str, Any]:
        chosen = {name: self.cleaned_data[name] for name in WISHES}
        return {n: value for n, value in chosen.items() if value or n == "recalibration_months"}


class AmbientForm(Form):
    sections: Any = {"The room, while the thermometer was measured": AMBIENT}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields.update(job_fields(AMBIENT))
        for name in AMBIENT[:2]:
            self.fields[name].required = True

    def clean(self) -> dict[str, Any] | None:
        for low, high in (AMBIENT[:2], AMBIENT[2:]):
            ends = [self.cleaned_data.get(name) for name in (low, high)]
            if low in self.errors or high in self.errors or ends == [None, None]:
                continue
            if ends[0] is None or ends[1] is None:
                self.add_error(low if ends[0] is None else high, "Give both ends, or neither.")
            elif ends[0] > ends[1]:
                self.add_error(high, "This is below the lowest.")
        return super().clean()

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
