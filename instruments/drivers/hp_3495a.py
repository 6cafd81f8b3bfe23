from collections.abc import Sequence
from dataclasses import dataclass

from instruments.drivers import settings
from instruments.drivers.base import Scanner
from instruments.drivers.errors import UnsupportedError
from instruments.drivers.settings import LinkSettings, setting


@dataclass(frozen=True)
class Hp3495Settings(LinkSettings):
    pause_s: float = settings.pause(0.05)
    line_ending: str = settings.line_ending("CR")
    clear_command: str = setting("C", "Command that opens everything")
    execute_command: str = setting("E", "Command that carries out the rest")


class Hp3495A(Scanner[Hp3495Settings]):
    model = "HP 3495A"
    evidence = "Nothing. It only listens, so only a bridge's reading can show that it switched."
    Settings = Hp3495Settings

    def _identify(self) -> str:
        self._send("")
        return "The address takes data. A 3495A never answers, so that does not show what is there."

    def _require_channel(self, channel: int) -> None:
        if not 0 <= channel <= 79:
            raise UnsupportedError(f"its channels are 0 to 79, not {channel}")

    def _select(self, channels: Sequence[int]) -> None:
        if len({channel // 10 for channel in channels}) < len(channels):
            raise UnsupportedError("only one relay of each decade can be closed")
        # Nothing would show a dropped link, so each switching gets a new one.
        self.link.open()
        numbers = "".join(f"{channel:02}" for channel in channels)
        self._send(f"{self.settings.clear_command}{numbers}{self.settings.execute_command}")
