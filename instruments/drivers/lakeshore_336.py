from collections.abc import Sequence
from dataclasses import dataclass, replace

from instruments.drivers import settings
from instruments.drivers.base import NUMBER, Controller, Sample, require_taken
from instruments.drivers.errors import OverloadError
from instruments.drivers.settings import LinkSettings, setting
from thermometry.its90.fixed_points import ZERO_CELSIUS_K


@dataclass(frozen=True)
class LakeShoreSettings(LinkSettings):
    pause_s: float = settings.pause(0.05)
    baud_rate: int = settings.baud_rate(57600)
    framing: str = settings.framing("7O1")
    sensor_input: str = setting(
        "A", "Control input", "Its units must be kelvins.", choices=("A", "B", "C", "D")
    )
    output: int = setting(1, "Output", "Set its heater range at the panel.", between=(1, 4))


class LakeShore336(Controller[LakeShoreSettings]):
    model = "Lake Shore 336"
    evidence = "The maker's own driver. The width of its numbers is unconfirmed."
    Settings = LakeShoreSettings
    identity_form = r"LSCI,MODEL336,.*"

    def _greeting(self) -> Sequence[str]:
        # An empty line ends whatever half a command it may hold.
        return [""]

    def _read_temperature(self) -> Sample:
        sample = self._kelvins(f"KRDG? {self.settings.sensor_input}")
        # A faulty input reads as zero.
        if status := int(self._ask(f"RDGST? {self.settings.sensor_input}", r"\d+")[0]):
            raise OverloadError(f"its input is not valid (status {status})")
        return sample

    def _read_setpoint(self) -> Sample:
        return self._kelvins(f"SETP? {self.settings.output}")

    def _kelvins(self, query: str) -> Sample:
        """Ask for a temperature that comes in kelvins, and give it in °C."""
        sample = self._ask_sample(query, "°C")
        return replace(sample, value=sample.value - ZERO_CELSIUS_K)

    def _set_temperature(self, setpoint_c: float, rate_c_per_min: float | None) -> None:
        output = self.settings.output
        ramping = 0 if rate_c_per_min is None else 1
        self._send(f"RAMP {output},{ramping},{rate_c_per_min or 0:.3f}")
        taken = float(self._ask(f"RAMP? {output}", rf"{ramping}, ?({NUMBER})")[1])
        if rate_c_per_min is not None:
            require_taken("rate", rate_c_per_min, taken, within=0.051)
        self._send(f"SETP {output},{setpoint_c + ZERO_CELSIUS_K:.3f}")
