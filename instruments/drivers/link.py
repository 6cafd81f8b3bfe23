"""One VISA connection, with a true deadline on every read and a record of the exchange."""

import contextlib
import os
import socket
import time
from collections import deque
from collections.abc import Iterator
from typing import Any

import pyvisa
from pyvisa import constants, rname

from instruments.drivers.errors import BadReplyError, LinkError
from instruments.drivers.settings import LINE_ENDINGS, LinkSettings

_LONGEST_LINE = 1000
_PARITIES = {"N": constants.Parity.none, "E": constants.Parity.even, "O": constants.Parity.odd}
_STOP_BITS = {"1": constants.StopBits.one, "2": constants.StopBits.two}


def normal_address(address: str) -> str:
    """The one spelling of a VISA address. Raises ValueError if it is none."""
    try:
        return str(rname.parse_resource_name(address))
    except rname.InvalidResourceName:
        raise ValueError(f"{address!r} is not a VISA address") from None


class Link:
    """A link has one owner, and must not be used by two threads at once."""

    def __init__(self, address: str, settings: LinkSettings) -> None:
        self.address = normal_address(address)
        self.settings = settings
        self.exchange: deque[tuple[str, str]] = deque(maxlen=200)  # ("sent" or "received", text)
        self._resource: Any = None
        # Serial ports and sockets carry bare bytes. GPIB and its kin mark each message's end.
        self._is_stream = self.address.startswith("ASRL") or self.address.endswith("SOCKET")

    def open(self) -> None:
        """Open a new connection. PyVISA's clear and flush never return on a closed socket."""
        self.close()
        with self._failing_as_link_error():
            manager = pyvisa.ResourceManager(os.environ.get("TRIPLEPOINT_VISA_LIBRARY", "@py"))
            self._resource = manager.open_resource(
                self.address, open_timeout=round(1000 * self.settings.timeout_s)
            )
            if self.address.startswith("ASRL"):
                self._set_serial_line()
            session = getattr(manager.visalib, "sessions", {}).get(self._resource.session)
            if isinstance(connection := getattr(session, "interface", None), socket.socket):
                # Without this, a write and then a query stall for 45 ms. PyVISA-py has no
                # public way to set it.
                connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _set_serial_line(self) -> None:
        data_bits, parity, stop_bits = tuple(self.settings.framing)
        self._resource.baud_rate = self.settings.baud_rate
        self._resource.data_bits = int(data_bits)
        self._resource.parity = _PARITIES[parity]
        self._resource.stop_bits = _STOP_BITS[stop_bits]

    def close(self) -> None:
        resource = self._resource
        self._resource = None
        if resource is not None:
            with contextlib.suppress(LinkError), self._failing_as_link_error():
                resource.close()

    def deadline(self) -> float:
        return time.monotonic() + self.settings.timeout_s

    def write(self, command: str) -> None:
        self.write_bytes((command + LINE_ENDINGS[self.settings.line_ending]).encode(), command)

    def write_bytes(self, data: bytes, shown: str) -> None:
        self.exchange.append(("sent", shown))
        with self._failing_as_link_error():
            self._resource.timeout = 1000 * self.settings.timeout_s
            self._resource.write_raw(data)
        time.sleep(self.settings.pause_s)

    def read_line(self, deadline: float | None = None) -> str:
        """The next line that is not empty. CR, LF or both end it: manuals often omit which."""
        deadline = deadline or self.deadline()
        data = b""
        try:
            while not self._is_whole_line(data):
                if len(data) > _LONGEST_LINE:
                    raise BadReplyError("the reply does not end")
                data += self.read_bytes(deadline)
        finally:
            text = data.decode("latin-1").strip()
            if text:
                self.exchange.append(("received", text))
        return text

    def _is_whole_line(self, data: bytes) -> bool:
        if not data.strip():
            return False
        return not self._is_stream or data[-1] in b"\r\n"

    def read_bytes(self, deadline: float) -> bytes:
        """One byte of a stream, or one message. VISA's timeout alone restarts with each byte."""
        left_s = deadline - time.monotonic()
        if left_s <= 0:
            raise self._timed_out()
        with self._failing_as_link_error():
            self._resource.timeout = max(1000 * left_s, 1)
            read = self._resource.read_bytes(1) if self._is_stream else self._resource.read_raw()
        return bytes(read)

    def drain(self, for_s: float) -> None:
        """Throw away whatever arrives in this time."""
        deadline = time.monotonic() + for_s
        with contextlib.suppress(LinkError):
            while self._is_stream:
                self.read_bytes(deadline)

    def _timed_out(self) -> LinkError:
        return LinkError(f"no whole reply within {self.settings.timeout_s:g} s")

    @contextlib.contextmanager
    def _failing_as_link_error(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            # Backends raise VisaIOError, OSError, ValueError, termios.error and bare Exception.
            if getattr(error, "error_code", None) == constants.StatusCode.error_timeout:
                raise self._timed_out() from None
            raise LinkError(f"the connection failed: {error}") from error
