from collections.abc import Sequence
from typing import Any

from django import forms

from common.forms import ModelForm, NumberField
from instruments.forms.choices import offer_instruments
from instruments.forms.own_report import OwnReportForm
from instruments.models import (
    BudgetVersion,
    Cell,
    CheckSprt,
    CheckThermocouple,
    Furnace,
    ManualBridge,
    ReferenceThermometer,
    Resistor,
    StandardSprt,
)
from thermometry.uncertainty import Budget, Component, published

IDENTITY = ["name", "serial_number", "certificate", "calibrated_on", "due_on", "in_service"]
_THERMOMETER = [*IDENTITY[:3], "own_report", *IDENTITY[3:]]
_RESISTOR = [
    "resistance_ohm",
    "expanded_uncertainty_ppm",
    "drift_ppm_per_year",
    "certified_at_c",
    "coefficient_ppm_per_k",
    "kept_in",
]
_BATH = ["lowest_c", "highest_c", "uniformity_mk", "stability_mk", "controller"]
_CURVE = [
    "kind",
    "current_ma",
    "coefficients",
    "low_c",
    "high_c",
    "expanded_uncertainty_mk",
    "drift_mk",
]
_ON_SCALES = [
    "ipts68_coefficients",
    "ipts68_expanded_mk",
    "its90_coefficients",
    "its90_expanded_mk",
]
_REALIZATION = ["point", "immersion_cm", "pressure_kpa", "self_heating_mk", "kept_in"]
_SPARE_ROWS = 4
_LEAST_ROWS = 13
_MOST_ROWS = 60


def _require_certificate(form: ModelForm) -> None:
    form.fields["certificate"].required = True
    form.fields["calibrated_on"].required = True


class ResistorForm(ModelForm):
    sections = {"Identity": IDENTITY, "Value": _RESISTOR}

    class Meta(ModelForm.Meta):
        model = Resistor
        fields = [*IDENTITY, *_RESISTOR]


class ManualBridgeForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = ManualBridge
        fields = IDENTITY


class FurnaceForm(ModelForm):
    sections = {
        "Identity": ["name", "serial_number", "temperature_c", "in_service"],
        "For comparisons": _BATH,
    }

    class Meta(ModelForm.Meta):
        model = Furnace
        fields = ["name", "serial_number", "temperature_c", "in_service", *_BATH]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        offer_instruments(self.fields["controller"], able_to="set_temperature")


class CheckThermocoupleForm(ModelForm):
    class Meta(ModelForm.Meta):
        model = CheckThermocouple
        fields = ["name", "serial_number", "kind", "point", "in_service"]


class ReferenceThermometerForm(OwnReportForm):
    sections = {"Identity": _THERMOMETER, "Certificate": _CURVE}
    sometimes_required = ("current_ma",)

    class Meta(ModelForm.Meta):
        model = ReferenceThermometer
        fields = [*_THERMOMETER, *_CURVE]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["coefficients"].widget.attrs["rows"] = 8
        _require_certificate(self)


class StandardSprtForm(OwnReportForm):
    sections = {"Identity": [*_THERMOMETER, "drift_mk"], "Certificate": _ON_SCALES}
    sometimes_required = _ON_SCALES

    class Meta(ModelForm.Meta):
        model = StandardSprt
        fields = [*_THERMOMETER, "drift_mk", *_ON_SCALES]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name in ("ipts68_coefficients", "its90_coefficients"):
            self.fields[name].widget.attrs["rows"] = 8
        _require_certificate(self)


class CheckSprtForm(OwnReportForm):
    sections = {"Identity": _THERMOMETER, "Use": ["point", "r_tpw_ohm"]}

    class Meta(ModelForm.Meta):
        model = CheckSprt
        fields = [*_THERMOMETER, "point", "r_tpw_ohm"]


class CellForm(ModelForm):
    sections = {"Identity": IDENTITY, "Realization": _REALIZATION}
    sometimes_required = ("pressure_kpa",)

    class Meta(ModelForm.Meta):
        model = Cell
        fields = [*IDENTITY, *_REALIZATION]

    def __init__(self, *args: Any, in_use: bool = False, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if in_use:
            self.fields["point"].disabled = True
            self.fields["point"].help_text = "Fixed, since measurements were made in this cell."
        self.first_budget: Budget | None = None
        self._row_count = 0
        # Later versions are made in the budget's own editor.
        if not self.instance.pk:
            self._add_budget_rows([])
        elif not BudgetVersion.in_force(self.instance):
            self._add_budget_rows(self.instance.budget.components)

    def _add_budget_rows(self, budget: Sequence[Component]) -> None:
        # The page that was sent may have had more rows than the budget has now.
        sent_rows = sum(key.startswith("component_") for key in self.data)
        self._row_count = min(max(len(budget) + _SPARE_ROWS, _LEAST_ROWS, sent_rows), _MOST_ROWS)
        for row in range(self._row_count):
            known = vars(budget[row]) if row < len(budget) else {}
            self.fields[f"component_{row}"] = forms.CharField(
                label=f"Component {row + 1}",
                max_length=100,
                required=False,
                initial=known.get("name"),
            )
            self.fields[f"type_{row}"] = forms.ChoiceField(
                label=f"Type of component {row + 1}",
                choices=[("A", "A"), ("B", "B")],
                required=False,
                initial=known.get("type", "B"),
            )
            self.fields[f"size_{row}"] = NumberField(
                label=f"Size of component {row + 1} (mK)",
                min_value=0,
                max_value=1000,
                required=False,
                initial=known.get("size"),
            )

    def layout(self) -> Any:
        return [(heading, fields) for heading, fields in super().layout() if heading]

    def budget_rows(self) -> list[list[forms.BoundField]]:
        parts = ("component", "type", "size")
        return [[self[f"{part}_{row}"] for part in parts] for row in range(self._row_count)]

    def clean(self) -> dict[str, Any]:
        super().clean()
        data = self.cleaned_data
        budget = []
        for row in range(self._row_count):
            name = data.get(f"component_{row}")
            size_mk = data.get(f"size_{row}")
            if name and size_mk is not None:
                kind = data.get(f"type_{row}") or "B"
                budget.append(published.cell_component(name, kind, size_mk))
            elif name and f"size_{row}" not in self.errors:
                self.add_error(f"size_{row}", "Give the size, or remove the name.")
            elif size_mk is not None:
                self.add_error(f"component_{row}", "Name the component, or remove the size.")
        if self._row_count and not self.errors:
            if not any(component.size for component in budget):
                raise forms.ValidationError("The budget needs at least one component above zero.")
            try:
                self.first_budget = Budget(budget)
            except ValueError as error:
                raise forms.ValidationError(f"In the budget, {error}.") from None
        return data
