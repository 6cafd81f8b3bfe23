"""The forms that record a test or a review."""

import csv
import io
from collections.abc import Sequence
from typing import Any

from django import forms
from django.utils import timezone

from assurance import equipment_tests, guided_tests
from assurance.methods.base import Method
from assurance.models import Sitting
from assurance.subjects import Subject
from common import files
from common.forms import (
    BoundedFileField,
    Form,
    NoteField,
    NumberField,
    PastDayField,
    choice_field,
    model_choice_field,
)
from instruments.models import CheckSprt, Equipment, Resistor
from instruments.models.connected import bridges
from thermometry.files import columns, workbook
from thermometry.its90.fixed_points import scale_point

_LONGEST_TYPED = 200_000


class MethodForm(Form):
    """A form that starts with the fields of its method's options."""

    def __init__(self, *args: Any, subject: Subject, method: Method, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.subject = subject
        self.method = method
        option_fields = method.options(subject)
        self._option_names = list(option_fields)
        self.fields = option_fields | self.fields

    def options(self) -> dict[str, Any]:
        return {name: self.cleaned_data[name] for name in self._option_names}


class TrialForm(MethodForm):
    """The readings of a test, uploaded or typed in."""

    day = PastDayField(label="Day of the test")
    file = BoundedFileField(columns.MOST_BYTES, label="A CSV file or workbook", required=False)
    table = forms.CharField(label="Or type or paste it", required=False, max_length=_LONGEST_TYPED)
    bridge = forms.ModelChoiceField(bridges().filter(in_service=True), required=False)
    resistor = forms.ModelChoiceField(
        Resistor.objects.filter(in_service=True), required=False, label="Reference resistor"
    )
    thermometer = forms.ModelChoiceField(CheckSprt.objects.filter(in_service=True), required=False)
    note = NoteField(
        required=False, help_text="Such as what else was used. A certificate prints it."
    )
    confirmed = forms.BooleanField(label="The values are right", required=False)
    sometimes_required = ("file", "table")
    asked_on_refusal = ("confirmed",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        kind = self.subject.kind
        fields = self.fields
        self.sections = {
            "Test": [*self._option_names, "day"],
            "Readings": ["file", "table", "confirmed"],
            "Measured with": ["bridge", "resistor", "thermometer"],
        }
        # A test of a resistor or voltmeter names no other equipment, and no test names another
        # piece of the kind that is tested.
        needs_equipment = bool(self.method.columns) and kind not in ("resistor", "voltmeter")
        if kind == "bridge" or not needs_equipment:
            del fields["bridge"]
        if not needs_equipment:
            del fields["resistor"]
        if kind == "sprt" or not needs_equipment:
            del fields["thermometer"]
        if not self.method.columns:
            del fields["file"], fields["table"], fields["day"]
            return
        if self.method.is_cumulative:  # its rows have their own dates
            del fields["day"]
        start = self._starting_table()
        fields["table"].initial = start
        fields["table"].widget = forms.Textarea({"rows": min(start.count("\n") + 4, 16)})
        fields["file"].help_text = f"Its columns: {_described(self.method.columns)}."

    def _starting_table(self) -> str:
        """The text to start typing from: the last cumulative table, or the method's own rows."""
        earlier = equipment_tests.of(self.subject).filter(method=self.method.key, voiding=None)
        if self.method.is_cumulative and (last := earlier.order_by("-id").first()):
            content = files.intact(last.stored_name, last.sha256)
            if content and not workbook.is_workbook(content) and len(content) < _LONGEST_TYPED:
                table = columns.read_columns(content, self.method.columns)
                return _as_csv([list(table), *zip(*table.values(), strict=True)])
        rows = self.method.rows(self.subject)
        filled = len(rows[0]) if rows else 0
        shown = [
            column
            for index, column in enumerate(self.method.columns)
            if index < filled or not column.is_optional
        ]
        padded = ([*row, *[""] * (len(shown) - filled)] for row in rows)
        return _as_csv([[column.names[0] for column in shown], *padded])

    def clean(self) -> dict[str, Any] | None:
        typed = self.cleaned_data.get("table", "").split()
        if self.cleaned_data.get("file") and typed not in ([], self["table"].initial.split()):
            self.add_error("table", "A file is chosen too. Give the readings in one way only.")
        return super().clean()

    def evidence(self) -> equipment_tests.Evidence:
        data = self.cleaned_data
        file = data.get("file")
        if file:
            file_name = file.name
            content = file.read()
        elif "table" in data:
            file_name = f"{self.method.key}.csv"
            content = data["table"].encode()
        else:  # the method works from the laboratory's records
            file_name = ""
            content = b""
        return equipment_tests.Evidence(
            data.get("day") or timezone.localdate(),
            file_name=file_name,
            content=content,
            options=self.options(),
            used=[data[name] for name in self.sections["Measured with"] if data.get(name)],
            note=data["note"],
            confirmed=data["confirmed"],
            may_be_mistyped="table" in data,
        )


def _as_csv(rows: Sequence[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(rows)
    return text.getvalue()


def _described(listed: Sequence[columns.Column]) -> str:
    descriptions = []
    for column in listed:
        description = " or ".join(column.names)
        if column.choices:
            description += f" ({', '.join(column.choices)})"
        if column.is_optional:
            description += " if wanted"
        descriptions.append(description)
    return "; ".join(descriptions)


class SittingForm(MethodForm):
    """Where, and with what, a guided test is made."""

    socket = forms.ChoiceField(label="Port")
    thermometer = forms.ModelChoiceField(CheckSprt.objects.filter(in_service=True))
    hours = NumberField(
        label="Record for (h)", min_value=0.1, max_value=200, help_text="It can be stopped sooner."
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._sockets = {
            f"{bench.pk}/{port}": (bench, port)
            for bench in guided_tests.benches_for(self.subject, self.method)
            for port in bench.port_numbers
        }
        listed = ((key, f"Port {port}, {bench}") for key, (bench, port) in self._sockets.items())
        choice_field(self, "socket").choices = [("", "Choose"), *listed]
        if not guided_tests.needs_thermometer(self.subject, self.method):
            del self.fields["thermometer"]
        elif self.subject.point:
            self.initial["thermometer"] = CheckSprt.serving(scale_point(self.subject.point)).first()
        self.initial["hours"] = self.method.usual_hours
        if not self.method.usual_hours:
            del self.fields["hours"]

    def sitting(self) -> Sitting:
        data = self.cleaned_data
        bench, port = self._sockets[data["socket"]]
        return Sitting(
            **self.subject.field,
            method=self.method.key,
            options=self.options(),
            bench=bench,
            port=port,
            thermometer=data.get("thermometer"),
            hours=data.get("hours"),
        )


class ReviewForm(Form):
    day = PastDayField(label="Day of the review")
    is_in_order = forms.TypedChoiceField(
        label="Verdict",
        choices=[("yes", "In order"), ("no", "Not in order, which puts it on hold")],
        coerce=lambda answer: answer == "yes",
        widget=forms.RadioSelect,
    )
    note = NoteField(label="What was found")
    file = BoundedFileField(equipment_tests.MOST_ATTACHED_BYTES, label="Attachment")
    others = forms.ModelMultipleChoiceField(
        Equipment.objects.none(),
        label="It covers these too",
        required=False,
        widget=forms.CheckboxSelectMultiple,
    )

    def __init__(self, *args: Any, others: Sequence[Subject], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        rows = Equipment.objects.filter(pk__in=[other.row.pk for other in others])
        model_choice_field(self, "others").queryset = rows
        if not others:
            del self.fields["others"]

    def evidence(self) -> equipment_tests.Evidence:
        data = self.cleaned_data
        return equipment_tests.Evidence(
            data["day"], file_name=data["file"].name, content=data["file"].read(), note=data["note"]
        )
