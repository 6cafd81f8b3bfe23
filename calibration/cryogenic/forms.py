"""The forms of the oxygen point and the cryostat."""

from typing import Any

from django import forms

from accounts import audit
from calibration.cryogenic import bench
from calibration.models import Job
from calibration.observations.forms import TableForm
from calibration.observations.sockets import Socket
from common.forms import Form, NumberField, PastDayField
from instruments.measuring import runs
from instruments.models import Bench, Furnace, Resistor, StandardSprt
from instruments.models.connected import bridges

_STANDARDS = StandardSprt.objects.filter(in_service=True)
_BLOCKS = Furnace.objects.filter(in_service=True, lowest_c__lte=-182)
_BLOCK = "Cryostat or cold block"


class _Readout(Form):
    bridge = forms.ModelChoiceField(bridges().filter(in_service=True), label="Bridge")
    resistor = forms.ModelChoiceField(
        Resistor.objects.filter(in_service=True), label="Reference resistor", required=False
    )


class ReadingsForm(TableForm, _Readout):
    first = forms.ModelChoiceField(_STANDARDS, label="Standard SPRT")
    second = forms.ModelChoiceField(_STANDARDS, label="Second standard", required=False)
    block = forms.ModelChoiceField(_BLOCKS, label=_BLOCK)
    is_retyped = forms.BooleanField(
        label="These correct a record that was set aside, and nothing was measured again",
        required=False,
    )
    sections = {
        "Readings": ["file", "table", "is_retyped"],
        "Circumstances": ["first", "second", "block", "bridge", "resistor", "measured_on"],
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields[
            "table"
        ].initial = "standard_ohm,resistance_ohm,second_ohm,drift_microohm_per_min\n"
        self.fields["file"].help_text = (
            "Its columns: standard_ohm and resistance_ohm; and if they were read, second_ohm and "
            "drift_microohm_per_min. Each row goes to the nearest set point."
        )


class HeatingForm(_Readout):
    at_1_ma_ohm = NumberField(label="Resistance at 1 mA (Ω)")
    at_2_ma_ohm = NumberField(label="Resistance at 2 mA (Ω)")
    measured_on = PastDayField()
    sections = {"Readings": ["at_1_ma_ohm", "at_2_ma_ohm"]}


class RunForm(Form):
    block = forms.ModelChoiceField(_BLOCKS.exclude(controller=None), label=_BLOCK, empty_label=None)
    first = forms.ModelChoiceField(_STANDARDS, label="Standard SPRT")
    second = forms.ModelChoiceField(_STANDARDS, label="Second standard")
    window_min = NumberField(
        label="Judge the drift over (min)", initial=3.0, min_value=0.5, max_value=60
    )
    longest_wait_h = NumberField(
        label="Give up after (h)", initial=12.0, min_value=0.1, max_value=100
    )
    repeats = forms.IntegerField(label="Readings of each", initial=3, min_value=2, max_value=20)
    SETTINGS = ("window_min", "longest_wait_h", "repeats")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._sockets = {
            f"{each.pk}/{port}": Socket(each, port)
            for each in Bench.objects.all()
            for port in each.port_numbers
        }
        self._jobs = {f"job_{each.job.pk}": each.job for each in bench.waiting()}
        self._add_port("first_socket", "Port of the standard")
        self._add_port("second_socket", "Port of the second standard")
        for name, job in self._jobs.items():
            label = f"{job.thermometer.lab_id} (s/n {job.thermometer.serial_number})"
            about = str(job.service)
            if last := runs.last_of(audit.key(job)):
                about += f". It was last measured on port {last.port}."
            self._add_port(name, label, required=False, help_text=about)
        self.sometimes_required = list(self._jobs)
        self.sections = {
            "Standards": ["first", "first_socket", "second", "second_socket", "block"],
            "Thermometers": list(self._jobs),
            "Reading": self.SETTINGS,
        }

    def _add_port(self, name: str, label: str, **options: Any) -> None:
        empty = ("", "Not in this run" if options else "Choose")
        self.fields[name] = forms.TypedChoiceField(
            label=label,
            choices=[empty, *((key, str(each)) for key, each in self._sockets.items())],
            coerce=self._sockets.__getitem__,
            **options,
        )

    def jobs(self) -> list[tuple[Job, Socket]]:
        data = self.cleaned_data
        return [(job, data[name]) for name, job in self._jobs.items() if data[name]]
