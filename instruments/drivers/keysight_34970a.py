from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Scanner
from instruments.drivers.errors import UnsupportedError
from instruments.drivers.settings import LinkSettings, setting


@dataclass(frozen=True)
class Keysight34970Settings(LinkSettings):
    baud_rate: int = settings.baud_rate(57600)
    slot: int = setting(1, "Slot of the multiplexer", "Others are left alone.", between=(1, 3))


class Keysight34970A(Scanner[Keysight34970Settings]):
    model = "Keysight 34970A"
    evidence = "Manual pages and public drivers. Its scan list must be empty."
    Settings = Keysight34970Settings
    identity_form = r"[^,]+,3497[02]A,.*"

    def _require_channel(self, channel: int) -> None:
        if channel // 100 != self.settings.slot or channel % 100 == 0:
            raise UnsupportedError(f"{channel} is not a channel of slot {self.settings.slot}")

    def _select(self, channels: Sequence[int]) -> None:
        # An exclusive close is the documented way to open all the others.
        first = channels[0] if channels else 100 * self.settings.slot + 1
        self._send(f"ROUT:CLOS:EXCL (@{first})")
        for channel in channels[1:]:
            self._send(f"ROUT:CLOS (@{channel})")
        if not channels:
            self._send(f"ROUT:OPEN (@{first})")
            self._ask(f"ROUT:OPEN? (@{first})", "1")
        for channel in channels:
            self._ask(f"ROUT:CLOS? (@{channel})", "1")
