"""The forms of a comparison."""

from typing import Any

from django import forms

from calibration.by_comparison import bench, workflow
from calibration.by_comparison.course import ComparisonCourse
from calibration.observations.forms import ScanForm, TableForm, junction_field, repeats_field
from calibration.observations.sockets import Socket, sockets_on
from common.forms import Form, NumberField
from instruments.models import Bench, EmfBench, Furnace, ReferenceThermometer, Resistor
from instruments.models.connected import bridges, voltmeters

_REFERENCES = ReferenceThermometer.objects.filter(in_service=True)
_BATHS = Furnace.objects.filter(in_service=True).exclude(uniformity_mk=None)


def _clean_junction(form: Form, has_thermocouple: bool) -> None:
    """With a thermocouple the field has no default, since a wrong one would go unnoticed."""
    if form.cleaned_data.get("junction_c") is None and "junction_c" not in form.errors:
        form.cleaned_data["junction_c"] = 0.0
        if has_thermocouple:
            form.add_error("junction_c", "A thermocouple needs this: 0 for an ice bath.")


class ComparisonForm(TableForm):
    reference = forms.ModelChoiceField(_REFERENCES, label="Reference thermometer")
    bath = forms.ModelChoiceField(_BATHS, label="Bath or furnace")
    bridge = forms.ModelChoiceField(
        bridges().filter(in_service=True), label="Bridge", required=False
    )
    resistor = forms.ModelChoiceField(
        Resistor.objects.filter(in_service=True), label="Reference resistor", required=False
    )
    voltmeter = forms.ModelChoiceField(
        voltmeters().filter(in_service=True), label="Voltmeter", required=False
    )
    current_ma = NumberField(label="Its current (mA)", min_value=0.01, max_value=50, initial=1.0)
    junction_c = junction_field("Of any thermocouple, the reference too.")
    sections = {
        "Readings": ["file", "table"],
        "Circumstances": [
            "reference",
            "bath",
            "bridge",
            "resistor",
            "voltmeter",
            "current_ma",
            "junction_c",
            "measured_on",
        ],
    }
    sometimes_required = ("file", "table", "bridge", "voltmeter", "junction_c")

    def __init__(self, *args: Any, course: ComparisonCourse, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.nominal = course.nominal
        reading = workflow.reading_column(course)
        self.fields["table"].initial = f"reference_before,{reading},reference_after\n"
        self.fields["file"].help_text = (
            f"Its columns: {reading}, with reference_before and reference_after in the reference's "
            "own ohms or mV, or with t90_c. Each row goes to the nearest set point."
        )
        if not self.nominal.is_resistance:
            del self.fields["current_ma"]

    def clean(self) -> dict[str, Any] | None:
        curves = [self.nominal]
        if reference := self.cleaned_data.get("reference"):
            curves.append(reference.curve)
        _clean_junction(self, has_thermocouple=not all(curve.is_resistance for curve in curves))
        for curve in curves:
            name = "bridge" if curve.is_resistance else "voltmeter"
            if not (self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, "Say which one was used.")
        return super().clean()


class RunForm(ScanForm):
    bath = forms.ModelChoiceField(
        _BATHS.exclude(controller=None), label="Bath or furnace", empty_label=None
    )
    reference = forms.ModelChoiceField(_REFERENCES, label="Reference thermometer", empty_label=None)
    window_min = NumberField(label="Over (min)", initial=10.0, min_value=0.5, max_value=600)
    drift_mk_per_min = NumberField(
        label="It drifts by at most (mK/min)", initial=2.0, min_value=0.001, max_value=1000
    )
    band_mk = NumberField(
        label="And keeps to that line within (mK)", initial=5.0, min_value=0.01, max_value=1000
    )
    longest_wait_h = NumberField(
        label="Give up after (h)", initial=6.0, min_value=0.1, max_value=100
    )
    repeats = repeats_field()
    junction_c = junction_field("Of any thermocouple, the reference too.")
    _STABILITY = ("window_min", "drift_mk_per_min", "band_mk", "longest_wait_h")
    _READING = ("repeats", "junction_c")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for_ohms = _sockets_by_key(Bench)
        for_emfs = _sockets_by_key(EmfBench)
        self.ask_for_socket("reference_socket", "Its port", for_ohms | for_emfs)
        for course in bench.waiting():
            sockets = for_ohms if course.nominal.is_resistance else for_emfs
            help_text = f"{course.job.thermometer.title}: {', '.join(course.pending)}"
            self.offer_job(course.job, sockets, help_text)
        self.sometimes_required = [*self.jobs_by_field, "junction_c"]
        self.sections = {
            "Standards": ["bath", "reference", "reference_socket"],
            "Thermometers": list(self.jobs_by_field),
            "The bath is stable when": self._STABILITY,
            "Reading": self._READING,
        }

    def clean(self) -> dict[str, Any] | None:
        sockets = [value for value in self.cleaned_data.values() if isinstance(value, Socket)]
        has_thermocouple = any(isinstance(socket.bench, EmfBench) for socket in sockets)
        _clean_junction(self, has_thermocouple)
        return super().clean()


def _sockets_by_key(kind: type[Bench | EmfBench]) -> dict[str, Socket]:
    """The keys name the kind of bench, since a reference thermometer may be on either kind."""
    return {f"{kind.__name__}/{socket.key}": socket for socket in sockets_on(kind.objects.all())}
