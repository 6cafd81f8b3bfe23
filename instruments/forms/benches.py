"""A bench's instruments, wiring and pattern."""

import re
from typing import Any

from django import forms

from common.forms import ModelForm, NoteField
from instruments.drivers.base import Bridge
from instruments.forms.choices import offer_instruments
from instruments.models import Bench, EmfBench, Instrument, Resistor, Run

_INSTRUMENTS = ["name", "bridge", "scanner"]
_OIL_BATH = ["oil_bath", "oil_bath_c", "oil_bath_limit_k", "oil_bath_interval_s"]
_PATTERN = ["sets", "readings", "discarded", "deviation_limit_microhm", "moves_simulated"]
CHANNELS = r"\d{1,3}(?:[ ,]+\d{1,3})*"


def numbers_in(text: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d+", text)]


def _listed(channels: list[int]) -> str:
    return " ".join(map(str, channels))


def written(ports: dict[str, list[int]]) -> str:
    """The ports as the wiring field shows them. `ports_in` reads that text."""
    return "\n".join(f"{port}: {_listed(ports[port])}" for port in sorted(ports, key=int))


def ports_in(text: str) -> dict[str, list[int]]:
    ports: dict[str, list[int]] = {}
    for line in filter(str.strip, text.splitlines()):
        match = re.fullmatch(rf"\s*(\d{{1,3}})\s*:\s*({CHANNELS})\s*", line, re.ASCII)
        if not match or str(int(match[1])) in ports:
            raise forms.ValidationError(f"“{line}” is not a new port with its channels.")
        ports[str(int(match[1]))] = numbers_in(match[2])
    return ports


def _require_switchable(bench: Bench, bridge: Instrument, *, has_scanner: bool) -> None:
    """A channel that nothing switches would credit a reading to the wrong resistor or port."""
    driver = bridge.driver_class
    assert issubclass(driver, Bridge), "the field offers nothing else"
    switched = [bool(channels) for channels in bench.resistors.values()]
    if driver.selects_reference and (has_scanner or not all(switched)):
        raise forms.ValidationError(
            f"{bridge} chooses its own inputs. Use no scanner, and give each resistor its channel."
        )
    if not has_scanner and len(bench.ports) > 1 and not driver.selects_input:
        raise forms.ValidationError(f"Without a scanner, {bridge} has only one port.")
    if not has_scanner and any(switched) and not driver.selects_reference:
        raise forms.ValidationError(f"Without a scanner, the resistor of {bridge} is “direct”.")


def _is_measuring(bench: Bench) -> bool:
    """Whether a run or a scan has the bench. Both take its oil bath from it when they resume."""
    if bench.runs.filter(state__in=Run.ACTIVE).exists():
        return True
    return bench.bridge.scans.filter(state__in=Run.ACTIVE).exists()


class BenchForm(ModelForm):
    wiring = NoteField(
        label="Ports",
        help_text="One on each line, such as “1: 100” or, for a pair of cards, “1: 100 200”. The "
        "channels are the scanner's, or without one the bridge's own.",
    )

    class Meta(ModelForm.Meta):
        model = Bench
        fields = [*_INSTRUMENTS, *_OIL_BATH, *_PATTERN]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        bench = self.instance
        self.fields["wiring"].widget.attrs["rows"] = 8
        offer_instruments(self.fields["bridge"], able_to="rebalance", anneals_to_c=None)
        offer_instruments(self.fields["scanner"], able_to="select", anneals_to_c=None)
        offer_instruments(self.fields["oil_bath"], able_to="read_temperature", anneals_to_c=None)
        self.initial["wiring"] = written(bench.ports)
        self._resistors = {
            f"resistor_{resistor.pk}": resistor for resistor in Resistor.objects.all()
        }
        for name, resistor in self._resistors.items():
            wired = bench.resistors.get(str(resistor.pk))
            self.fields[name] = forms.RegexField(
                rf"^(?:direct|{CHANNELS})$",
                label=f"Channels of {resistor}",
                help_text="“direct” if it needs no switching; empty if it is not on this bench.",
                required=False,
                initial=None if wired is None else (_listed(wired) or "direct"),
            )
        self.sections = {
            "Instruments": _INSTRUMENTS,
            "Wiring": ["wiring", *self._resistors],
            "The resistors' oil bath": _OIL_BATH,
            "Pattern": _PATTERN,
        }

    def clean_wiring(self) -> dict[str, list[int]]:
        return ports_in(self.cleaned_data["wiring"])

    def clean(self) -> dict[str, Any] | None:
        data = self.cleaned_data
        bench = self.instance
        if bench.pk and _is_measuring(bench):
            raise forms.ValidationError("It cannot be changed while a measurement is under way.")
        bench.ports = data.get("wiring", {})
        bench.resistors = {
            str(resistor.pk): numbers_in(data[name])
            for name, resistor in self._resistors.items()
            if data.get(name)
        }
        self._check_wiring()
        self._check_instruments()
        return super().clean()

    def _check_wiring(self) -> None:
        bench = self.instance
        has_scanner = bool(self.cleaned_data.get("scanner"))
        wired = [*bench.ports.values(), *bench.resistors.values()]
        every_channel = [channel for channels in wired for channel in channels]
        if len(set(every_channel)) < len(every_channel):
            self.add_error("wiring", "A channel is wired twice.")
        elif not has_scanner and any(len(channels) > 1 for channels in wired):
            self.add_error("wiring", "Without a scanner, each has one channel of the bridge.")
        if len(bench.resistors) > 1 and not all(bench.resistors.values()):
            raise forms.ValidationError("A resistor that is not switched must be the only one.")
        if bridge := self.cleaned_data.get("bridge"):
            _require_switchable(bench, bridge, has_scanner=has_scanner)

    def _check_instruments(self) -> None:
        data = self.cleaned_data
        chosen = [data[name] for name in ("bridge", "scanner", "oil_bath") if data.get(name)]
        taken = {emf_bench.scanner for emf_bench in EmfBench.objects.all()}
        for other in Bench.objects.exclude(pk=self.instance.pk):
            taken.update(other.instruments)
        if len(set(chosen) - taken) < len(chosen):
            raise forms.ValidationError("An instrument can have only one use, on one bench.")
        if len({instrument.station for instrument in chosen}) > 1:
            raise forms.ValidationError("Its instruments must all be on one station.")
