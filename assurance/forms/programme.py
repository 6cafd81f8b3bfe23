"""The forms that set limits, place and lift holds, and mark a chart."""

from datetime import date
from typing import Any

from django import forms

from assurance import control_charts
from assurance.models import ChartMark
from assurance.parameters import SIGNALS, Parameter
from common.forms import (
    BoundedFileField,
    DayField,
    Form,
    NoteField,
    NumberField,
    PastDayField,
    model_choice_field,
)
from instruments.models import Cell, CheckSprt
from thermometry.assurance import RUN_RULES
from thermometry.files import columns


class RuleForm(Form):
    limit = NumberField(min_value=1e-6, max_value=1e6)
    months = forms.IntegerField(label="Interval (months)", min_value=1, max_value=120)
    waiver = NoteField(
        label="Why it does not apply",
        required=False,
        help_text="With a reason here, it is waived: it is never due, and holds nothing.",
    )

    def __init__(self, *args: Any, parameter: Parameter, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        unit = f" ({parameter.unit})" if parameter.unit else ""
        self.fields["limit"].label = f"{'Least' if parameter.is_minimum else 'Most'} allowed{unit}"
        if parameter.example is None:
            del self.fields["limit"]


class SignalsForm(Form):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, signal in SIGNALS.items():
            self.fields[name] = NumberField(label=signal.label, min_value=0.01, max_value=1000)


class HoldForm(Form):
    reason = NoteField()
    doubtful_from = PastDayField(
        label="Results may be wrong since",
        required=False,
        initial=None,
        help_text="With a day here, reports that rest on it cannot be approved meanwhile.",
    )


class ReleaseForm(Form):
    seen = forms.RegexField(r"^[\d ]*$", max_length=2000, widget=forms.HiddenInput)
    reason = NoteField(help_text="What was found, and why results can rest on it again.")
    until = DayField(label="Release it only until", required=False)
    sometimes_required = ("until",)


class SpanForm(Form):
    first = PastDayField(label="From")
    last = PastDayField(label="To")

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("first", date.min) > self.cleaned_data.get("last", date.max):
            self.add_error("last", "This is before the first day.")
        return super().clean()


class MarkForm(Form):
    def __init__(self, *args: Any, check_sprt: CheckSprt, kind: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._mark = ChartMark(check_sprt=check_sprt, kind=kind)
        charts = control_charts.charts_of(check_sprt)
        points = [dot.point for dot in reversed(charts.w.dots)]
        # For each kind of mark, the label and the choices of each of its fields.
        asked: dict[str, dict[str, tuple[str, Any]]] = {
            "bump": {"point": ("The last point before it", points)},
            "baseline": {"point": ("First point", points), "last": ("Last point", points)},
            "exclusion": {"point": ("Point", points)},
            "retraction": {"retracted": ("Mark", charts.marks)},
        }
        for name, (label, rows) in asked[kind].items():
            by_id: dict[str, Any] = {str(row.pk): row for row in rows}
            choices = [("", "Choose"), *((key, str(row)) for key, row in by_id.items())]
            self.fields[name] = forms.TypedChoiceField(
                label=label, choices=choices, coerce=by_id.__getitem__
            )
        if kind == "baseline":
            rules = {key: text.capitalize() for key, text in RUN_RULES.items()}
            del rules["beyond_limit"]
            self.fields["rules"] = forms.MultipleChoiceField(
                label="Besides a point beyond the limits, raise the alarm for",
                choices=rules.items(),
                initial=list(rules),
                required=False,
                widget=forms.CheckboxSelectMultiple,
            )
        self.fields["reason"] = NoteField()

    def mark(self) -> ChartMark:
        for name, value in self.cleaned_data.items():
            setattr(self._mark, name, value)
        return self._mark


class EarlierForm(Form):
    file = BoundedFileField(
        columns.MOST_BYTES,
        label="A CSV file or workbook",
        help_text="Its columns: date, w and r_tpw_ohm, corrected for head and pressure.",
    )
    current_ma = NumberField(
        label="At the current (mA)", min_value=0, max_value=100, help_text="0 for zero power."
    )
    cell = forms.ModelChoiceField(Cell.objects.none(), label="In the cell", required=False)

    def __init__(self, *args: Any, point: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        model_choice_field(self, "cell").queryset = Cell.serving(point)
