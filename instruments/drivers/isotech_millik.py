import math
from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Bridge, BridgeSetup, Sample
from instruments.drivers.currents import matching_ma
from instruments.drivers.errors import OverloadError, UnsupportedError
from instruments.drivers.settings import LinkSettings

_CURRENTS = {1.0: "NORMAL", math.sqrt(2): "ROOT2"}
_LARGEST_OHM = 460  # above this it is a thermistor range, with 2 µA


@dataclass(frozen=True)
class MilliKSettings(LinkSettings):
    line_ending: str = settings.line_ending("CR")


class IsotechMilliK(Bridge[MilliKSettings]):
    model = "Isotech milliK"
    evidence = "Manual pages and two public drivers. Its digits and overload reply are not known."
    gives_ratio = False
    selects_input = True
    Settings = MilliKSettings
    identity_form = r"Isothermal Technology,milliK,.*"

    def _greeting(self) -> Sequence[str]:
        return ["MILLIK:REMOTE"]

    def _release(self) -> None:
        self._send("MILLIK:LOCAL")

    def _current_ma(self, asked_ma: float) -> float:
        return matching_ma(asked_ma, list(_CURRENTS))

    def _apply(self, setup: BridgeSetup) -> None:
        if setup.largest_ohm > _LARGEST_OHM:
            raise UnsupportedError(f"it measures platinum only up to {_LARGEST_OHM} Ω")
        self._send(
            f"SENSE:CHANNEL {setup.channel}",
            "SENSE:FUNCTION RESISTANCE",
            f"SENSE:RESISTANCE:RANGE {setup.largest_ohm:g}",
            "SENSE:RESISTANCE:WIRES 4",
            f"SENSE:CURRENT {_CURRENTS[self._current_ma(setup.current_ma)]}",
        )
        self._ask("SENS:RES:WIR?", "4")
        # The new current flows only from the next reading on.
        self._ask("READ?", ".+")

    def _read(self, setup: BridgeSetup) -> Sample:
        sample = self._ask_sample("READ?", "ohm")
        if not 0 < sample.value <= _LARGEST_OHM:
            raise OverloadError(f"{sample.text} is outside the range: an open lead or overload")
        return sample
