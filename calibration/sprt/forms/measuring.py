"""The forms of steps 2 and 3."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypedDict

from django import forms
from django.db.models import QuerySet

from calibration.forms.files import FileForm
from calibration.models import Measurement
from calibration.sprt.workflow.entries import Entry
from calibration.sprt.workflow.uploads import ResultsFile
from common.forms import Form, NoteField, NumberField, PastDayField, ReasonForm, choice_field
from common.refusals import refusing_bad_values
from instruments.models import Cell, CheckSprt, Equipment, Resistor
from instruments.models.connected import bridges
from thermometry import its90, sprt
from thermometry.its90.fixed_points import scale_point
from thermometry.sprt.measurements import CURRENT_RANGE_MA, RESISTANCE_RANGE_OHM

_READINGS = ["resistance_1_ohm", "current_1_ma", "resistance_2_ohm", "current_2_ma"]
_AS_READ = ("as_read", "As read: apply the cell's corrections")


def _current(label: str, **options: Any) -> NumberField:
    low, high = CURRENT_RANGE_MA
    return NumberField(label=label, min_value=low, max_value=high, **options)


def _resistance(label: str, **options: Any) -> NumberField:
    low, high = RESISTANCE_RANGE_OHM
    return NumberField(label=label, min_value=low, max_value=high, **options)


class CellField(forms.ModelChoiceField):
    def __init__(self, cells: QuerySet[Cell], **options: Any) -> None:
        only = cells.first() if cells.count() == 1 else None
        super().__init__(cells, initial=only, empty_label=None if only else "Choose", **options)

    def label_from_instance(self, obj: Any) -> str:
        return f"{obj}, {its90.FIXED_POINTS[obj.point].description}"


class EnteredCircumstances(TypedDict):
    """The arguments that an `Entry` and a `ResultsFile` share."""

    already_corrected: bool
    measured_on: date
    resistor: Resistor | None
    bridge: Equipment | None


class Circumstances(Form):
    corrections = forms.ChoiceField(
        label="The resistances are",
        choices=[
            _AS_READ,
            ("corrected", "Already corrected to the defined temperature: apply none"),
        ],
        help_text="Hydrostatic head, gas pressure and external self-heating.",
        widget=forms.RadioSelect,
    )
    measured_on = PastDayField()
    resistor = forms.ModelChoiceField(
        Resistor.objects.filter(in_service=True),
        label="Reference resistor",
        required=False,
        empty_label="Not recorded",
    )
    bridge = forms.ModelChoiceField(
        bridges().filter(in_service=True).exclude(instrument__simulated=True),
        required=False,
        empty_label="Not recorded",
    )

    def circumstances(self) -> EnteredCircumstances:
        data = self.cleaned_data
        return {
            "already_corrected": data["corrections"] != "as_read",
            "measured_on": data["measured_on"],
            "resistor": data["resistor"],
            "bridge": data["bridge"],
        }


class EntryForm(Circumstances):
    resistance_1_ohm = _resistance("Resistance (Ω)")
    current_1_ma = _current("Current (mA)", help_text="0 for a value already at zero power.")
    resistance_2_ohm = _resistance("Second resistance (Ω)", required=False)
    current_2_ma = _current("Second current (mA)", required=False)
    confirmed = forms.BooleanField(label="I have checked it, and it is right", required=False)
    asked_on_refusal = ("confirmed",)
    sections = {
        "Readings": [*_READINGS, "confirmed"],
        "Circumstances": ["corrections", "check_sprt", "cell", "resistor", "bridge", "measured_on"],
    }

    def __init__(self, *args: Any, point: str, cell: Cell | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["cell"] = CellField(
            Cell.objects.filter(pk=cell.pk) if cell else Cell.serving(point)
        )
        if point == "Ga":
            # Gallium's two points are 2 mK apart, so "the defined temperature" would be a guess.
            corrected = [
                (gallium.name, f"Already corrected to the {gallium.description}, {gallium.t90_k} K")
                for gallium in (its90.FIXED_POINTS["Ga"], its90.FIXED_POINTS["GaTP"])
            ]
            choice_field(self, "corrections").choices = [_AS_READ, *corrected]
        self.fields["resistance_1_ohm"].widget.attrs["autofocus"] = True

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        if data.get("resistance_2_ohm") is not None and "current_2_ma" in data:
            if data["current_2_ma"] is None:
                self.add_error("current_2_ma", "Give the current of the second resistance.")
            elif data["current_2_ma"] == data.get("current_1_ma"):
                self.add_error("current_2_ma", "This must differ from the first current.")
        return super().clean()

    def entry(self) -> Entry:
        data = self.cleaned_data
        cell = data["cell"]
        # At gallium, the choice of corrections names the point that they were made to.
        point = data["corrections"] if data["corrections"] in its90.FIXED_POINTS else cell.point
        first_ohm, first_ma, second_ohm, second_ma = (data[name] for name in _READINGS)
        with refusing_bad_values():
            readings = [sprt.Reading(point, first_ohm, first_ma)]
            if second_ohm is not None:
                readings.append(sprt.Reading(point, second_ohm, second_ma))
        return Entry(readings, cell, confirmed=data["confirmed"], **self.circumstances())


def like_last_time(last: Measurement | None, usual_ma: Sequence[float]) -> dict[str, Any]:
    """Starting values for an EntryForm: everything but the resistances."""
    last_ma = last.with_corrections().currents_ma if last else ()
    currents_ma = last_ma or usual_ma
    return {
        "current_1_ma": currents_ma[0],
        "current_2_ma": currents_ma[-1] if len(currents_ma) > 1 else usual_ma[-1],
        "corrections": "corrected" if last and last.already_corrected else "as_read",
        "resistor": last.resistor_id if last else None,
        "bridge": last.bridge_id if last else None,
    }


class PointForm(EntryForm):
    without_check_sprt = forms.BooleanField(
        label="Measured without a check SPRT. The report will say so.", required=False
    )


class RetypeForm(EntryForm):
    reason = NoteField(help_text="The mistyped result stays on the job's page, with this.")

    def __init__(self, *args: Any, wrong: Measurement, **kwargs: Any) -> None:
        super().__init__(*args, point=scale_point(wrong.point), cell=wrong.cell, **kwargs)
        self.fields["measured_on"].disabled = True
        # Its equipment may have been retired since.
        for name, pk in (("resistor", wrong.resistor_id), ("bridge", wrong.bridge_id)):
            field = self.fields[name]
            assert isinstance(field, forms.ModelChoiceField)
            assert field.queryset is not None
            field.queryset |= field.queryset.model.objects.filter(pk=pk)


class OpeningForm(EntryForm):
    def __init__(self, *args: Any, point: str, **kwargs: Any) -> None:
        super().__init__(*args, point=point, **kwargs)
        self.fields["check_sprt"] = forms.ModelChoiceField(
            CheckSprt.serving(point), label="Check SPRT", empty_label=None
        )


class AnnealForm(Form):
    temperature_c = NumberField(label="Temperature (°C)", min_value=0, max_value=10_000)
    duration_h = NumberField(label="Time at that temperature (h)", min_value=0.01, max_value=1000)
    consent = forms.CharField(
        label="Who at the customer agreed to annealing", max_length=200, required=False
    )
    departure = NoteField(
        label="Reason for a departure from the protocol",
        help_text="It is printed on the report.",
        required=False,
    )
    sometimes_required = ("consent",)


class CallForm(Form):
    spoke_to = forms.CharField(label="Who was called", max_length=200)
    agreed = NoteField(label="What was agreed")


class UploadForm(FileForm, Circumstances):
    purpose = "results"
    meanings = {
        "point": "Point",
        "resistance_ohm": "Resistance (Ω)",
        "ratio": "Ratio to the resistor",
        "current_ma": "Current (mA)",
        "immersion_cm": "Immersion (cm)",
        "pressure_kpa": "Pressure (kPa)",
        "t90_c": "t90 (°C)",
    }
    point = forms.ChoiceField(label="Point, if the file has no column for it", required=False)
    current_ma = _current(
        "Current (mA), if the file has no column for it",
        help_text="0 for values already at zero power.",
        required=False,
    )
    waiver_reason = NoteField(
        label="Waiver for redundant points that the file lacks",
        help_text="The reason is printed on the report.",
        required=False,
    )
    sections = {
        "Results": ["file", "pasted", "corrections", "point", "current_ma", "waiver_reason"]
    }
    sometimes_required = ("file", "pasted", "point", "current_ma")

    def __init__(self, *args: Any, points: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["file"].help_text = (
            "CSV or a workbook, with the columns point and resistance_ohm, one row per result, in "
            "measuring order. For any other file, choose the columns in the preview."
        )
        offered = ["TPW", *points]
        if "Ga" in points:
            offered.append("GaTP")
        choice_field(self, "point").choices = [
            ("", "It has one"),
            *((name, name) for name in offered),
        ]
        # The points at which there is a choice of cells.
        self._points = [point for point in ("TPW", *points) if Cell.serving(point).count() > 1]
        for point in self._points:
            self.fields[f"cell_{point}"] = CellField(
                Cell.serving(point), label=f"{point} cell", required=False
            )
        self.sections = {**self.sections, "Circumstances": list(self.fields)}

    def results_file(self) -> ResultsFile:
        data = self.cleaned_data
        return ResultsFile(
            self.name,
            self.content,
            current_ma=data["current_ma"],
            cells={point: data[f"cell_{point}"] for point in self._points if data[f"cell_{point}"]},
            waiver_reason=data["waiver_reason"],
            layout=self.chosen,
            point=data["point"],
            **self.circumstances(),
        )


class MeasureAgainForm(ReasonForm):
    points = forms.MultipleChoiceField(
        label="Points to measure again",
        help_text="With all of them, a new run starts. Otherwise every R(TPW) still counts.",
        widget=forms.CheckboxSelectMultiple,
    )
    field_order = ["points", "reason"]

    def __init__(self, *args: Any, measured: Sequence[str], **kwargs: Any) -> None:
        super().__init__(*args, initial={"points": measured}, **kwargs)
        choice_field(self, "points").choices = [(point, point) for point in measured]
