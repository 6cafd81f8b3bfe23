"""The settings of a service at the fixed points."""

from typing import Any

from django import forms

from calibration.forms.settings import ServiceForm
from calibration.sprt import job_uncertainty


class SprtServiceForm(ServiceForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["budget"] = forms.ChoiceField(
            label="Uncertainty budget",
            choices=list(job_uncertainty.METHODS.items()),
            initial=job_uncertainty.method_of(self.instance.parameters),
            required=False,
            widget=forms.RadioSelect,
        )

    def clean_budget(self) -> str:
        if chosen := self.cleaned_data["budget"]:
            self.instance.parameters = self.instance.parameters | {"budget": chosen}
        return str(chosen)
