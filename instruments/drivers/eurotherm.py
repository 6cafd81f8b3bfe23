"""Modbus RTU, on a serial line or through a transparent gateway."""

import math
import struct
from dataclasses import dataclass

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    WriteMultipleRegistersRequest,
)

from instruments.drivers import settings
from instruments.drivers.base import Controller, Sample, require_taken
from instruments.drivers.errors import (
    BadReplyError,
    InstrumentError,
    OverloadError,
    UnsupportedError,
)
from instruments.drivers.settings import LinkSettings, setting

# The addresses of its registers.
_MEASURED = 1
_TARGET = 2
_RATE_LIMIT = 35
_SENSOR_BREAK = 258
_FLOAT_AREA = 0x8000


def _signed(word: int) -> int:
    return word - 0x10000 if word & 0x8000 else word


@dataclass(frozen=True)
class EurothermSettings(LinkSettings):
    timeout_s: float = settings.timeout(1.0)
    pause_s: float = settings.pause(0.01)
    unit: int = setting(1, "Modbus address", "A limiter may share the line.", between=(1, 247))
    number_form: str = setting(
        "float, high word first",
        "Form of numbers",
        "Compare the temperature that the test reads with the display, which must be in °C.",
        choices=("float, high word first", "float, low word first", "integer"),
    )
    decimals: int = setting(1, "Decimals on the display", "For integers.", between=(0, 2))
    rate_minutes: int = setting(1, "Minutes in its ramp rate's unit", "60 if it is per hour.")
    has_break_flag: bool = setting(False, "It reports a sensor break at 258, as a 2400 does")


class Eurotherm(Controller[EurothermSettings]):
    model = "Eurotherm 2000/3000"
    evidence = "Handbook pages and one public driver. The word order of floats is unconfirmed."
    Settings = EurothermSettings

    _framer = FramerRTU(DecodePDU(is_server=False))
    _has_asked = False

    def _identify(self) -> str:
        # Replies carry no tag, so after a failure a late one has to be waited out.
        self.link.drain(2 * self.settings.timeout_s if self._has_asked else 0.02)
        self._has_asked = True
        # No other request asks for three registers, so a stale reply cannot pass for this one.
        word = self._registers(_MEASURED, 3)[0]
        # Swapped words can look like a number, and would even read back as written.
        if self.settings.number_form != "integer" and word not in (0x7FFF, 0x8000):
            value = self._number(_MEASURED).value
            scaled = (_signed(word) / 10**decimals for decimals in range(3))
            if not any(math.isclose(value, number, rel_tol=0.01, abs_tol=1) for number in scaled):
                raise BadReplyError("its floats and integers disagree; check the form of numbers")
        return f"Modbus unit {self.settings.unit} answers"

    def _read_temperature(self) -> Sample:
        if self.settings.has_break_flag and self._registers(_SENSOR_BREAK, 1)[0]:
            raise OverloadError("its sensor is broken")
        return self._number(_MEASURED)

    def _read_setpoint(self) -> Sample:
        return self._number(_TARGET)

    def _set_temperature(self, setpoint_c: float, rate_c_per_min: float | None) -> None:
        rate = rate_c_per_min * self.settings.rate_minutes if rate_c_per_min else 0
        if rate and rate < 0.1:
            raise UnsupportedError("so slow a rate would be rounded to none")
        self._write(_RATE_LIMIT, rate)
        require_taken("rate", rate, self._number(_RATE_LIMIT).value, within=0.051)
        self._write(_TARGET, setpoint_c)

    def _number(self, address: int) -> Sample:
        if self.settings.number_form == "integer":
            (word,) = self._registers(address, 1)
            value = math.nan if word == 0x8000 else _signed(word) / 10**self.settings.decimals
        else:
            words = self._ordered(self._registers(_FLOAT_AREA + 2 * address, 2))
            (value,) = struct.unpack(">f", struct.pack(">2H", *words))
        text = self.link.exchange[-1][1]
        if not -274 < value < 3000:
            raise BadReplyError(f"{text} is no temperature; check the form of numbers")
        return Sample(value, "°C", text)

    def _write(self, address: int, value: float) -> None:
        # Its memory takes only so many writes.
        if abs(self._number(address).value - value) < 1e-4:
            return
        if self.settings.number_form == "integer":
            scaled = round(value * 10**self.settings.decimals)
            if abs(scaled) > 0x7FFF:
                raise UnsupportedError(f"{value:g} does not fit its integers; use floats")
            words = [scaled & 0xFFFF]
        else:
            address = _FLOAT_AREA + 2 * address
            words = self._ordered(list(struct.unpack(">2H", struct.pack(">f", value))))
        unit = self.settings.unit
        self._transact(WriteMultipleRegistersRequest(address=address, registers=words, dev_id=unit))

    def _ordered(self, words: list[int]) -> list[int]:
        return words[::-1] if "low word" in self.settings.number_form else words

    def _registers(self, address: int, count: int) -> list[int]:
        request = ReadHoldingRegistersRequest(
            address=address, count=count, dev_id=self.settings.unit
        )
        registers = self._transact(request).registers
        if len(registers) != count:
            raise BadReplyError(f"it sent {len(registers)} registers for {count}")
        return list(registers)

    def _transact(self, request: ModbusPDU) -> ModbusPDU:
        frame = self._framer.buildFrame(request)
        self.link.write_bytes(frame, frame.hex(" "))
        deadline = self.link.deadline()
        data = b""
        reply = None
        try:
            while reply is None:
                if len(data) > 256:
                    raise BadReplyError("the reply is no Modbus frame")
                data += self.link.read_bytes(deadline)
                _, reply = self._framer.handleFrame(data, request.dev_id, 0)
        except ModbusException as error:
            raise BadReplyError(f"the reply is no Modbus frame: {error}") from None
        finally:
            if data:
                self.link.exchange.append(("received", data.hex(" ")))
        if reply.isError():
            raise InstrumentError(f"it refused, with Modbus exception {reply.exception_code}")
        if reply.function_code != request.function_code:
            raise BadReplyError("the reply is to another request")
        return reply
