"""The forms of the oxygen point and the cryostat."""

from typing import Any

from django import forms

from accounts import audit
from calibration.cryogenic import bench
from calibration.observations.forms import ScanForm, TableForm, repeats_field
from calibration.observations.sockets import sockets_on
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
        table = self.fields["table"]
        table.initial = "standard_ohm,resistance_ohm,second_ohm,drift_microohm_per_min\n"
        self.fields["file"].help_text = (
            "Its columns: standard_ohm and resistance_ohm; and if they were read, second_ohm and "
            "drift_microohm_per_min. Each row goes to the nearest set point."
        )


class HeatingForm(_Readout):
    at_1_ma_ohm = NumberField(label="Resistance at 1 mA (Ω)")
    at_2_ma_ohm = NumberField(label="Resistance at 2 mA (Ω)")
    measured_on = PastDayField()
    sections = {"Readings": ["at_1_ma_ohm", "at_2_ma_ohm"]}


class RunForm(ScanForm):
    block = forms.ModelChoiceField(_BLOCKS.exclude(controller=None), label=_BLOCK, empty_label=None)
    first = forms.ModelChoiceField(_STANDARDS, label="Standard SPRT")
    second = forms.ModelChoiceField(_STANDARDS, label="Second standard")
    window_min = NumberField(
        label="Judge the drift over (min)", initial=3.0, min_value=0.5, max_value=60
    )
    longest_wait_h = NumberField(
        label="Give up after (h)", initial=12.0, min_value=0.1, max_value=100
    )
    repeats = repeats_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        sockets = {socket.key: socket for socket in sockets_on(Bench.objects.all())}
        self.ask_for_socket("first_socket", "Port of the standard", sockets)
        self.ask_for_socket("second_socket", "Port of the second standard", sockets)
        for course in bench.waiting():
            help_text = str(course.job.service)
            if last_run := runs.last_of(audit.key(course.job)):
                help_text += f". It was last measured on port {last_run.port}."
            self.offer_job(course.job, sockets, help_text)
        self.sometimes_required = list(self.jobs_by_field)
        self.sections = {
            "Standards": ["first", "first_socket", "second", "second_socket", "block"],
            "Thermometers": list(self.jobs_by_field),
            "Reading": ("window_min", "longest_wait_h", "repeats"),
        }
