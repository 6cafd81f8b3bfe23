"""The forms of a thermocouple at fixed points, and of a comparison."""

from collections.abc import Sequence
from typing import Any

from django import forms

from calibration.courses import ComparisonCourse
from calibration.courses.observed import ObservedCourse
from calibration.procedures.thermocouple import PROFILED
from calibration.workflow import comparison_runs, comparisons, thermocouples
from calibration.workflow.comparison_runs import Socket
from calibration.workflow.observations import Source
from common.forms import BoundedFileField, Form, NoteField, NumberField, PastDayField
from common.refusals import Refusal, refusing_bad_values
from instruments.models import Bench, Cell, EmfBench, Furnace, ReferenceThermometer, Resistor
from instruments.models.connected import bridges, voltmeters
from thermometry.by_comparison.analysis import ICE_WITHIN_C
from thermometry.files import columns

_REFERENCES = ReferenceThermometer.objects.filter(in_service=True)
_BATHS = Furnace.objects.filter(in_service=True).exclude(uniformity_mk=None)


def _junction_field(help_text: str, limit_c: float = 70) -> NumberField:
    bounds: dict[str, Any] = {"min_value": max(-1, -limit_c), "max_value": limit_c}
    return NumberField(
        label="Reference junctions at (°C)", required=False, help_text=help_text, **bounds
    )


def _junction_c(form: Form, has_thermocouple: bool) -> None:
    """It has no default: a wrong one would go unnoticed."""
    if form.cleaned_data.get("junction_c") is None and "junction_c" not in form.errors:
        form.cleaned_data["junction_c"] = 0.0
        if has_thermocouple:
            form.add_error("junction_c", "A thermocouple needs this: 0 for an ice bath.")


class AnnealForm(Form):
    hot_h = NumberField(label="Hours at 1000 °C", min_value=0, max_value=100)
    overnight_h = NumberField(label="Hours at 450 °C", min_value=0, max_value=1000)
    measured_on = PastDayField(label="Ended on")
    departure = NoteField(label="Why it differs from the protocol", required=False)


class TableForm(Form):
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
        data, file = self.cleaned_data, self.cleaned_data.get("file")
        if file and data["table"].split() not in ([], self["table"].initial.split()):
            raise Refusal("A file is chosen too. Give the readings in one way only.", field="table")
        content = file.read() if file else data.get("table", "").encode()
        used = [(str(self.fields[name].label), data[name]) for name in equipment if data.get(name)]
        return Source(
            data["measured_on"], used, file.name if file else "typed.csv" * bool(content), content
        )


class EmfForm(TableForm):
    emf_mv = NumberField(label="Emf (mV)", help_text="Corrected for the voltmeter's zero.")
    cell = forms.ModelChoiceField(Cell.objects.none(), empty_label=None)
    voltmeter = forms.ModelChoiceField(voltmeters().filter(in_service=True), label="Voltmeter")
    junction_c = _junction_field("Empty for the ice bath; 0.01 for a water cell.", ICE_WITHIN_C)
    sections = {
        "Readings": ["emf_mv", "file", "table"],
        "Circumstances": ["cell", "voltmeter", "junction_c", "measured_on"],
    }

    def __init__(
        self, *args: Any, point: str, is_profile: bool | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        field: Any = self.fields["cell"]
        field.queryset = Cell.serving(point)
        self.fields["table"].initial = "immersion_cm,emf_mv\n"
        self.fields[
            "file"
        ].help_text = "Its columns: immersion_cm and emf_mv, in the order of reading."
        is_profile = point in PROFILED if is_profile is None else is_profile
        for name in (
            *(["emf_mv"] if is_profile else ["file", "table"]),
            *["cell"] * (point == "Ice"),
        ):
            del self.fields[name]

    def rows(self, source: Source) -> list[thermocouples.Row]:
        data = self.cleaned_data
        if "emf_mv" in data:
            return thermocouples.at_full_depth(data["emf_mv"], data.get("cell"))
        wanted = (
            columns.Column(("immersion_cm",), between=(-20, 100)),
            columns.Column(("emf_mv",)),
        )
        with refusing_bad_values():
            table = columns.read_columns(source.content, wanted)
        if len(table["emf_mv"]) > 500:
            raise Refusal("The limit is 500 rows.")
        return thermocouples.profile(table["immersion_cm"], table["emf_mv"], data["cell"])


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
    junction_c = _junction_field("Of any thermocouple, the reference too.")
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
        self.nominal, reading = course.nominal, comparisons.reading_column(course)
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
        field: Any = self.fields["ids"]
        field.choices = [(each.pk, f"No. {each.pk}: {each}") for each in course.valid]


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
    junction_c = _junction_field("Of any thermocouple, the reference too.")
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
        self._courses = {f"job_{each.job.pk}": each for each in comparison_runs.waiting()}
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
