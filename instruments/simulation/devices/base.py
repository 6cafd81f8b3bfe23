import re
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar

from instruments.simulation import operator
from instruments.simulation.world import World

_Method = TypeVar("_Method", bound=Callable[..., str | None])
NUMBER = r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,2})?)"


def on(pattern: str) -> Callable[[_Method], _Method]:
    """Mark a method as a command. It takes the pattern's groups, and returns any reply."""

    def mark(method: _Method) -> _Method:
        method.pattern = re.compile(pattern, re.IGNORECASE | re.ASCII)  # type: ignore[attr-defined]
        return method

    return mark


class Device:
    model: ClassVar[str]
    reply_ending: ClassVar[str] = "\r\n"
    accepted: ClassVar[str] = ""  # commands that are understood, and have no simulated effect

    def __init__(self, world: World) -> None:
        self.world = world
        self.overloaded = False
        self.busy_s = 0.0  # simulated time that the last command takes to answer
        self.ignored: list[str] = []  # the last commands that it did not understand
        methods: list[Any] = [getattr(type(self), name, None) for name in dir(type(self))]
        self._methods = [method for method in methods if hasattr(method, "pattern")]

    def split(self, received: bytes) -> tuple[list[bytes], bytes]:
        """The whole messages, and the start of the next."""
        *lines, rest = re.split(rb"[\r\n]", received)
        return [line for line in lines if line.strip()], rest

    def answer(self, message: bytes) -> bytes:
        reply = self.obey(message.decode("latin-1").strip())
        return b"" if reply is None else (reply + self.reply_ending).encode("latin-1")

    def obey(self, command: str) -> str | None:
        for method in self._methods:
            if match := method.pattern.fullmatch(command):
                return method(self, *match.groups())
        if not re.fullmatch(self.accepted, command, re.IGNORECASE):
            self.ignored = [*self.ignored[-20:], command]
        return None

    @on(r"SIMULATE PORT (\d+) ([\w .|+]+)")
    def lend_hands(self, port: str, words: str) -> None:
        """No real instrument has this. It stands in for the technician's hands."""
        if name := self.world.ports.get(int(port)):
            operator.do(self.world, name, words.split())

    def noisy(self, value: float, deviation: float) -> float:
        return value + self.world.random.gauss(0, deviation)


class Echoing(Device):
    """Hart's products are delivered echoing every command."""

    echoes = True

    def obey(self, command: str) -> str | None:
        lines = [command] if self.echoes else []
        if (reply := super().obey(command)) is not None:
            lines.append(reply)
        return self.reply_ending.join(lines) or None

    @on(r"du=([fh])")
    def duplex(self, letter: str) -> None:
        self.echoes = letter.lower() == "f"
