"""The forms of a thermocouple at fixed points."""

from typing import Any

from django import forms

from calibration.observations import recording
from calibration.observations.forms import TableForm, junction_field
from calibration.observations.recording import Source
from calibration.thermocouple import workflow
from calibration.thermocouple.analysis import ICE, PROFILED
from calibration.thermocouple.types import EmfRow
from common.forms import Form, NoteField, NumberField, PastDayField
from common.refusals import refusing_bad_values
from instruments.models import Cell
from instruments.models.connected import voltmeters
from thermometry.by_comparison.analysis import ICE_WITHIN_C
from thermometry.files import columns

_MOST_ROWS = 500


class AnnealForm(Form):
    hot_h = NumberField(label="Hours at 1000 °C", min_value=0, max_value=100)
    overnight_h = NumberField(label="Hours at 450 °C", min_value=0, max_value=1000)
    measured_on = PastDayField(label="Ended on")
    departure = NoteField(label="Why it differs from the protocol", required=False)


class EmfForm(TableForm):
    """Asks for one emf, or for the table of an immersion profile."""

    emf_mv = NumberField(label="Emf (mV)", help_text="Corrected for the voltmeter's zero.")
    cell = forms.ModelChoiceField(Cell.objects.none(), empty_label=None)
    voltmeter = forms.ModelChoiceField(voltmeters().filter(in_service=True), label="Voltmeter")
    junction_c = junction_field("Empty for the ice bath; 0.01 for a water cell.", ICE_WITHIN_C)
    sections = {
        "Readings": ["emf_mv", "file", "table"],
        "Circumstances": ["cell", "voltmeter", "junction_c", "measured_on"],
    }

    def __init__(
        self, *args: Any, point: str, is_profile: bool | None = None, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        cell = self.fields["cell"]
        assert isinstance(cell, forms.ModelChoiceField), "it is declared above"
        cell.queryset = Cell.serving(point)
        self.fields["table"].initial = "immersion_cm,emf_mv\n"
        file = self.fields["file"]
        file.help_text = "Its columns: immersion_cm and emf_mv, in the order of reading."
        if is_profile is None:
            is_profile = point in PROFILED
        if is_profile:
            del self.fields["emf_mv"]
        else:
            del self.fields["file"]
            del self.fields["table"]
        if point == ICE:
            del self.fields["cell"]

    def rows(self, source: Source) -> list[EmfRow]:
        data = self.cleaned_data
        if "emf_mv" in data:
            return workflow.at_full_depth(data["emf_mv"], data.get("cell"))
        wanted = (
            columns.Column(("immersion_cm",), between=(-20, 100)),
            columns.Column(("emf_mv",)),
        )
        with refusing_bad_values():
            table = columns.read_columns(source.content, wanted)
        recording.require_few_rows(len(table["emf_mv"]), _MOST_ROWS)
        return workflow.profile(table["immersion_cm"], table["emf_mv"], data["cell"])
