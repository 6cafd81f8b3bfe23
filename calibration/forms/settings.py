from itertools import groupby
from typing import Any

from django import forms

from calibration.by_comparison import procedure as comparison
from calibration.cryogenic import procedure as compared
from calibration.limits import LIMITS
from calibration.models import Job, Service, Step
from calibration.sprt import job_uncertainty
from calibration.thermocouple import procedure as thermocouple
from common.forms import Form, ModelForm, NumberField
from thermometry import formatting
from thermometry.files.columns import Column, read_columns
from thermometry.thermocouples import budget

_SETTINGS = {
    each.key: each for each in (*thermocouple.SETTINGS, *comparison.SETTINGS, *compared.SETTINGS)
}
_BUDGET_COLUMNS = ["t90_c", *list(budget.COMPONENTS)[:-1]]


class ServiceForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = Service
        fields = ["code", "name", "fee", "offered"]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        service = self.instance
        self._numbers = [each for key, each in _SETTINGS.items() if key in service.parameters]
        for each in self._numbers:
            self.fields[each.key] = NumberField(
                label=f"{each.label} ({each.unit})" if each.unit else each.label,
                initial=service.parameters[each.key],
                min_value=each.low,
                max_value=each.high,
            )
        if service.parameters.get("below") in ("O2", "Ar"):
            self.fields["below"] = forms.ChoiceField(
                label="Point below 0 °C",
                choices=[("O2", "Oxygen, by comparison"), ("Ar", "Argon, in its cell")],
                initial=service.parameters["below"],
            )
        if "budget_mk" in service.parameters:
            rows = [
                _BUDGET_COLUMNS,
                *(map(formatting.plain, row[:-1]) for row in service.parameters["budget_mk"]),
            ]
            self.fields["budget_mk"] = forms.CharField(
                label="Standard uncertainties (mK)",
                help_text="From 0 °C to 1000 °C. Each thermocouple's own inhomogeneity is added.",
                initial="\n".join(",".join(row) for row in rows),
                required=False,
                max_length=20_000,
                widget=forms.Textarea({"rows": 18}),
            )
        elif "subranges" in service.parameters:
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

    def clean_below(self) -> str:
        """Jobs that have been measured keep their service, so the other point makes a new one."""
        chosen, service = self.cleaned_data["below"], self.instance
        jobs = Job.objects.filter(service=service, step__gte=Step.CALIBRATION)
        if chosen != service.parameters["below"] and jobs.exists():
            if self.cleaned_data.get("code") == service.code:
                raise forms.ValidationError(
                    "Jobs have been measured with the present one. Give another code too, and "
                    "this is saved as a new service."
                )
            self.instance = Service(procedure=service.procedure, parameters=service.parameters)
        return str(chosen)

    def clean_budget_mk(self) -> list[list[float]]:
        if len((text := self.cleaned_data["budget_mk"]).splitlines()) < 2:
            return []
        try:
            table = read_columns(
                text.encode(), [Column((n,), between=(0, 1e4)) for n in _BUDGET_COLUMNS]
            )
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None
        t90_c = table["t90_c"]
        if t90_c != sorted(set(t90_c)) or (t90_c[0], t90_c[-1]) != (0, 1000):
            raise forms.ValidationError("The temperatures must rise from 0 to 1000.")
        if not all(table["reproducibility"]):
            raise forms.ValidationError("The reproducibility weights the fit, so it cannot be 0.")
        return [[*row, 0.0] for row in zip(*table.values(), strict=True)]

    def clean(self) -> dict[str, Any] | None:
        names = [*(each.key for each in self._numbers), "budget_mk", "below"]
        given = {name: self.cleaned_data[name] for name in names if name in self.cleaned_data}
        self.instance.parameters = self.instance.parameters | given
        return super().clean()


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
