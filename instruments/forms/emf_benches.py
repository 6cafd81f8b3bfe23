"""A thermocouple bench's instruments, wiring and pattern."""

from typing import Any

from django import forms

from common.forms import ModelForm, NoteField
from instruments.forms import benches
from instruments.measuring.emf_scan import LONGEST_CLOSURE_S
from instruments.models import Bench, EmfBench, Instrument, Run
from instruments.models.connected import drivers_of_kind

_PATTERN = ["readings", "interval_s", "settling_s", "cycles", "power_line_cycles"]
_LIMITS = ["deviation_limit_microv", "corrections_valid_h", "moves_simulated"]


class EmfBenchForm(ModelForm):
    shorted = forms.RegexField(
        rf"^{benches.CHANNELS}$",
        label="Shorted channels",
        help_text="Best two, such as “101 108”.",
    )
    wiring = NoteField(
        label="Ports",
        help_text="One on each line, with its channels in parallel: “1: 103 104 105”.",
    )
    sections = {
        "Instruments": ["name", "voltmeter", "scanner"],
        "Wiring": ["shorted", "hold_channel", "wiring"],
        "Pattern": [*_PATTERN, *_LIMITS],
    }

    class Meta(ModelForm.Meta):
        model = EmfBench
        fields = ["name", "voltmeter", "scanner", "hold_channel", *_PATTERN, *_LIMITS]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for kind in ("voltmeter", "scanner"):
            field: Any = self.fields[kind]
            field.queryset = Instrument.objects.filter(driver__in=drivers_of_kind(kind))
        self.initial["shorted"] = " ".join(map(str, self.instance.shorts))
        self.initial["wiring"] = benches.written(self.instance.ports)

    def clean_wiring(self) -> dict[str, list[int]]:
        return benches.ports_in(self.cleaned_data["wiring"])

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        bench = self.instance
        if bench.pk and bench.scans.filter(state__in=Run.ACTIVE).exists():
            raise forms.ValidationError("It cannot be changed while a measurement is under way.")
        if self.errors:
            return data
        bench.ports = data["wiring"]
        bench.shorts = benches.numbers_in(data["shorted"])
        wired = [channel for channels in bench.ports.values() for channel in channels]
        wired += [*bench.shorts, data["hold_channel"]]
        if len(set(wired)) < len(wired):
            self.add_error("wiring", "A channel has two uses.")
        # With automatic zeroing, a reading takes two integrations.
        reading_s = max(data["interval_s"], 2 * data["power_line_cycles"] / 50)
        if (closed_s := data["settling_s"] + data["readings"] * reading_s) > LONGEST_CLOSURE_S:
            self.add_error(
                "readings", f"A relay would be closed for {closed_s:.0f} s; the most is 60 s."
            )
        if Bench.objects.filter(scanner=data["scanner"]).exists():
            self.add_error("scanner", "It belongs to a bridge's bench.")
        if data["voltmeter"].station != data["scanner"].station:
            raise forms.ValidationError("Its instruments must both be on one station.")
        return super().clean()
