"""The forms, and parts of forms, that the procedures with observations share."""

from collections.abc import Mapping, Sequence
from typing import Any

from django import forms

from calibration.models import Job
from calibration.observations.course import ObservedCourse
from calibration.observations.recording import Source
from calibration.observations.sockets import Socket
from common.forms import BoundedFileField, Form, NoteField, NumberField, PastDayField
from common.refusals import Refusal
from instruments.models import Equipment
from thermometry.files import columns


def junction_field(help_text: str, limit_c: float = 70) -> NumberField:
    return NumberField(
        label="Reference junctions at (°C)",
        required=False,
        help_text=help_text,
        min_value=max(-1, -limit_c),
        max_value=limit_c,
    )


def repeats_field() -> forms.IntegerField:
    return forms.IntegerField(label="Readings of each", initial=3, min_value=2, max_value=20)


def equipment_chosen(form: Form, *names: str) -> list[tuple[str, Equipment]]:
    """What was chosen in these fields of a valid form. A field's label is the equipment's use."""
    data = form.cleaned_data
    return [(str(form.fields[name].label), data[name]) for name in names if data.get(name)]


class TableForm(Form):
    """Takes a table of readings, as a file or as text."""

    file = BoundedFileField(columns.MOST_BYTES, label="A CSV file or workbook", required=False)
    table = forms.CharField(
        label="Or type or paste it",
        required=False,
        max_length=200_000,
        widget=forms.Textarea({"rows": 12}),
    )
    measured_on = PastDayField()
    sometimes_required: Sequence[str] = ("file", "table")

    def source(self, *equipment: str) -> Source:
        """The source of its readings. `equipment` names the fields that say what was used."""
        data = self.cleaned_data
        if file := data.get("file"):
            if data["table"].split() not in ([], self["table"].initial.split()):
                raise Refusal(
                    "A file is chosen too. Give the readings in one way only.", field="table"
                )
            content = file.read()
            file_name = file.name
        else:
            content = data.get("table", "").encode()
            file_name = "typed.csv" if content else ""
        return Source(data["measured_on"], equipment_chosen(self, *equipment), file_name, content)


class ScanForm(Form):
    """Starts a scan of several thermometers, and asks which port each is on."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.jobs_by_field: dict[str, Job] = {}

    def ask_for_socket(self, name: str, label: str, sockets: Mapping[str, Socket]) -> None:
        """Adds a field for a standard's port. `sockets` are by their values in the form."""
        self.fields[name] = _socket_field(sockets, "Choose", label=label)

    def offer_job(self, job: Job, sockets: Mapping[str, Socket], help_text: str) -> None:
        """Adds a field for the port of a job's thermometer, which may be left out of the scan."""
        name = f"job_{job.pk}"
        self.jobs_by_field[name] = job
        self.fields[name] = _socket_field(
            sockets,
            "Not in this run",
            label=job.thermometer.bench_label,
            required=False,
            help_text=help_text,
        )

    def jobs(self) -> list[tuple[Job, Socket]]:
        """Each job that was given a port."""
        data = self.cleaned_data
        return [(job, data[name]) for name, job in self.jobs_by_field.items() if data[name]]


def _socket_field(sockets: Mapping[str, Socket], empty_label: str, **options: Any) -> forms.Field:
    choices = [(key, str(socket)) for key, socket in sockets.items()]
    return forms.TypedChoiceField(
        choices=[("", empty_label), *choices], coerce=lambda key: sockets[key], **options
    )


class SetAsideForm(Form):
    ids = forms.TypedMultipleChoiceField(
        label="Records", coerce=int, widget=forms.CheckboxSelectMultiple
    )
    is_mistake = forms.BooleanField(
        label="They were entered wrongly, and I will enter the same day's readings again",
        required=False,
    )
    reason = NoteField(
        help_text="The report prints it as a departure, unless a wrong entry is typed again."
    )

    def __init__(self, *args: Any, course: ObservedCourse, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        field = self.fields["ids"]
        assert isinstance(field, forms.ChoiceField), "it is declared above"
        field.choices = [
            (observation.pk, f"No. {observation.pk}: {observation}") for observation in course.valid
        ]
