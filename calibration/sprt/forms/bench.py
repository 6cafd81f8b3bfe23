"""The forms of the bench page."""

from typing import Any

from django import forms

from calibration.sprt.workflow import furnace_anneals, stabilization
from common.forms import Form, NumberField, choice_field
from instruments.models import Bench, Cell, CheckSprt, Instrument


class MeasureForm(Form):
    step = forms.CharField(max_length=100)
    socket = forms.RegexField(r"^[0-9]{1,9}/[0-9]{1,3}$")  # bench and port


class WatchForm(Form):
    cell = forms.ModelChoiceField(Cell.objects.filter(in_service=True))
    check_sprt = forms.ModelChoiceField(
        CheckSprt.objects.filter(in_service=True), label="Check SPRT"
    )
    bench = forms.ModelChoiceField(Bench.objects.all(), empty_label=None)
    port = forms.IntegerField(min_value=0, max_value=999)
    hours = NumberField(label="For (h)", min_value=0.0001, max_value=72, initial=16.0)


class FiringForm(Form):
    jobs = forms.MultipleChoiceField(label="Thermometers", widget=forms.CheckboxSelectMultiple)
    furnace = forms.ModelChoiceField(
        Instrument.objects.filter(in_service=True).exclude(anneals_to_c=None),
        help_text="Those that the register allows for annealing.",
    )
    consent = forms.CharField(
        label="Who at the customer agreed",
        help_text="Needed only for a range of 0 °C to 30 °C.",
        max_length=200,
        required=False,
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.waiting = {str(job.pk): job for job in furnace_anneals.waiting()}
        choice_field(self, "jobs").choices = [
            (key, f"{job.thermometer.lab_id}, {job.thermometer}: {rule.temperature_c:g} °C")
            for key, job in self.waiting.items()
            if (rule := stabilization.annealing_rule(job))
        ]
