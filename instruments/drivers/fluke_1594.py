import time
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import NUMBER, Bridge, BridgeSetup, Sample
from instruments.drivers.errors import LinkError, OverloadError, UnsupportedError
from instruments.drivers.settings import LinkSettings, setting

_NEW_READING = 16  # a bit of the operation status register


@dataclass(frozen=True)
class Fluke1594Settings(LinkSettings):
    timeout_s: float = settings.timeout(30.0)
    line_ending: str = settings.line_ending("CR LF")
    panel_current_ma: float = setting(
        1.0,
        "Current set at the panel (mA)",
        "No command for it is known. Choose the reference and enable the channel there too.",
        between=(0.001, 20),
    )
    poll_s: float = setting(0.2, "Time between polls (s)", between=(0, 5))


class Fluke1594(Bridge[Fluke1594Settings]):
    model = "Fluke 1594A/1595A"
    evidence = "Manual pages and one public driver. The current is set at the panel."
    selects_input = True
    Settings = Fluke1594Settings
    identity_form = r"FLUKE,159[45]A?,.*"

    _last_stamp = ""

    def _current_ma(self, asked_ma: float) -> float:
        panel_ma = self.settings.panel_current_ma
        if abs(asked_ma - panel_ma) > 0.002 * panel_ma:
            raise UnsupportedError(f"its current is set at the panel, to {panel_ma:g} mA")
        return panel_ma

    def _apply(self, setup: BridgeSetup) -> None:
        # The filter is a moving average, which would hide the scatter.
        self._send(f"CALC{setup.channel}:TYPE RAT", "SENS:AVER2 OFF", "INIT:CONT 1", "*CLS")

    def _read(self, setup: BridgeSetup) -> Sample:
        deadline = self.link.deadline()
        while time.monotonic() < deadline:
            # Fetching with no reading there would get no reply at all.
            if not int(self._ask("STAT:OPER?", r"\d+")[0]) & _NEW_READING:
                time.sleep(self.settings.poll_s)
                continue
            if int(self._ask("STAT:QUES:COND?", r"\d+")[0]):
                raise OverloadError("it calls its reading questionable: an open lead or overload")
            stamp = r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d"
            match = self._ask(f"FETC? {setup.channel}", rf"({NUMBER}),R,{setup.channel},({stamp})")
            # The flag is raised by any channel, so only the time shows that this one is new.
            if match[2] != self._last_stamp:
                self._last_stamp = match[2]
                return Sample(float(match[1]), "ratio", match[0])
        raise LinkError(f"no new reading on channel {setup.channel}; is it enabled at the panel?")
