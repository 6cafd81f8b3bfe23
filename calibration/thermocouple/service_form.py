"""The settings of a service for thermocouples at fixed points."""

from typing import Any

from django import forms

from calibration.forms.settings import ServiceForm
from calibration.procedure import CAPABILITY, Setting
from calibration.thermocouple.types import parameters_of
from thermometry import formatting
from thermometry.files.columns import Column, read_columns
from thermometry.thermocouples import budget

# The last component, inhomogeneity, is each thermocouple's own.
_BUDGET_COLUMNS = ["t90_c", *list(budget.COMPONENTS)[:-1]]


class ThermocoupleServiceForm(ServiceForm):
    settings = (
        Setting("ice_offset_mk", "Temperature of the ice bath", "mK", -100, 100),
        Setting("inhomogeneity_mk", "Limit of the inhomogeneity", "mK"),
        Setting("deviation_mk", "Limit of the deviation from the reference function", "mK"),
        Setting("chi_squared", "Limit of the reduced chi-squared", ""),
        CAPABILITY,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        lines = [",".join(_BUDGET_COLUMNS)]
        for row in parameters_of(self.instance)["budget_mk"]:
            lines.append(",".join(formatting.plain(value) for value in row[:-1]))
        table = forms.CharField(
            label="Standard uncertainties (mK)",
            help_text="From 0 °C to 1000 °C. Each thermocouple's own inhomogeneity is added.",
            initial="\n".join(lines),
            required=False,
            max_length=20_000,
            widget=forms.Textarea({"rows": 18}),
        )
        self.ask_for_parameter("budget_mk", table)

    def clean_budget_mk(self) -> list[list[float]]:
        text = self.cleaned_data["budget_mk"]
        if len(text.splitlines()) < 2:  # there is at most a heading
            return []
        columns = [Column((name,), between=(0, 1e4)) for name in _BUDGET_COLUMNS]
        try:
            table = read_columns(text.encode(), columns)
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None
        t90_c = table["t90_c"]
        if t90_c != sorted(set(t90_c)) or (t90_c[0], t90_c[-1]) != (0, 1000):
            raise forms.ValidationError("The temperatures must rise from 0 to 1000.")
        if not all(table["reproducibility"]):
            raise forms.ValidationError("The reproducibility weights the fit, so it cannot be 0.")
        # The last column of each stored row is the inhomogeneity, which is not asked for.
        return [[*row, 0.0] for row in zip(*table.values(), strict=True)]
