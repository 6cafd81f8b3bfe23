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
        ports = [channel - self.first_port + 1 for channel in self.closed]
        return [port for port in ports if 1 <= port <= 10]

    def resistors(self) -> list[int]:
        return [
            ohm
            for channel, ohm in enumerate(_RESISTORS_OHM, self.first_resistor)
            if channel in self.closed
        ]


class Hp3488A(Scanner):
    """It has ten-channel multiplexers in slots 1 to 3. The third has ports 11 to 20."""

    model = "HP 3488A"
    first_port = 100
    first_resistor = 200
    _error = 0

    def ports(self) -> list[int]:
        return super().ports() + [channel - 289 for channel in self.closed if channel >= 300]

    @on(r"ID\?")
    def identity(self) -> str:
        return "HP3488A"

    @on("RESET")
    def reset(self) -> None:
        self.closed.clear()

    @on(r"(CLOSE|OPEN) ?(\d{3}(?:,\d{3})*)")
    def switch(self, verb: str, listed: str) -> None:
        channels = set(map(int, listed.split(",")))
        if any(channel // 100 not in (1, 2, 3) or channel % 100 > 9 for channel in channels):
            self._error |= 2
        elif verb.upper() == "CLOSE":
            self.closed = self.closed | channels
        else:
            self.closed = self.closed - channels

    @on(r"VIEW ?(\d{3})")
    def view(self, channel: str) -> str:
        return "CLOSED 0" if int(channel) in self.closed else "OPEN   1"

    @on("ERROR")
    def error(self) -> str:
        error = self._error
        self._error = 0
        return str(error)


class Hp3495A(Scanner):
    model = "HP 3495A"
    first_port = 0
    first_resistor = 10

    @on(r"(C?)((?:[0-7]\d)*)E?")
    def switch(self, clear: str, digits: str) -> None:
        if clear:
            self.closed.clear()
        for channel in map(int, re.findall("..", digits)):
            # Closing a relay opens any other of its decade.
            others = {other for other in self.closed if other // 10 != channel // 10}
            self.closed = others | {channel}


class Keysight34970A(Scanner):
    model = "Keysight 34970A"
    reply_ending = "\n"
    first_port = 101
    first_resistor = 111

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "HEWLETT-PACKARD,34970A,0,13-2-2"

    @on(r"ROUT:(CLOS|CLOS:EXCL|OPEN) \(@(1(?:0[1-9]|1\d|20))\)")
    def switch(self, verb: str, channel: str) -> None:
        if verb.upper() == "CLOS:EXCL":
            self.closed.clear()
        if verb.upper() == "OPEN":
            self.closed.discard(int(channel))
        else:
            self.closed.add(int(channel))

    @on(r"ROUT:(CLOS|OPEN)\? \(@(\d{3})\)")
    def view(self, verb: str, channel: str) -> str:
        is_closed = int(channel) in self.closed
        asks_if_closed = verb.upper() == "CLOS"
        return "1" if is_closed == asks_if_closed else "0"


class ThermocoupleScanner(Keysight34970A):
    """Channels 101 and 108 are shorted, and each channel has a thermal emf of its own."""

    PORTS = {103: 1, 104: 1, 105: 1, 106: 2, 107: 2, 109: 3, 110: 3}

    def __init__(self, world: World) -> None:
        super().__init__(world)
        self.all_shorted = False
        self.offsets_microv = {
            channel: 0.1 + 0.25 * math.sin(2.3 * channel) for channel in range(101, 121)
        }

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
        couple.place = place
        couple.depth_cm = float(depth_cm)
        if cell := self.world.cells.get(place):
            cell.start_freezing()
