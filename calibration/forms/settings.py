"""The forms for a service and for the laboratory's limits."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from django import forms

from calibration.limits import LIMITS, Limit
from calibration.models import Service
from calibration.procedure import Setting
from common.forms import Form, ModelForm, NumberField
from thermometry import formatting


class ServiceForm(ModelForm):
    """What every service has. A procedure whose services have parameters subclasses it."""

    settings: Sequence[Setting] = ()  # each is asked for if the service has it

    class Meta(ModelForm.Meta):
        model = Service
        fields = ["code", "name", "fee", "offered"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        parameters = self.instance.parameters
        # The fields whose values go into the service's parameters.
        self.parameter_names: list[str] = []
        for setting in self.settings:
            if setting.key in parameters:
                number = NumberField(
                    label=f"{setting.label} ({setting.unit})" if setting.unit else setting.label,
                    initial=parameters[setting.key],
                    min_value=setting.low,
                    max_value=setting.high,
                )
                self.ask_for_parameter(setting.key, number)

    def ask_for_parameter(self, name: str, field: forms.Field) -> None:
        self.fields[name] = field
        self.parameter_names.append(name)

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        given = {name: data[name] for name in self.parameter_names if name in data}
        self.instance.parameters = self.instance.parameters | given
        return super().clean()


def _limit_field(limit: Limit) -> forms.Field:
    example = f"Example: {formatting.plain(limit.example)}"
    if not limit.unit:  # a count
        return forms.IntegerField(label=limit.label, help_text=example, min_value=1, max_value=50)
    return NumberField(
        label=f"{limit.label} ({limit.unit})",
        help_text="" if limit.is_optional else example,
        required=not limit.is_optional,
        min_value=0 if limit.may_be_zero else 0.001,
        max_value=1000 if limit.unit == "mK" else 100_000,
    )


class LimitsForm(Form):
    sections = {
        group: [limit.key for limit in members]
        for group, members in groupby(LIMITS, lambda limit: limit.group)
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for limit in LIMITS:
            self.fields[limit.key] = _limit_field(limit)

    def values(self) -> dict[str, float]:
        """The limits that were sent. One that was left empty is 0."""
        return {key: value or 0 for key, value in self.cleaned_data.items() if key in self.data}
