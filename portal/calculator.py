"""The end user's total uncertainty (NIST SP 250-81 section 7.6). It reads nothing stored."""

from typing import Any

import numpy as np
from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from accounts.access import public
from common.charts import Line, line_chart
from common.forms import Form, NumberField
from thermometry import formatting, uncertainty, units

_CONTRIBUTION_LABELS = {
    "calibration": "Calibration",
    "tpw": "Your TPW",
    "drift": "Drift",
    "readout": "Readout",
    "resistor": "Resistor",
    "total": "Total",
}
# These are in the order of the arguments of `uncertainty.end_user_mk`.
_UNCERTAINTY_FIELDS = ("calibration_mk", "tpw_mk", "drift_mk", "readout_ppm", "resistor_ppm")
_RANGE_K = (13.8033, 1235.15)
_CHART_POINTS = 101
_POINTS_PER_TABLE_ROW = 10


def _uncertainty_field(label: str, help_text: str, required: bool = False) -> NumberField:
    return NumberField(
        label=label, help_text=help_text, required=required, min_value=0, max_value=1e5
    )


class CalculatorForm(Form):
    calibration_mk = _uncertainty_field(
        "Calibration (mK)",
        "The largest U of your subrange, from the report. If its k is below 2, scale it up to 2.",
        required=True,
    )
    tpw_mk = _uncertainty_field("Your water triple point (mK)", "Of the R(TPW) that you divide by.")
    drift_mk = _uncertainty_field("Drift (mK)", "Of R(TPW), since you last measured it.")
    readout_ppm = _uncertainty_field("Readout (ppm)", "Of the ratio of two resistances.")
    resistor_ppm = _uncertainty_field(
        "Reference resistor (ppm)", "Its change since you measured R(TPW)."
    )
    lowest = NumberField(label="From")
    highest = NumberField(label="To")
    unit = forms.ChoiceField(choices=list(units.SYMBOLS.items()), required=False)
    sections = {
        "Expanded uncertainties, k = 2": _UNCERTAINTY_FIELDS,
        "Temperatures": ["lowest", "highest", "unit"],
    }
    sometimes_required = ("unit",)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["unit"] = data.get("unit") or "C"
        low, high = (round(units.from_kelvin(limit_k, data["unit"]), 4) for limit_k in _RANGE_K)
        for name in ("lowest", "highest"):
            if name in data and not low <= data[name] <= high:
                self.add_error(
                    name, f"SPRTs serve from {low} to {high} {units.SYMBOLS[data['unit']]}."
                )
        if not self.errors and data["lowest"] > data["highest"]:
            self.add_error("highest", "This is below the first.")
        return data


@public
def calculator(request: HttpRequest) -> HttpResponse:
    form = CalculatorForm(request.GET or None)
    context: dict[str, object] = {"form": form}
    if form.is_valid():
        context |= _results(form.cleaned_data)
    return render(request, "portal/calculator.html", context)


def _results(data: dict[str, Any]) -> dict[str, object]:
    """The page's table, and its chart unless only one temperature was asked for."""
    unit = data["unit"]
    uncertainties = [data[name] or 0.0 for name in _UNCERTAINTY_FIELDS]
    is_span = data["highest"] - data["lowest"] > 1e-3
    temperatures = np.linspace(data["lowest"], data["highest"], _CHART_POINTS if is_span else 1)
    contributions_mk = uncertainty.end_user_mk(units.to_kelvin(temperatures, unit), *uncertainties)
    lines = [
        Line(_CONTRIBUTION_LABELS[name], values_mk.tolist(), is_main=name == "total")
        for name, values_mk in contributions_mk.items()
    ]
    total_mk = contributions_mk["total"].tolist()

    symbol = units.SYMBOLS[unit]
    temperature_label = f"Temperature / {symbol}"
    headings = [
        temperature_label,
        *(f"{label} / mK" for label in _CONTRIBUTION_LABELS.values()),
        f"Total / {symbol}",
    ]
    rows = [
        [
            formatting.plain(round(temperatures[index], 4)),
            *(formatting.uncertainty(line.y[index]) for line in lines),
            formatting.uncertainty(units.difference_in(total_mk[index], unit)),
        ]
        for index in range(0, len(temperatures), _POINTS_PER_TABLE_ROW)
    ]
    chart = ""
    if is_span:
        drawn_lines = [line for line in lines if any(line.y) or line.is_main]
        chart = line_chart(temperatures.tolist(), drawn_lines, temperature_label, "U / mK")
    return {"chart": chart, "headings": headings, "rows": rows}
