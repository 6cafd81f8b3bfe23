"""The forms of the pages about a job's uncertainty."""

from collections.abc import Mapping

from django import forms

from calibration.sprt.uncertainty_study import Study
from calibration.sprt.workflow import monte_carlo
from common.forms import Form, NumberField
from thermometry.its90.fixed_points import ZERO_CELSIUS_K
from thermometry.uncertainty.trials import DRAWS_RANGE


class WhatIfForm(Form):
    """It is always bound. What `query` leaves out asks about doubling the largest input."""

    input = forms.ChoiceField()
    factor = NumberField(label="Multiply its uncertainty by", min_value=0, max_value=1000)

    def __init__(self, query: Mapping[str, object], study: Study) -> None:
        names = study.largest_first()
        low_c, high_c = (round(end_k - ZERO_CELSIUS_K, 6) for end_k in study.range_k)
        defaults = {"input": names[0], "factor": "2", "t90_c": f"{study.peak_c(names[0]):g}"}
        super().__init__({**defaults, **query})
        self.fields["input"] = forms.ChoiceField(choices=[(name, name) for name in names])
        self.fields["t90_c"] = NumberField(label="At (°C)", min_value=low_c, max_value=high_c)


class MonteCarloForm(Form):
    draws = forms.IntegerField(
        initial=1_000_000, min_value=DRAWS_RANGE[0], max_value=monte_carlo.MOST_DRAWS
    )
    seed = forms.IntegerField(
        initial=1, min_value=0, max_value=2**31 - 1, help_text="One seed always gives one result."
    )
    percent = NumberField(
        label="Coverage probability (%)", initial=95.0, min_value=68, max_value=99.9
    )
    digits = forms.TypedChoiceField(
        label="Digits of the uncertainty that matter", choices=[(2, "2"), (1, "1")], coerce=int
    )
