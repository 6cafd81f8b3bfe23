import math
import re

from instruments.simulation.devices.base import Device, on
from instruments.simulation.world import World

_RESISTORS_OHM = (1, 10, 100)


class Scanner(Device):
    first_port: int  # the channel wired to port 1; ten ports follow in order
    first_resistor: int  # likewise for the 1 Ω, 10 Ω and 100 Ω resistors

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.closed: set[int] = set()

    def ports(self) -> list[int]:
        return [c - self.first_port + 1 for c in self.closed if 0 <= c - self.first_port < 10]

    def resistors(self) -> list[int]:
        return [
            ohm for n, ohm in enumerate(_RESISTORS_OHM) if self.first_resistor + n in self.closed
        ]


class Hp3488A(Scanner):
    """With ten-channel multiplexers in slots 1 to 3. The third has ports 11 to 20."""

    model = "HP 3488A"
    first_port, first_resistor = 100, 200
    _error = 0

    def ports(self) -> list[int]:
        return super().ports() + [each - 289 for each in self.closed if each >= 300]

    @on(r"ID\?")
    def identity(self) -> str:
        return "HP3488A"

    @on("RESET")
    def reset(self) -> None:
        self.closed.clear()

    @on(r"(CLOSE|OPEN) ?(\d{3}(?:,\d{3})*)")
    def switch(self, verb: str, listed: str) -> None:
        channels = set(map(int, listed.split(",")))
        if any(each // 100 not in (1, 2, 3) or each % 100 > 9 for each in channels):
            self._error |= 2
        else:
            self.closed = (
                self.closed | channels if verb.upper() == "CLOSE" else self.closed - channels
            )

    @on(r"VIEW ?(\d{3})")
    def view(self, channel: str) -> str:
        return "CLOSED 0" if int(channel) in self.closed else "OPEN   1"

    @on("ERROR")
    def error(self) -> str:
        error, self._error = self._error, 0
        return str(error)


class Hp3495A(Scanner):
    model = "HP 3495A"
    first_port, first_resistor = 0, 10

    @on(r"(C?)((?:[0-7]\d)*)E?")
    def switch(self, clear: str, digits: str) -> None:
        if clear:
            self.closed.clear()
        for channel in map(int, re.findall("..", digits)):
            self.closed = {each for each in self.closed if each // 10 != channel // 10} | {channel}


class Keysight34970A(Scanner):
    model = "Keysight 34970A"
    reply_ending = "\n"
    first_port, first_resistor = 101, 111

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "HEWLETT-PACKARD,34970A,0,13-2-2"

    @on(r"ROUT:(CLOS|CLOS:EXCL|OPEN) \(@(1(?:0[1-9]|1\d|20))\)")
    def switch(self, verb: str, channel: str) -> None:
        if verb.upper() == "CLOS:EXCL":
            self.closed.clear()
        (self.closed.discard if verb.upper() == "OPEN" else self.closed.add)(int(channel))

    @on(r"ROUT:(CLOS|OPEN)\? \(@(\d{3})\)")
    def view(self, verb: str, channel: str) -> str:
        return str(int((int(channel) in self.closed) == (verb.upper() == "CLOS")))


class ThermocoupleScanner(Keysight34970A):
    """Channels 101 and 108 are shorted, and each channel has a thermal emf of its own."""

    PORTS = {103: 1, 104: 1, 105: 1, 106: 2, 107: 2, 109: 3, 110: 3}

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.all_shorted = False
        self.offsets_microv = {c: 0.1 + 0.25 * math.sin(2.3 * c) for c in range(101, 121)}

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "HEWLETT-PACKARD,34970A,SIMULATED,13-2-2"

    def emf_v(self) -> float:
        channel = min(self.closed)
        port = None if self.all_shorted else self.PORTS.get(channel)
        return 1e-6 * (self.offsets_microv[channel] + (self.world.emf_microv(port) if port else 0))

    @on("SIMULATE SHORTS (ON|OFF)")
    def lend_shorts(self, state: str) -> None:
        self.all_shorted = state == "ON"

    @on(r"SIMULATE COUPLE ([1-3]) IN (\w+) AT ([\d.]+)")
    def lend_couple(self, port: str, place: str, depth_cm: str) -> None:
        couple = self.world.couples[int(port)]
        couple.place, couple.depth_cm = place, float(depth_cm)
        if cell := self.world.cells.get(place):
            cell.elapsed_s, cell.is_melting = 0, False
