"""The calculator page."""

import re
from decimal import Decimal
from typing import Any, NamedTuple, TypedDict

import numpy as np
from django import forms
from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.forms.files import MOST_BYTES, FileForm
from calibration.models import Thermometer
from common import files, spreadsheets
from common.forms import NoteField, NumberField, choice_field
from common.pages import posted
from common.refusals import Refusal, refusing_bad_values
from desk import conversions
from desk.conversions import Conversion
from instruments.models.thermometers import type_choices
from thermometry import formatting, scales, units
from thermometry._arrays import Array, RangeError
from thermometry.by_comparison.curves import PRT
from thermometry.files import notes
from thermometry.files.layout import Layout
from thermometry.files.table import read_table

MOST_ROWS = 50_000
_READING = "reading"
_NEGATIVE = re.compile(r"-[0-9]+(\.[0-9]+)?")


class _Converted(NamedTuple):
    readings: Array  # in Ω or mV
    temperatures_c: Array


class _Answer(TypedDict):
    """One converted value, as the page shows it."""

    conversion: Conversion
    reading: str
    temperatures: list[str]  # in each unit


class _ConvertedFile(TypedDict):
    """The user's table, with one column added."""

    header: list[str]
    rows: list[list[object]]
    notes: list[str]


class ConversionForm(FileForm):
    purpose = "calculator"
    meanings = {
        "resistance_ohm": "Resistance (Ω)",
        "emf_mv": "Emf (mV)",
        "t90_c": "t90 (°C)",
        "t68_c": "t68 (°C)",
    }
    calibration = forms.ChoiceField()
    coefficients = NoteField(
        label="Coefficients, if they are not on file",
        required=False,
        help_text="One on each line, such as “a8 = -1.2e-4”. ITS-90: r_tpw_ohm and NIST's names. "
        "IPTS-68: r0_ohm, alpha, delta, a4, c4. PRT: r0_ohm, and any of a, b, c. Thermocouple: "
        "none, or in mV d0, d1… of its deviation, or a0, a1… of its whole function.",
    )
    given = forms.ChoiceField(
        label="What is given",
        choices=[
            (_READING, "Resistance (Ω) or emf (mV)"),
            *((key, f"Temperature ({symbol})") for key, symbol in units.SYMBOLS.items()),
        ],
    )
    value = NumberField(required=False)
    junction_c = NumberField(
        label="A thermocouple's reference junction (°C)",
        required=False,
        help_text="0 °C if left empty.",
        min_value=-50,
        max_value=200,
    )
    sections = {
        "Thermometer": ["calibration", "junction_c", "coefficients"],
        "One value, or a file": ["given", "value", "file", "pasted"],
    }
    sometimes_required = ("coefficients", "value", "file", "pasted")

    def __init__(self, *args: Any, on_file: dict[str, Conversion], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.on_file = on_file
        typed = [(scale, f"SPRT on the {scale}") for scale in scales.YEARS]
        typed.append((PRT, "Industrial PRT"))
        typed += [(key, f"{name} thermocouple") for key, name in type_choices()]
        listed = [(key, conversion.title) for key, conversion in on_file.items()]
        groups = [("On file", listed)] if listed else []
        groups.append(("With typed coefficients", typed))
        choice_field(self, "calibration").choices = groups
        self.fields["file"].help_text = "With a column resistance_ohm or emf_mv; or t90_c or t68_c."

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        has_file = data.get("file") or data.get("pasted", "").strip()
        if data.get("value") is not None and has_file:
            self.add_error("value", "A file is given too. Give only one of them.")
        elif data.get("value") is None and "value" not in self.errors:
            if has_file or data.get("kept_content") or "file" in self.errors:
                return super().clean()
            self.add_error("value", "Enter a value, or choose a file.")
        return None

    def conversion(self) -> Conversion:
        key = self.cleaned_data["calibration"]
        text = self.cleaned_data["coefficients"]
        if key in self.on_file and text:
            raise Refusal("A calibration on file is chosen, so clear these.", field="coefficients")
        with refusing_bad_values(field="coefficients"):
            conversion = self.on_file.get(key) or conversions.typed(key, text)
        if self.cleaned_data["junction_c"] and not conversion.couple:
            raise Refusal("Only a thermocouple has one.", field="junction_c")
        return conversion


@requires(Permission.VIEW)
def convert(request: StaffRequest) -> HttpResponse:
    lab_id = request.GET.get("thermometer", "").replace("\0", "").strip()
    thermometer = Thermometer.objects.filter(lab_id__iexact=lab_id[:20]).first()
    own = dict(conversions.on_file(thermometer)) if thermometer else {}
    form = ConversionForm(
        posted(request), request.FILES or None, on_file=own | dict(conversions.references())
    )
    context = {"form": form, "title": "Calculator", "submit": "Calculate", "lab_id": lab_id}
    context |= {"thermometer": thermometer, "has_own": bool(own)}
    try:
        if form.is_valid() and not form.content:
            context["answer"] = _of_a_value(form)
        elif form.is_valid():
            converted = _of_a_file(form)
            context["looked"] = converted
            if "download" in request.POST and not form.is_remembered:
                form.remember()
                return _as_csv(converted, form.name)
    except Refusal as refusal:
        form.add_error(refusal.field, refusal.message)
    return render(request, "desk/calculator.html", context)


def _converted(form: ConversionForm, conversion: Conversion, given: Array) -> _Converted:
    junction_c = form.cleaned_data["junction_c"] or 0.0
    if form.cleaned_data["given"] == _READING:
        return _Converted(given, conversion.temperatures_c(given, junction_c))
    return _Converted(conversion.readings(given, junction_c), given)


def _of_a_value(form: ConversionForm) -> _Answer:
    conversion = form.conversion()
    unit = form.cleaned_data["given"]
    given = np.array([form.cleaned_data["value"]])
    if unit not in (_READING, "C"):
        given = units.from_kelvin(units.to_kelvin(given, unit), "C")
    with refusing_bad_values(field="value"):
        converted = _converted(form, conversion, given)
    reading = float(converted.readings[0])
    t_k = units.to_kelvin(float(converted.temperatures_c[0]), "C")
    return {
        "conversion": conversion,
        "reading": f"{formatting.fixed(reading, 8)} {'mV' if conversion.couple else 'Ω'}",
        "temperatures": [
            f"{formatting.fixed(units.from_kelvin(t_k, key), 6)} {symbol}"
            for key, symbol in units.SYMBOLS.items()
        ],
    }


def _of_a_file(form: ConversionForm) -> _ConvertedFile:
    conversion = form.conversion()
    unit = form.cleaned_data["given"]
    is_reading = unit == _READING
    source = conversion.reading_column if is_reading else conversion.temperature_column
    added = conversion.temperature_column if is_reading else conversion.reading_column
    with refusing_bad_values(field="file"), notes.collected() as file_notes:
        if unit not in (_READING, "C"):
            raise ValueError(
                f"a file's unit is in its heading, such as “{source[:3]} (K)”: choose °C"
            )
        layout = None
        if form.chosen:
            only_source = [name if name == source else "" for name in form.chosen.columns]
            layout = Layout(only_source, form.chosen.first_row)
        table = read_table(form.content, [source], MOST_BYTES, MOST_ROWS, layout=layout)
        given = np.array(table.numbers([source])[source], dtype=np.float64)
        try:
            converted = _converted(form, conversion, given)
        except RangeError as error:
            raise ValueError(f"row {table.rows[error.index].number}: {error}") from None
    values = converted.temperatures_c if is_reading else converted.readings
    decimals = 7 if is_reading else 9
    rows: list[list[object]] = [
        [*row.cells, None if np.isnan(value) else round(value, decimals)]
        for row, value in zip(table.rows, values.tolist(), strict=True)
    ]
    return {"header": [*table.header, added], "rows": rows, "notes": file_notes}


def _for_export(cell: object) -> object:
    """A negative number left as text would get the apostrophe that guards against formulas."""
    if isinstance(cell, str) and _NEGATIVE.fullmatch(cell):
        return Decimal(cell)
    return cell


def _as_csv(converted: _ConvertedFile, name: str) -> HttpResponse:
    rows = [[_for_export(cell) for cell in converted["header"]]]
    rows += [[_for_export(cell) for cell in row] for row in converted["rows"]]
    if converted["notes"]:
        rows[0].append("note")
        rows[1].append("; ".join(converted["notes"]))
    content = spreadsheets.written(rows, "csv")
    kind = spreadsheets.CONTENT_TYPES["csv"]
    return files.download(content, f"{name.rpartition('.')[0]}-converted.csv", kind)
