"""A form's fields, as JSON sees them."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from rest_framework.exceptions import ValidationError

from calibration.action_types import Fields
from calibration.forms.login import SetPointsField

_YES_OR_NO = {"yes", "no"}
_MOST_DIGITS_OF_AN_ID = 10


def offered(fields: Fields) -> dict[str, forms.Field]:
    """The fields that a person could fill in."""
    return {
        name: field
        for name, field in fields.items()
        if not (field.widget.is_hidden or field.disabled)
    }


def choices(field: forms.Field) -> list[tuple[Any, str]]:
    """Each choice's value and label, without the empty one. A record's value is its id."""
    listed = getattr(field.widget, "choices", ())
    return [(getattr(key, "value", key), str(label)) for key, label in listed if key != ""]


def schema(field: forms.Field) -> dict[str, Any]:
    """A field's JSON schema. Choices that come from the database are left to a GET."""
    described = _type_of(field)
    for keyword, attribute in (("minimum", "min_value"), ("maximum", "max_value")):
        bound = getattr(field, attribute, None)
        if bound is not None:
            described[keyword] = bound
    return described | {"description": _description(field)}


def _type_of(field: forms.Field) -> dict[str, Any]:
    """A subclass is tested before its base: a FloatField, for one, is an IntegerField."""
    if isinstance(field, forms.ModelChoiceField):
        return {"type": "integer"}
    if isinstance(field, SetPointsField):
        return {"type": "array", "items": {"type": "number"}}
    if isinstance(field, forms.MultipleChoiceField):
        return {"type": "array", "items": {"oneOf": [{"type": "string"}, {"type": "integer"}]}}
    if isinstance(field, forms.BooleanField) or _is_yes_or_no(field):
        return {"type": "boolean"}
    if isinstance(field, forms.ChoiceField) and (values := [value for value, _ in choices(field)]):
        return {"type": "string" if isinstance(values[0], str) else "number", "enum": values}
    if isinstance(field, forms.FloatField):
        return {"type": "number"}
    if isinstance(field, forms.IntegerField):
        return {"type": "integer"}
    if isinstance(field, forms.DateField):
        return {"type": "string", "format": "date"}
    if isinstance(field, forms.FileField):
        return {"type": "string", "format": "binary"}
    return {"type": "string"}


def _description(field: forms.Field) -> str:
    sentences = [field.label, field.help_text]
    if isinstance(field, forms.ModelChoiceField):
        rows: Any = field.queryset
        sentences.insert(0, f"The id of a {rows.model._meta.verbose_name}")
    return " ".join(f"{str(sentence).rstrip('.')}." for sentence in sentences if sentence)


def as_posted(values: Mapping[str, Any], fields: Fields) -> QueryDict:
    """JSON values, as a browser would send them to a form with these fields."""
    data = QueryDict(mutable=True)
    for name, value in values.items():
        if value is not None and value != "":
            data.setlist(name, _posted_texts(name, value, fields[name]))
    return data


def _posted_texts(name: str, value: Any, field: forms.Field) -> list[str]:
    if isinstance(field, forms.BooleanField):
        if value not in (True, False, "true", "false"):
            raise ValidationError({name: ["Give true or false."]})
        return ["on"] if value in (True, "true") else []
    if isinstance(value, bool) and _is_yes_or_no(field):
        return ["yes" if value else "no"]
    if isinstance(value, list) and isinstance(field, SetPointsField):
        return [" ".join(_text(name, set_point) for set_point in value)]
    if isinstance(value, list) and isinstance(field, forms.MultipleChoiceField):
        return [_text(name, choice) for choice in value]
    if isinstance(field, forms.ModelChoiceField) and len(str(value)) > _MOST_DIGITS_OF_AN_ID:
        raise ValidationError({name: ["There is no record with that id."]})
    if isinstance(field, forms.FileField):
        raise ValidationError({name: ["A file is sent as multipart/form-data."]})
    return [_as_its_choice_is_written(_text(name, value), field)]


def _is_yes_or_no(field: forms.Field) -> bool:
    if not isinstance(field, forms.TypedChoiceField):
        return False
    return {value for value, _ in choices(field)} == _YES_OR_NO


def _text(name: str, value: Any) -> str:
    """A single value as text that the database can store: no NUL, and no lone surrogate."""
    if isinstance(value, bool | list | dict | None):
        raise ValidationError({name: ["That is not of this field's type."]})
    text = str(value)
    if text != text.encode(errors="replace").decode() or "\0" in text:
        raise ValidationError({name: ["That is not valid text."]})
    return text


def _as_its_choice_is_written(text: str, field: forms.Field) -> str:
    """JSON does not tell 100 from 100.0, but a form compares its choices as text."""
    if isinstance(field, forms.TypedChoiceField):
        for value, _ in choices(field):
            if str(value) == f"{text}.0":
                return str(value)
    return text
