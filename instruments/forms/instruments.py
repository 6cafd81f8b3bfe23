"""An instrument's form, with a field for each setting of its driver."""

import dataclasses
from typing import Any

from django import forms

from common.forms import ModelForm, NumberField
from instruments import connections
from instruments.drivers.base import Controller
from instruments.drivers.link import normal_address
from instruments.forms.equipment import IDENTITY
from instruments.models import Instrument
from thermometry import formatting


class NumbersField(forms.CharField):
    """Several numbers, with spaces between them."""

    def prepare_value(self, value: Any) -> Any:
        return value if isinstance(value, str | None) else " ".join(map(formatting.plain, value))

    def clean(self, value: Any) -> list[float]:
        number_field = NumberField(min_value=0.001, max_value=1000)
        return [number_field.clean(word) for word in super().clean(value).split()]


def _field_for(setting: "dataclasses.Field[Any]") -> forms.Field:
    about = setting.metadata
    default = setting.default
    text = {"label": about["label"], "help_text": about["note"]}
    bounds = dict(zip(("min_value", "max_value"), about["between"], strict=True))
    if about["choices"]:
        return forms.ChoiceField(choices=[(choice, choice) for choice in about["choices"]], **text)
    if isinstance(default, bool):
        return forms.BooleanField(required=False, **text)
    if isinstance(default, float):
        return NumberField(**text, **bounds)
    if isinstance(default, tuple):
        return NumbersField(max_length=100, **text)
    if isinstance(default, str):
        return forms.RegexField(r"^[!-~]+$", max_length=20, **text)
    return forms.IntegerField(required=setting.type is int, **text, **bounds)


class InstrumentForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Instrument
        fields = [*IDENTITY, "address", "station", "anneals_to_c", "simulated", "clock_speed"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._settings = dataclasses.fields(self.instance.driver_class.Settings)
        for setting in self._settings:
            self.fields[setting.name] = _field_for(setting)
            self.initial[setting.name] = self.instance.settings.get(setting.name, setting.default)
        names = [setting.name for setting in self._settings]
        if not issubclass(self.instance.driver_class, Controller):
            del self.fields["clock_speed"], self.fields["anneals_to_c"]
        connection = ["address", "station", "anneals_to_c", *names, "simulated", "clock_speed"]
        self.sections = {"Identity": IDENTITY, "Connection": connection}

    def clean_address(self) -> str:
        try:
            return normal_address(self.cleaned_data["address"])
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None

    def clean(self) -> dict[str, Any] | None:
        if self.instance.pk and (use := connections.present_use(self.instance)):
            raise forms.ValidationError(f"It cannot be changed while it is in use for {use}.")
        self.instance.settings = {
            setting.name: self.cleaned_data.get(setting.name) for setting in self._settings
        }
        return super().clean()
