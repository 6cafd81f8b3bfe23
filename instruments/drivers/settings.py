"""A driver's settings are a frozen dataclass, from which the equipment page makes its fields."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

LINE_ENDINGS = {"LF": "\n", "CR": "\r", "CR LF": "\r\n"}


def setting(
    default: Any,
    label: str,
    note: str = "",
    *,
    choices: Sequence[Any] = (),
    between: tuple[float, float] = (0, 1e6),
) -> Any:
    metadata = {"label": label, "note": note, "choices": choices, "between": between}
    return field(default=default, metadata=metadata)


def line_ending(default: str) -> Any:
    return setting(default, "End of a command", choices=tuple(LINE_ENDINGS))


def timeout(default_s: float) -> Any:
    return setting(default_s, "Longest wait for a reply (s)", between=(0.05, 120))


def pause(default_s: float) -> Any:
    return setting(default_s, "Pause after a command (s)", between=(0, 10))


def baud_rate(default: int) -> Any:
    return setting(default, "Baud rate", "On a serial port.", between=(300, 921_600))


def framing(default: str) -> Any:
    return setting(default, "Serial framing", choices=("8N1", "8E1", "7O1", "7E1", "7E2"))


@dataclass(frozen=True)
class LinkSettings:
    timeout_s: float = timeout(5.0)
    pause_s: float = pause(0.0)
    line_ending: str = line_ending("LF")
    baud_rate: int = baud_rate(9600)
    framing: str = framing("8N1")
