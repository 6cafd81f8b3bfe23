"""A file of records, taken whole or not at all."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from django import forms
from django.db import transaction
from django.utils import timezone

from accounts import audit
from accounts.models import User
from calibration.forms.files import MOST_BYTES
from common import files, spreadsheets
from common.refusals import Refusal, refusing_bad_values
from desk.import_kinds import KINDS, Kind
from desk.models import Import
from thermometry.files import notes
from thermometry.files.fixed_point_results import point_named
from thermometry.files.layout import Layout
from thermometry.files.numbers import is_blank
from thermometry.files.table import Possible, Table, column_name, read_table

MOST_ROWS = 1000  # everyone else's changes wait while a file is stored
_MOST_FAULTS = 20
_TRUTHS = dict.fromkeys(("yes", "y", "true", "1", "x"), True)
_TRUTHS |= dict.fromkeys(("no", "n", "false", "0"), False)


class _Row(NamedTuple):
    number: int
    cells: dict[str, Any]  # by the name of the form's field


def is_needed(field: forms.Field) -> bool:
    return field.required and field.initial is None


@audit.exclusive()
def take(
    key: str, name: str, content: bytes, layout: Layout | None, user: User, *, keep: bool = True
) -> list[tuple[int, str]]:
    """Import the file, and return each row's number with the record that it became.

    Without `keep`, it is only a rehearsal, and nothing is stored.
    """
    kind = KINDS[key]
    sha256 = files.digest(content)
    user.require(kind.permission)
    if same := Import.objects.filter(kind=key, sha256=sha256).first():
        day = timezone.localdate(same.recorded_at)
        raise Refusal(f"This file was imported on {day}, as {same.file_name}.")
    with refusing_bad_values():
        rows = list(_rows(kind, content, layout))
    made = {}
    faults = {}
    # Rows with a laboratory ID of their own go first, so that a new ID cannot take it from them.
    for number, cells in sorted(rows, key=lambda row: not row.cells.get("lab_id")):
        try:
            with transaction.atomic():
                made[number] = str(kind.add(_valid_form(kind, cells), user))
        except Refusal as refusal:
            faults[number] = f"Row {number}: {refusal.message}"
        if len(faults) == _MOST_FAULTS:
            break
    if faults:
        lines = [faults[number] for number in sorted(faults)]
        if len(faults) == _MOST_FAULTS:
            lines.append("There may be more.")
        raise Refusal("\n".join(lines))
    if keep:
        stored = files.store(files.name_for("uploads", content), content)
        row = Import(kind=key, file_name=name, stored_name=stored, sha256=sha256, recorded_by=user)
        row.row_count = len(made)
        row.save()
        audit.seal_own(row)
        audit.record(user, "import.taken", row, f"{kind.title}: {len(made)} imported from {name}")
    else:
        transaction.set_rollback(True)
    return sorted(made.items())


def _rows(kind: Kind, content: bytes, layout: Layout | None) -> Iterator[_Row]:
    fields = kind.form().fields
    needed = [name for name, field in fields.items() if is_needed(field)]
    others = [name for name in fields if name not in needed]
    table = read_table(content, needed, MOST_BYTES, MOST_ROWS, optional=others, layout=layout)
    _account_for_others(table, is_chosen=bool(layout))
    numeric = [name for name, field in fields.items() if _is_number(kind, name, field)]
    days = [name for name, field in fields.items() if isinstance(field, forms.DateField)]
    columns: dict[str, list[Any]] = {name: table.texts(name) for name in fields}
    columns |= table.numbers(numeric, possible={name: _possible(kind, name) for name in numeric})
    columns |= table.dates(days, {"calibrated_on": timezone.localdate()})
    for index, row in enumerate(table.rows):
        yield _Row(row.number, {name: cells[index] for name, cells in columns.items()})


def _account_for_others(table: Table, *, is_chosen: bool) -> None:
    if not is_chosen:
        table.account_for_others()
        return
    for number, (text, column) in enumerate(zip(table.header, table.columns, strict=True), 1):
        if not column:
            notes.say(f"the column {text.strip()[:40] or number!r} is not used")


def _in_model(kind: Kind, name: str) -> Any:
    """The model's field of that name, or None if only the form has it."""
    return next((field for field in kind.form._meta.model._meta.fields if field.name == name), None)


def _is_number(kind: Kind, name: str, field: forms.Field) -> bool:
    if isinstance(field, forms.FloatField):
        return True
    stored = _in_model(kind, name)
    return stored is not None and stored.get_internal_type() == "FloatField"


def _possible(kind: Kind, name: str) -> Possible:
    """A test of whether the model's field would accept a number."""

    def allows(row: int, value: float) -> bool:
        with suppress(forms.ValidationError):
            if stored := _in_model(kind, name):
                stored.clean(value, None)
            return True
        return False

    return allows


def _valid_form(kind: Kind, cells: dict[str, Any]) -> forms.BaseForm:
    data: dict[str, Any] = {}
    form = kind.form(data)  # `data` is filled below, once the form can say what its fields are
    for name, field in form.fields.items():
        cell = cells[name]
        if cell is None or (isinstance(cell, str) and is_blank(cell)):
            data[name] = form.get_initial_for_field(field, name)
        elif isinstance(cell, str):
            data[name] = _as_typed(name, field, spreadsheets.unguarded(cell.strip()))
        else:
            data[name] = str(cell)
    if not form.is_valid():
        faults = []
        for name, errors in form.errors.items():
            text = " ".join(map(str, errors))
            faults.append(f"{name}: {text}" if name in data else text)
        raise Refusal(" ".join(faults))
    return form


def _as_typed(name: str, field: forms.Field, text: str) -> Any:
    """A cell's text, as the form's field would receive it from a page."""
    if isinstance(field, forms.BooleanField):
        if text.lower() not in _TRUTHS:
            raise Refusal(f"{name}: write yes or no.")
        return _TRUTHS[text.lower()]
    if isinstance(field, forms.MultipleChoiceField):
        return [_choice(name, field, word) for word in re.split(r"[\s,;]+", text) if word]
    if isinstance(field, forms.ChoiceField):
        return _choice(name, field, text)
    return re.sub(r"\s*;\s*", "\n", text) if name.endswith("coefficients") else text


def _choice(name: str, field: Any, text: str) -> str:
    """The key of the choice that `text` names, by key or label. Equipment goes by name alone."""
    choices = [(str(key), str(label)) for key, label in field.choices if key]
    is_related = isinstance(field, forms.ModelChoiceField)
    if name.startswith("point"):
        with suppress(ValueError):
            text = point_named(text)
    spellings = list(choices)
    # From the strictest to the loosest.
    normalizers: list[Callable[[str], str]] = [str, str.casefold]
    # A related row's name keeps its signs and points, which may be all that tells two baths apart.
    if not is_related:
        spellings += [(key, key) for key, _ in choices]
        normalizers.append(_bare)
    for normalized in normalizers:
        keys = {key for key, spelling in spellings if normalized(spelling) == normalized(text)}
        if len(keys) == 1:
            return keys.pop()
    listed = ", ".join(label if is_related else key for key, label in choices[:20])
    raise Refusal(f"{name}: “{text[:40]}” is not one of: {listed or 'none so far'}.")


def _bare(text: str) -> str:
    return column_name(text).replace("_", "")
