from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Sample, Voltmeter
from instruments.drivers.settings import LinkSettings, setting


@dataclass(frozen=True)
class Keysight34420Settings(LinkSettings):
    timeout_s: float = settings.timeout(15.0)
    framing: str = settings.framing("7E2")
    channel: int = setting(1, "Input", between=(1, 2))
    sends_remote: bool = setting(False, "Send SYST:REM first", "Its serial port may need this.")


class Keysight34420A(Voltmeter[Keysight34420Settings]):
    model = "Keysight 34420A"
    evidence = "Two public drivers. The form of a reading and its overload value are unconfirmed."
    Settings = Keysight34420Settings
    identity_form = r"[^,]+,34420A,.*"

    def _greeting(self) -> Sequence[str]:
        return ["SYST:REM"] if self.settings.sends_remote else []

    def _apply(self, range_v: float, power_line_cycles: float) -> None:
        channel = self.settings.channel
        self._send(f"ROUT:TERM FRON{channel}", f"CONF:VOLT:DC {range_v:g}, MAX, (@FRONt{channel})")
        # This comes after CONF, which sets the integration time from the resolution.
        self._send(f"SENS:VOLT:DC:NPLC {power_line_cycles:g}")

    def _read(self) -> Sample:
        return self._ask_sample("READ?", "V", r"([+-]?\d+\.?\d*E[+-]\d\d)")
