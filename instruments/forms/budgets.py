"""The budget editor."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from django import forms

from common.forms import DayField, Form, NoteField, NumberField
from common.refusals import as_sentence
from instruments import budgets
from instruments.models import Cell, Equipment
from thermometry.files.budgets import MOST_BYTES, read_budget
from thermometry.files.numbers import is_infinite
from thermometry.uncertainty import Budget, Component, Coverage
from thermometry.uncertainty.budgets import CHOICES, MOST_COMPONENTS

_SPARE_ROWS = 3
_LABELS = {
    "name": "Component",
    "acts_on": "Acts on",
    "type": "Type",
    "distribution": "Distribution",
    "size": "Size",
    "size_in": "Size in",
    "given_as": "Given as",
    "value": "Value, for %",
    "sensitivity": "Sensitivity",
    "degrees_of_freedom": "Degrees of freedom",
    "scope": "Across measurements",
    "used_in": "Used in",
}


class DegreesField(NumberField):
    def prepare_value(self, value: Any) -> Any:
        return "infinite" if value == math.inf else super().prepare_value(value)

    def to_python(self, value: Any) -> Any:
        return None if is_infinite(str(value)) else super().to_python(value)


def _field_for(column: str, choices: Mapping[str, Mapping[str, str]]) -> forms.Field:
    label = _LABELS[column]
    if column in choices:
        return forms.ChoiceField(choices=choices[column].items(), label=label, required=False)
    if column == "name":
        return forms.CharField(max_length=100, label=label, required=False)
    if column == "degrees_of_freedom":
        return DegreesField(label=label, required=False)
    return NumberField(label=label, required=False)


class BudgetForm(Form):
    coverage_by = forms.ChoiceField(
        choices=[("factor", "a factor k"), ("probability", "a probability, in %")]
    )
    coverage = NumberField(label="Factor or probability")
    note = NoteField(label="What changed, and why", required=False)
    draft = forms.IntegerField(required=False, widget=forms.HiddenInput)
    sections = {"Coverage": ["coverage_by", "coverage", "note"]}

    def __init__(self, *args: Any, subject: Equipment | None, start: Budget, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        factor = start.coverage.factor
        probability = start.coverage.probability
        if factor:
            self.initial["coverage_by"] = "factor"
            self.initial["coverage"] = factor
        else:
            self.initial["coverage_by"] = "probability"
            self.initial["coverage"] = 100 * probability if probability else 0
        left_out = () if isinstance(subject, Cell) else ("value", "used_in")
        self._columns = [name for name in _LABELS if name not in left_out]
        choices = CHOICES | {"acts_on": budgets.quantities_of(subject)}
        sent_rows = sum(key.startswith("name_") for key in self.data)
        self._count = min(max(len(start.components) + _SPARE_ROWS, sent_rows), MOST_COMPONENTS)
        for row in range(self._count):
            known = asdict(start.components[row]) if row < len(start.components) else {}
            for name in self._columns:
                field = _field_for(name, choices)
                field.initial = known.get(name, getattr(Component, name, None))
                self.fields[f"{name}_{row}"] = field

    def layout(self) -> Any:
        return [(heading, fields) for heading, fields in super().layout() if heading]

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[f"{name}_{row}"] for name in self._columns] for row in range(self._count)]

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        components = [
            component for row in range(self._count) if (component := self._component(row))
        ]
        if not self.errors:
            try:
                data["budget"] = Budget(components, self._coverage())
            except ValueError as error:
                raise forms.ValidationError(as_sentence(str(error))) from None
        return data

    def _coverage(self) -> Coverage:
        size = self.cleaned_data["coverage"]
        if self.cleaned_data["coverage_by"] == "factor":
            return Coverage(factor=size)
        return Coverage(probability=size / 100)

    def _component(self, row: int) -> Component | None:
        """The component in this row, or None if the row is empty or has an error."""
        if any(f"{name}_{row}" in self.errors for name in self._columns):
            return None
        typed = {name: self.cleaned_data[f"{name}_{row}"] for name in self._columns}
        given = {name: value for name, value in typed.items() if value not in (None, "")}
        if "name" in given and "size" in given:
            try:
                return Component(**given)
            except ValueError as error:
                self.add_error(f"name_{row}", f"{given['name']}: {error}.")
        elif "name" in given:
            self.add_error(f"size_{row}", f"Give the size of {given['name']}, or clear its name.")
        elif "size" in given:
            self.add_error(f"name_{row}", "Name the component, or clear its size.")
        return None


class ImportForm(Form):
    file = forms.FileField(
        help_text="With the columns of an export. Only name and size are required."
    )
    draft = forms.IntegerField(required=False, widget=forms.HiddenInput)

    def clean_file(self) -> Any:
        file = self.cleaned_data["file"]
        try:
            self.budget = read_budget(file.read(MOST_BYTES + 1))
        except ValueError as error:
            raise forms.ValidationError(as_sentence(str(error))) from None
        return file


class ApprovalForm(Form):
    in_force_on = DayField(label="In force from", help_text="Analyses from that day on use it.")
    draft = forms.IntegerField(widget=forms.HiddenInput)


class DiscardForm(Form):
    draft = forms.IntegerField(widget=forms.HiddenInput)
