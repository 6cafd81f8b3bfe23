"""What every driver does, and the four interfaces."""

import contextlib
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Protocol, Self, TypeVar, runtime_checkable

from instruments.drivers.errors import (
    BadReplyError,
    InstrumentError,
    LinkError,
    OverloadError,
    UnsupportedError,
)
from instruments.drivers.link import Link
from instruments.drivers.settings import LinkSettings

NUMBER = r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
# SCPI meters send 9.9E37 for an overload, and the 3458A 1E38.
_OVERLOAD = 1e30

S = TypeVar("S", bound=LinkSettings)


@dataclass(frozen=True)
class Sample:
    value: float
    unit: str  # "ratio", "ohm", "V" or "°C"
    text: str  # as the instrument sent it
    balanced: bool = True


def says_simulated(identity: str) -> bool:
    """Whether an instrument's identity shows that it is simulated."""
    return "SIMULATED" in identity


class Driver(ABC, Generic[S]):
    """Talks to one instrument over its link.

    A failed call leaves the link distrusted. The next one reconnects, discards everything up
    to the reply to a fresh identity query, and restores the set-up. So a late reply can never be
    taken for the answer to another question.
    """

    model: ClassVar[str]
    evidence: ClassVar[str]  # what the commands were checked against
    kind: ClassVar[str]
    Settings: type[S]
    identity_query: ClassVar[str] = "*IDN?"
    identity_form: ClassVar[str]

    def __init__(self, address: str, **settings: Any) -> None:
        self.settings = self.Settings(**settings)
        self.link = Link(address, self.settings)
        self.identity = ""
        self._trusted = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def connect(self) -> str:
        """Returns the instrument's identity, since an open that succeeds proves nothing."""
        self._trusted = False
        self.link.open()
        self.identity = self._identify()
        self._trusted = True
        return self.identity

    def close(self) -> None:
        if self._trusted:
            with contextlib.suppress(InstrumentError):
                self._release()
        self._trusted = False
        self.link.close()

    def test(self) -> str:
        """What "Test connection" shows. It changes no current, relay or set-point."""
        return self.connect()

    @classmethod
    def value_in(cls, text: str) -> float:
        """A sample's value, from its stored text. This takes the first number in it."""
        if not (match := re.search(NUMBER, text, re.ASCII)):
            raise ValueError(f"the reply {text[:40]!r} holds no number")
        return float(match[0])

    def _greeting(self) -> Sequence[str]:
        """Commands that make the instrument speak only when asked."""
        return ()

    def _identify(self) -> str:
        for command in (*self._greeting(), self.identity_query):
            self.link.write(command)
        deadline = self.link.deadline()
        line = ""
        try:
            while not re.fullmatch(self.identity_form, line):
                line = self.link.read_line(deadline)
        except LinkError:
            if line:
                raise BadReplyError(f"this is no {self.model}: it answered {line!r}") from None
            raise
        return line

    def _restore(self) -> None:
        """Send the set-up again, in case the instrument was switched off meanwhile."""
        return

    def _release(self) -> None:
        """Give the front panel back."""
        return

    @contextlib.contextmanager
    def _talking(self) -> Iterator[None]:
        """Wraps every exchange. It connects if need be, and distrusts the link after an error."""
        try:
            if not self._trusted:
                self.connect()
                self._restore()
            yield
        except BaseException:
            self._trusted = False
            raise

    def _send(self, *commands: str) -> None:
        for command in commands:
            self.link.write(command)

    def _ask(self, command: str, form: str) -> re.Match[str]:
        """Send the command, if any, and match the reply, which must have this form throughout."""
        if command:
            self.link.write(command)
        reply = self.link.read_line()
        if match := re.fullmatch(form, reply, re.ASCII):
            return match
        raise BadReplyError(f"{reply!r} is no answer to {command or 'a read'}")

    def _ask_sample(self, command: str, unit: str, form: str = f"({NUMBER})") -> Sample:
        """Ask for a reading, whose value is the first group of `form`."""
        match = self._ask(command, form)
        if abs(float(match[1])) >= _OVERLOAD:
            raise OverloadError(f"the input is overloaded or open ({match[0]})")
        return Sample(float(match[1]), unit, match[0])


@dataclass(frozen=True)
class BridgeSetup:
    current_ma: float
    largest_ohm: float  # the most that the thermometer can have
    reference_ohm: float = 100.0  # nominal
    channel: int = 1  # for a bridge with inputs of its own
    reference_channel: int | None = None


