"""The forms of a comparison."""

from typing import Any

from django import forms

from calibration.by_comparison import bench, workflow
from calibration.by_comparison.course import ComparisonCourse
from calibration.observations.forms import TableForm, junction_field
from calibration.observations.sockets import Socket
from common.forms import Form, NumberField
from instruments.models import Bench, EmfBench, Furnace, ReferenceThermometer, Resistor
from instruments.models.connected import bridges, voltmeters

_REFERENCES = ReferenceThermometer.objects.filter(in_service=True)
_BATHS = Furnace.objects.filter(in_service=True).exclude(uniformity_mk=None)


def _junction_c(form: Form, has_thermocouple: bool) -> None:
    """It has no default: a wrong one would go unnoticed."""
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
        self.nominal, reading = course.nominal, workflow.reading_column(course)
        self.fields["table"].initial = f"reference_before,{reading},reference_after\n"
        self.fields["file"].help_text = (
            f"Its columns: {reading}, with reference_before and reference_after in the reference's "
            "own ohms or mV, or with t90_c. Each row goes to the nearest set point."
        )
        if not self.nominal.is_resistance:
            del self.fields["current_ma"]

    def clean(self) -> dict[str, Any] | None:
        reference = self.cleaned_data.get("reference")
        curves = (self.nominal, *([reference.curve] if reference else []))
        _junction_c(self, not all(each.is_resistance for each in curves))
        for curve in curves:
            name = "bridge" if curve.is_resistance else "voltmeter"
            if not (self.cleaned_data.get(name) or name in self.errors):
                self.add_error(name, "Say which one was used.")
        return super().clean()


class RunForm(Form):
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
    repeats = forms.IntegerField(label="Readings of each", initial=3, min_value=2, max_value=20)
    junction_c = junction_field("Of any thermocouple, the reference too.")
    SETTINGS = (
        "window_min",
        "drift_mk_per_min",
        "band_mk",
        "longest_wait_h",
        "repeats",
        "junction_c",
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        benches: list[Bench | EmfBench] = [*Bench.objects.all(), *EmfBench.objects.all()]
        self._sockets = {
            f"{type(each).__name__}/{each.pk}/{port}": Socket(each, port)
            for each in benches
            for port in each.port_numbers
        }
        self.fields["reference_socket"] = self._socket_field(
            "Its port", (Bench, EmfBench), "Choose"
        )
        self._courses = {f"job_{each.job.pk}": each for each in bench.waiting()}
        for name, course in self._courses.items():
            thermometer, kind = (
                course.job.thermometer,
                Bench if course.nominal.is_resistance else EmfBench,
            )
            label = f"{thermometer.lab_id} (s/n {thermometer.serial_number})"
            field = self.fields[name] = self._socket_field(label, kind, "Not in this run")
            field.required, field.help_text = (
                False,
                f"{thermometer.title}: {', '.join(course.pending)}",
            )
        self.sometimes_required = [*self._courses, "junction_c"]
        self.sections = {
            "Standards": ["bath", "reference", "reference_socket"],
            "Thermometers": list(self._courses),
            "The bath is stable when": self.SETTINGS[:4],
            "Reading": self.SETTINGS[4:],
        }

    def clean(self) -> dict[str, Any] | None:
        sockets = (each for each in self.cleaned_data.values() if isinstance(each, Socket))
        _junction_c(self, any(isinstance(each.bench, EmfBench) for each in sockets))
        return super().clean()

    def _socket_field(self, label: str, kind: Any, empty: str) -> forms.Field:
        listed = (
            (key, str(each)) for key, each in self._sockets.items() if isinstance(each.bench, kind)
        )
        return forms.TypedChoiceField(
            label=label, choices=[("", empty), *listed], coerce=self._sockets.__getitem__
        )

    def jobs(self) -> list[tuple[Any, Socket]]:
        data = self.cleaned_data
        return [(course.job, data[name]) for name, course in self._courses.items() if data[name]]
