from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Controller, Sample, require_taken
from instruments.drivers.settings import LinkSettings

# Labels and spacing vary between models. The unit must be C: the same digits in F would do harm.
_CELSIUS = r"(?i){}: *(-?\d+\.?\d*) *C"


@dataclass(frozen=True)
class HartSettings(LinkSettings):
    pause_s: float = settings.pause(0.5)
    line_ending: str = settings.line_ending("CR")
    baud_rate: int = settings.baud_rate(2400)


class FlukeHart(Controller[HartSettings]):
    model = "Fluke/Hart bath or furnace"
    evidence = "Manuals of the 9116A, 7341, 6331 and others; the 9114, 9115 and 7312 are assumed."
    Settings = HartSettings
    identity_query = "*ver"
    identity_form = r"ver\.\w+,.*"

    def _greeting(self) -> Sequence[str]:
        # These switch off the echo, and readings that were not asked for.
        return ["du=h", "sa=0", "lf=on"]

    def _read_temperature(self) -> Sample:
        return self._ask_sample("t", "°C", _CELSIUS.format("t"))

    def _read_setpoint(self) -> Sample:
        return self._ask_sample("s", "°C", _CELSIUS.format("set"))

    def _set_temperature(self, setpoint_c: float, rate_c_per_min: float | None) -> None:
        self._read_setpoint()  # makes sure of the unit before anything is changed
        if rate_c_per_min is None:
            self._send("sc=of")
        else:
            self._send(f"sr={rate_c_per_min:.3f}", "sc=on")
            taken = float(self._ask("sr", _CELSIUS.format("srat") + "/min")[1])
            require_taken("rate", rate_c_per_min, taken, within=0.051)
            self._ask("sc", "(?i)scan: *ON")
        self._send(f"s={setpoint_c:.2f}")
