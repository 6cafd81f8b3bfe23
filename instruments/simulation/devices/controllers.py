import struct

from instruments.simulation.devices.base import NUMBER, Device, Echoing, on
from instruments.simulation.places import Furnace
from instruments.simulation.thermocouples import FULL_DEPTH_CM
from instruments.simulation.world import World

_BY_HAND = b"SIMULATE"  # starts a line of text, even on a Modbus link

# The Eurotherm's registers.
_MEASURED = 1
_TARGET = 2
_OUTPUT = 3
_RATE_LIMIT = 35
_SENSOR_BREAK = 258
_FLOAT_AREA = 0x8000


class _Controller(Device):
    def __init__(self, world: World, furnace: str) -> None:
        super().__init__(world)
        self.place = furnace

    @property
    def furnace(self) -> Furnace:
        return self.world.furnaces[self.place]

    @on(r"SIMULATE IMMERSE (emf|resistance) (\d+)")
    def immerse(self, bench: str, port: str) -> None:
        """No real one has this. It stands in for the technician's hands."""
        world = self.world
        if bench == "emf" and (couple := world.couples.get(int(port))):
            couple.place = self.place
            couple.depth_cm = FULL_DEPTH_CM
        elif bench != "emf" and int(port) in world.ports:
            world.move(world.ports[int(port)], self.place)

    @on("SIMULATE UNLOAD")
    def unload(self) -> None:
        for name, thermometer in self.world.thermometers.items():
            if thermometer.place == self.place:
                self.world.move(name, "room")


class FlukeHart(_Controller, Echoing):
    model = "Fluke/Hart bath or furnace"
    accepted = "sa=0|lf=on"
    unit = "C"
    _rate_c_per_min = 10.0

    def _shown(self, label: str, value_c: float) -> str:
        return f"{label}: {value_c if self.unit == 'C' else value_c * 1.8 + 32:.2f} {self.unit}"

    @on(r"\*ver")
    def identity(self) -> str:
        return "ver.9116,SIMULATED"

    @on("u=([cf])")
    def choose_unit(self, letter: str) -> None:
        self.unit = letter.upper()

    @on("t")
    def temperature(self) -> str:
        return self._shown("t", self.furnace.temperature_c())

    @on("s")
    def setpoint(self) -> str:
        return self._shown("set", self.furnace.setpoint_c)

    @on(rf"[st]={NUMBER}")
    def aim(self, value: str) -> None:
        self.furnace.aim_at(float(value) if self.unit == "C" else (float(value) - 32) / 1.8)

    @on("sr")
    def rate(self) -> str:
        return f"srat: {self._rate_c_per_min:.1f} C/min"

    @on(rf"sr={NUMBER}")
    def choose_rate(self, value: str) -> None:
        if 0.1 <= float(value) <= 100:
            self._rate_c_per_min = float(value)
            self.choose_scan("on" if self.furnace.rate_c_per_min else "of")

    @on("sc")
    def scan(self) -> str:
        return f"scan: {'ON' if self.furnace.rate_c_per_min else 'OFF'}"

    @on("sc=(on|of)f?")
    def choose_scan(self, word: str) -> None:
        self.furnace.rate_c_per_min = self._rate_c_per_min if word.lower() == "on" else 0.0


class LakeShore336(_Controller):
    model = "Lake Shore 336"

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "LSCI,MODEL336,SIMULATED,2.9"

    @on(r"KRDG\? A")
    def temperature(self) -> str:
        return f"{0 if self.furnace.sensor_broken else self.furnace.temperature_k():+08.3f}"

    @on(r"RDGST\? A")
    def status(self) -> str:
        return "128" if self.furnace.sensor_broken else "000"

    @on(r"SETP\? 1")
    def setpoint(self) -> str:
        return f"{self.furnace.setpoint_c + 273.15:+08.3f}"

    @on(rf"SETP 1,{NUMBER}")
    def aim(self, value_k: str) -> None:
        self.furnace.aim_at(float(value_k) - 273.15)

    @on(r"RAMP\? 1")
    def rate(self) -> str:
        return f"{int(self.furnace.rate_c_per_min > 0)},{self.furnace.rate_c_per_min:+06.1f}"

    @on(rf"RAMP 1,([01]),{NUMBER}")
    def choose_rate(self, ramping: str, rate: str) -> None:
        if 0 <= float(rate) <= 100:
            self.furnace.rate_c_per_min = float(rate) if ramping == "1" else 0.0


def _with_crc(body: bytes) -> bytes:
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = (crc >> 1) ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "little")


class Eurotherm(_Controller):
    """Modbus unit 1, with one decimal, and the high word first in floats."""

    model = "Eurotherm 2000/3000"
    writes = 0

    def split(self, received: bytes) -> tuple[list[bytes], bytes]:
        frames = []
        while len(received) >= 8:
            size = 9 + received[6] if received[1] == 16 else 8
            if received.startswith(_BY_HAND):
                size = received.find(b"\n") + 1
            if not 0 < size <= len(received):
                break
            frames.append(received[:size])
            received = received[size:]
        return frames, received

    def answer(self, message: bytes) -> bytes:
        if message.startswith(_BY_HAND):
            return super().answer(message)
        if message != _with_crc(message[:-2]) or message[0] != 1:
            return b""
        function, address, count = struct.unpack(">BHH", message[1:6])
        try:
            if function in (3, 4):
                data = self._read(address, count)
                return _with_crc(bytes([1, function, len(data)]) + data)
            if function not in (6, 16):
                return _with_crc(bytes([1, function | 0x80, 1]))
            self._write(address, message[4:6] if function == 6 else message[7:-2])
        except KeyError:
            return _with_crc(bytes([1, function | 0x80, 2]))
        except (ValueError, struct.error):
            return _with_crc(bytes([1, function | 0x80, 3]))
        return _with_crc(message[:6])

    def _values(self) -> dict[int, float]:
        furnace = self.furnace
        return {
            _MEASURED: furnace.temperature_c(),
            _TARGET: furnace.setpoint_c,
            _OUTPUT: 0,
            _RATE_LIMIT: furnace.rate_c_per_min,
            _SENSOR_BREAK: 0.1 if furnace.sensor_broken else 0.0,
        }

    def _read(self, address: int, count: int) -> bytes:
        if address >= _FLOAT_AREA:
            return struct.pack(">f", self._values()[(address - _FLOAT_AREA) // 2])
        scaled = (round(10 * self._values()[address + n]) for n in range(count))
        return b"".join(struct.pack(">h", word) for word in scaled)

    def _write(self, address: int, data: bytes) -> None:
        if address >= _FLOAT_AREA:
            address = (address - _FLOAT_AREA) // 2
            value = struct.unpack(">f", data)[0]
        else:
            value = struct.unpack(">h", data)[0] / 10
        if address not in (_TARGET, _RATE_LIMIT):
            raise KeyError(address)
        if address == _RATE_LIMIT and 0 <= value <= 3000:
            self.furnace.rate_c_per_min = value
        elif address == _RATE_LIMIT or not self.furnace.aim_at(value):
            raise ValueError(value)
        self.writes += 1
