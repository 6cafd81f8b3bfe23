"""Form fields and layout."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date
from typing import Any

from django import forms
from django.db import models
from django.utils import timezone

from thermometry import formatting
from thermometry.files.numbers import parse_number

LONGEST_NOTE = 2000


class NumberField(forms.FloatField):
    """A number, typed in a text box.

    A browser's number input changes under a mouse wheel, and drops what it cannot parse.
    """

    widget = forms.TextInput

    def widget_attrs(self, widget: forms.Widget) -> dict[str, Any]:
        return {"inputmode": "decimal", "autocomplete": "off", "class": "number"}

    def prepare_value(self, value: Any) -> Any:
        return formatting.plain(value) if isinstance(value, float) else value

    def to_python(self, value: Any) -> Any:
        if value is None or not str(value).strip():
            return None
        try:
            return parse_number(str(value))
        except ValueError as error:
            raise forms.ValidationError(f"{error}.") from None


class DayField(forms.DateField):
    widget = forms.DateInput(format="%Y-%m-%d", attrs={"type": "date"})


class PastDayField(DayField):
    def __init__(self, **kwargs: Any) -> None:
        kwargs.setdefault("initial", timezone.localdate)
        super().__init__(**kwargs)

    def validate(self, value: date | None) -> None:
        super().validate(value)
        if value and value > timezone.localdate():
            raise forms.ValidationError(f"{value} is in the future.")
        if value and value.year < 1900:
            raise forms.ValidationError(f"The year {value.year} needs all four digits.")


class NoteField(forms.CharField):
    widget = forms.Textarea(attrs={"rows": 3})

    def __init__(self, **kwargs: Any) -> None:
        kwargs["max_length"] = kwargs.get("max_length") or LONGEST_NOTE
        super().__init__(**kwargs)


class BoundedFileField(forms.FileField):
    def __init__(self, most_bytes: int, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.most_bytes = most_bytes

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value and value.size > self.most_bytes:
            raise forms.ValidationError(f"The limit is {self.most_bytes // 10**6} MB.")


def field_for(model_field: "models.Field[Any, Any]", **kwargs: Any) -> forms.Field | None:
    """A ModelForm's `formfield_callback`, so that model forms use the fields above."""
    if isinstance(model_field, models.FloatField) and not model_field.choices:
        kwargs["form_class"] = NumberField
    elif isinstance(model_field, models.DateField):
        kwargs["form_class"] = DayField
    elif isinstance(model_field, models.TextField):
        kwargs |= {"form_class": NoteField, "widget": NoteField.widget}
    elif isinstance(model_field, models.URLField):
        kwargs["assume_scheme"] = "https"
    return model_field.formfield(**kwargs)


def choice_field(form: forms.BaseForm, name: str) -> forms.ChoiceField:
    """The form's field of this name, typed so that its choices can be set."""
    field = form.fields[name]
    assert isinstance(field, forms.ChoiceField)
    return field


def model_choice_field(form: forms.BaseForm, name: str) -> "forms.ModelChoiceField[Any]":
    """The form's field of this name, typed so that its queryset can be set."""
    field = form.fields[name]
    assert isinstance(field, forms.ModelChoiceField)
    return field


class Sectioned(forms.BaseForm):
    """Lays the fields out under headings. Fields that no section names come last."""

    sections: Mapping[str, Sequence[str]] = {}
    # These fields are not marked as optional, since other answers can make them necessary.
    sometimes_required: Sequence[str] = ()
    # These fields are needed so rarely that they appear only when a refusal asks for them.
    asked_on_refusal: Sequence[str] = ()

    def layout(self) -> Iterator[tuple[str, list[forms.BoundField]]]:
        """Yield each heading with its fields."""
        unplaced = {field.name: field for field in self.visible_fields()}
        for name in self.asked_on_refusal:
            if name not in self.errors and name not in self.data:
                del unplaced[name]
        for heading, names in self.sections.items():
            fields = [unplaced.pop(name) for name in names if name in unplaced]
            if fields:
                yield heading, fields
        if unplaced:
            yield "", list(unplaced.values())


class Form(Sectioned, forms.Form):
    pass


class ModelForm(Sectioned, forms.ModelForm):
    class Meta:
        formfield_callback = field_for


class ReasonForm(Form):
    reason = NoteField()

    def __init__(self, *args: Any, help_text: str = "", **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["reason"].help_text = help_text