class Bridge(Driver[S]):
    kind = "bridge"
    gives_ratio: ClassVar[bool] = True  # otherwise ohms
    selects_input: ClassVar[bool] = False
    selects_reference: ClassVar[bool] = False
    _setup: BridgeSetup | None = None

    def configure(self, setup: BridgeSetup) -> float:
        """Returns the current that flows, in mA: 1.41421… where 1.414 was asked for."""
        self._setup = None
        current_ma = self._current_ma(setup.current_ma)
        with self._talking():
            self._apply(setup)
        self._setup = setup
        return current_ma

    def read(self) -> Sample:
        if self._setup is None:
            raise InstrumentError("the bridge has not been configured")
        with self._talking():
            return self._read(self._setup)

    def actual_current_ma(self, asked_ma: float) -> float | None:
        """The current that would flow, or None if there is none such. Nothing is sent."""
        try:
            return self._current_ma(asked_ma)
        except UnsupportedError:
            return None

    def rebalance(self) -> None:
        """Make the bridge find its balance anew. One that does so for every reading need not."""
        return

    def _restore(self) -> None:
        if self._setup:
            self._apply(self._setup)

    @abstractmethod
    def _current_ma(self, asked_ma: float) -> float:
        """Raises UnsupportedError if the bridge has no such current."""

    @abstractmethod
    def _apply(self, setup: BridgeSetup) -> None: ...

    @abstractmethod
    def _read(self, setup: BridgeSetup) -> Sample: ...


class Scanner(Driver[S]):
    kind = "scanner"

    def select(self, channels: Sequence[int]) -> None:
        """Open all channels and then close these, so that no two inputs are ever joined."""
        for channel in channels:
            self._require_channel(channel)
        with self._talking():
            self._select(channels)

    @abstractmethod
    def _require_channel(self, channel: int) -> None: ...

    @abstractmethod
    def _select(self, channels: Sequence[int]) -> None: ...


class Voltmeter(Driver[S]):
    kind = "voltmeter"
    _setup: tuple[float, float] | None = None

    def configure(self, range_v: float, power_line_cycles: float) -> None:
        self._setup = None
        with self._talking():
            self._apply(range_v, power_line_cycles)
        self._setup = (range_v, power_line_cycles)

    def read(self) -> Sample:
        if self._setup is None:
            raise InstrumentError("the voltmeter has not been configured")
        with self._talking():
            return self._read()

    def _restore(self) -> None:
        if self._setup:
            self._apply(*self._setup)

    @abstractmethod
    def _apply(self, range_v: float, power_line_cycles: float) -> None: ...

    @abstractmethod
    def _read(self) -> Sample: ...


class Controller(Driver[S]):
    kind = "temperature controller"

    def test(self) -> str:
        return f"{self.connect()}, at {self.read_temperature().value:g} °C"

    def read_temperature(self) -> Sample:
        with self._talking():
            return self._read_temperature()

    def read_setpoint(self) -> Sample:
        with self._talking():
            return self._read_setpoint()

    def set_temperature(self, setpoint_c: float, rate_c_per_min: float | None = None) -> None:
        """The controller does the ramp itself. Controllers ignore a value that they dislike, so
        it is read back.
        """
        with self._talking():
            self._set_temperature(setpoint_c, rate_c_per_min)
            require_taken("set-point", setpoint_c, self._read_setpoint().value, within=0.051)

    @abstractmethod
    def _read_temperature(self) -> Sample: ...

    @abstractmethod
    def _read_setpoint(self) -> Sample: ...

    @abstractmethod
    def _set_temperature(self, setpoint_c: float, rate_c_per_min: float | None) -> None:
        """A driver must make sure of the rate before it changes the set-point."""


@runtime_checkable
class Readout(Protocol):
    """Any driver that can read an oil bath: a controller, or a readout with a probe of its own."""

    identity: str

    def __enter__(self) -> Self: ...

    def __exit__(self, *error: object) -> None: ...

    def read_temperature(self) -> Sample: ...


def require_taken(what: str, sent: float, read_back: float, within: float) -> None:
    """Raise unless the value that was read back is the one that was sent."""
    if not abs(read_back - sent) <= within:
        raise InstrumentError(f"the {what} is {read_back:g}, though {sent:g} was sent")
