import time
from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Bridge, BridgeSetup, Sample
from instruments.drivers.currents import matching_ma
from instruments.drivers.errors import OverloadError
from instruments.drivers.settings import LinkSettings, setting


@dataclass(frozen=True)
class Fluke1502Settings(LinkSettings):
    line_ending: str = settings.line_ending("CR")
    baud_rate: int = settings.baud_rate(2400)
    period_s: float = setting(1.0, "Time between its readings (s)", between=(0, 60))


class Fluke1502(Bridge[Fluke1502Settings]):
    model = "Fluke 1502A"
    evidence = "Manual pages. Its reply for an open probe is not known."
    gives_ratio = False
    Settings = Fluke1502Settings
    identity_form = r"(HART|FLUKE),1502A?,.*"

    def read_temperature(self) -> Sample:
        """The temperature by the probe coefficients in the readout, such as an oil bath's."""
        with self._talking():
            return self._fetch("C", "°C")

    def _greeting(self) -> Sequence[str]:
        # These switch off the echo, and readings that were not asked for.
        return ["DU=H", "SA=0", "LF=ON"]

    def _current_ma(self, asked_ma: float) -> float:
        return matching_ma(asked_ma, [0.5, 1.0])

    def _apply(self, setup: BridgeSetup) -> None:
        self._send("FI=0", "CU=1" if self._current_ma(setup.current_ma) == 1 else "CU=.5")

    def _read(self, setup: BridgeSetup) -> Sample:
        sample = self._fetch("O", "ohm")
        if sample.value <= 0:
            raise OverloadError(f"{sample.text!r} is no resistance: an open lead or overload")
        return sample

    def _fetch(self, letter: str, unit: str) -> Sample:
        self._send(f"U={letter}")
        # It answers with its latest reading, so asking sooner would repeat one.
        time.sleep(self.settings.period_s)
        return self._ask_sample("T", unit, rf"t: *(-?\d+\.\d+) {letter}(?: \d\d:\d\d:\d\d)?")
