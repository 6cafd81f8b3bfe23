from collections.abc import Sequence

from instruments.drivers.base import Scanner
from instruments.drivers.errors import InstrumentError, UnsupportedError
from instruments.drivers.settings import LinkSettings


class Hp3488A(Scanner[LinkSettings]):
    model = "HP 3488A"
    evidence = "A public driver that was written from the manual. Its timing is unconfirmed."
    Settings = LinkSettings
    identity_query = "ID?"
    identity_form = "HP3488A"

    def _require_channel(self, channel: int) -> None:
        if not 100 <= channel <= 599:
            raise UnsupportedError(f"{channel} is not a slot, 1 to 5, and two digits, such as 103")

    def _select(self, channels: Sequence[int]) -> None:
        self._send("RESET")
        if channels:
            self._send(f"CLOSE {','.join(map(str, channels))}")
        if error := int(self._ask("ERROR", r"\+?\d+")[0]):
            raise InstrumentError(f"it reports error {error} for channels {list(channels)}")
        for channel in channels:
            self._ask(f"VIEW {channel}", "CLOSED 0")
