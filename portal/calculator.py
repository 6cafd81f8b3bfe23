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

_PARTS = {
    "calibration": "Calibration",
    "tpw": "Your TPW",
    "drift": "Drift",
    "readout": "Readout",
    "resistor": "Resistor",
    "total": "Total",
}
_SIZES = ("calibration_mk", "tpw_mk", "drift_mk", "readout_ppm", "resistor_ppm")
_RANGE_K = (13.8033, 1235.15)


def _size(label: str, help_text: str, required: bool = False) -> NumberField:
    return NumberField(
        label=label, help_text=help_text, required=required, min_value=0, max_value=1e5
    )


class CalculatorForm(Form):
    calibration_mk = _size(
        "Calibration (mK)",
        "The largest U of your subrange, from the report. If its k is below 2, scale it up to 2.",
        True,
    )
    tpw_mk = _size("Your water triple point (mK)", "Of the R(TPW) that you divide by.")
    drift_mk = _size("Drift (mK)", "Of R(TPW), since you last measured it.")
    readout_ppm = _size("Readout (ppm)", "Of the ratio of two resistances.")
    resistor_ppm = _size("Reference resistor (ppm)", "Its change since you measured R(TPW).")
    lowest, highest = NumberField(label="From"), NumberField(label="To")
    unit = forms.ChoiceField(choices=list(units.SYMBOLS.items()), required=False)
    sections = {
        "Expanded uncertainties, k = 2": _SIZES,
        "Temperatures": ["lowest", "highest", "unit"],
    }
    sometimes_required = ("unit",)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        data["unit"] = data.get("unit") or "C"
        low, high = (round(units.from_kelvin(each, data["unit"]), 4) for each in _RANGE_K)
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
    context = {"form": form} | (_results(form.cleaned_data) if form.is_valid() else {})
    return render(request, "portal/calculator.html", context)


def _results(data: dict[str, Any]) -> dict[str, Any]:
    unit, sizes = data["unit"], [data[name] or 0.0 for name in _SIZES]
    is_span = data["highest"] - data["lowest"] > 1e-3
    temperatures = np.linspace(data["lowest"], data["highest"], 101 if is_span else 1)
    parts_mk = uncertainty.end_user_mk(units.to_kelvin(temperatures, unit), *sizes)
    lines = [Line(_PARTS[name], mk.tolist(), name == "total") for name, mk in parts_mk.items()]
    symbol = units.SYMBOLS[unit]
    rows = [
        [
            formatting.plain(round(temperatures[index], 4)),
            *(formatting.uncertainty(line.y[index]) for line in lines),
            formatting.uncertainty(units.difference_in(lines[-1].y[index], unit)),
        ]
        for index in range(0, len(temperatures), 10)
    ]
    drawn = [line for line in lines if any(line.y) or line.is_main]
    labels = (f"Temperature / {symbol}", "U / mK")
    return {
        "chart": is_span and line_chart(temperatures.tolist(), drawn, *labels),
        "headings": [labels[0], *(f"{each} / mK" for each in _PARTS.values()), f"Total / {symbol}"],
        "rows": rows,
    }
