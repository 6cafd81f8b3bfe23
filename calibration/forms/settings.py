from itertools import groupby
from typing import Any

from django import forms

from calibration.limits import LIMITS
from calibration.models import Service
from calibration.procedures import sprt_uncertainty
from common.forms import Form, ModelForm, NumberField
from thermometry import formatting


class ServiceForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Service
        fields = ["code", "name", "fee", "offered"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.instance.procedure:
            self.fields["budget"] = forms.ChoiceField(
                label="Uncertainty budget",
                choices=list(sprt_uncertainty.METHODS.items()),
                initial=sprt_uncertainty.method_of(self.instance.parameters),
                required=False,
                widget=forms.RadioSelect,
            )

    def clean_budget(self) -> str:
        if chosen := self.cleaned_data["budget"]:
            self.instance.parameters = self.instance.parameters | {"budget": chosen}
        return str(chosen)


class LimitsForm(Form):
    sections = {
        group: [limit.key for limit in members]
        for group, members in groupby(LIMITS, lambda limit: limit.group)
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for limit in LIMITS:
            example = f"Example: {formatting.plain(limit.example)}"
            if limit.unit:
                self.fields[limit.key] = NumberField(
                    label=f"{limit.label} ({limit.unit})",
                    help_text="" if limit.is_optional else example,
                    required=not limit.is_optional,
                    min_value=0 if limit.may_be_zero else 0.001,
                    max_value=1000 if limit.unit == "mK" else 100_000,
                )
            else:
                self.fields[limit.key] = forms.IntegerField(
                    label=limit.label, help_text=example, min_value=1, max_value=50
                )

    def values(self) -> dict[str, float]:
        return {key: value or 0 for key, value in self.cleaned_data.items() if key in self.data}
