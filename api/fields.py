"""A form's fields, as JSON sees them."""

from collections.abc import Mapping
from typing import Any

from django import forms
from django.http import QueryDict
from rest_framework.exceptions import ValidationError

from calibration.forms.login import SetPointsField

_YES_OR_NO = {"yes", "no"}


def offered(fields: Mapping[str, forms.Field]) -> dict[str, forms.Field]:
    return {n: each for n, each in fields.items() if not (each.widget.is_hidden or each.disabled)}


def choices(field: Any) -> list[tuple[Any, str]]:
    listed = getattr(field.widget, "choices", ())
    return [(getattr(key, "value", key), str(label)) for key, label in listed if key != ""]


def schema(field: forms.Field) -> dict[str, Any]:
    """Choices that come from the database are left to a GET."""
    found: dict[str, Any] = {"type": "string"}
    if isinstance(field, forms.ModelChoiceField):
        rows: Any = field.queryset
        found = {"type": "integer", "title": f"The id of a {rows.model._meta.verbose_name}"}
    elif isinstance(field, SetPointsField):
        found = {"type": "array", "items": {"type": "number"}}
    elif isinstance(field, forms.MultipleChoiceField):
        found = {"type": "array", "items": {"oneOf": [{"type": "string"}, {"type": "integer"}]}}
    elif isinstance(field, forms.BooleanField) or _is_yes_or_no(field):
        found = {"type": "boolean"}
    elif isinstance(field, forms.ChoiceField) and (keys := [key for key, _ in choices(field)]):
        found = {"type": "string" if isinstance(keys[0], str) else "number", "enum": keys}
    elif isinstance(field, forms.FloatField):
        found = {"type": "number"}
    elif isinstance(field, forms.IntegerField):
        found = {"type": "integer"}
    elif isinstance(field, forms.DateField | forms.FileField):
        found["format"] = "date" if isinstance(field, forms.DateField) else "binary"
    for keyword, name in (("minimum", "min_value"), ("maximum", "max_value")):
        if getattr(field, name, None) is not None:
            found[keyword] = getattr(field, name)
    words = (found.pop("title", ""), field.label or "", field.help_text)
    return found | {"description": " ".join(f"{str(w).rstrip('.')}." for w in words if w)}


def as_posted(values: Mapping[str, Any], fields: Mapping[str, forms.Field]) -> QueryDict:
    """As a browser would send them."""
    data = QueryDict(mutable=True)
    for name, value in values.items():
        field = fields[name]
        if value is None or value == "":
            continue
        if isinstance(field, forms.BooleanField):
            if value not in (True, False, "true", "false"):
                raise ValidationError({name: ["Give true or false."]})
            data.setlist(name, ["on"] * (value in (True, "true")))
        elif isinstance(value, bool) and _is_yes_or_no(field):
            data[name] = "yes" if value else "no"
        elif isinstance(value, list) and isinstance(field, SetPointsField):
            data[name] = " ".join(_text(name, each) for each in value)
        elif isinstance(value, list) and isinstance(field, forms.MultipleChoiceField):
            data.setlist(name, [_text(name, each) for each in value])
        elif isinstance(field, forms.ModelChoiceField) and len(str(value)) > 10:
            raise ValidationError({name: ["There is no record with that id."]})
        elif isinstance(field, forms.FileField):
            raise ValidationError({name: ["A file is sent as multipart/form-data."]})
        else:
            data[name] = _among_numbers(_text(name, value), field)
    return data


def _is_yes_or_no(field: forms.Field) -> bool:
    is_listed = isinstance(field, forms.TypedChoiceField)
    return is_listed and {key for key, _ in choices(field)} == _YES_OR_NO


def _text(name: str, value: Any) -> str:
    if isinstance(value, bool | list | dict | None):
        raise ValidationError({name: ["That is not of this field's type."]})
    if (text := str(value)) != text.encode(errors="replace").decode() or "\0" in text:
        raise ValidationError({name: ["That is not valid text."]})
    return text


def _among_numbers(text: str, field: forms.Field) -> str:
    """JSON does not tell 100 from 100.0."""
    keys = choices(field) if isinstance(field, forms.TypedChoiceField) else []
    return next((str(key) for key, _ in keys if f"{text}.0" == str(key)), text)
