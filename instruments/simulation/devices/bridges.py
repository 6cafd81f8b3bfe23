import math
from datetime import UTC, datetime, timedelta

from instruments.simulation.devices.base import NUMBER, Device, Echoing, on
from instruments.simulation.devices.scanners import Scanner
from instruments.simulation.world import World

_INTERNAL_OHM = {201: 1.0, 202: 10.0, 203: 25.0, 204: 100.0, 205: 400.0}


class AslF18(Device):
    model = "ASL F18"
    accepted = r"CHK0|MET0|SRC[0-2]|G[0-7]|B\d"
    decimals = 7
    noise = 3e-8  # in ratio
    # Faults, in ratio: a scale error at 1, a bow at 0.5, and an offset at the high frequency.
    scale_error = 0.0
    bow = 0.0
    quadrature = 0.0
    _is_high_frequency = False
    _CURRENTS_MA = (0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50)

    def __init__(self, world: World, scanner: Scanner) -> None:
        super().__init__(world)
        self.scanner = scanner
        self.on_line = False
        self.automatic = True
        self.current_ma = 1.0
        self._shown = 0.0  # the ratio on its display

    @on("(ONL|OFL)")
    def control(self, word: str) -> None:
        self.on_line = word.upper() == "ONL"

    @on("(AU|MAN)")
    def balance(self, word: str) -> None:
        self.automatic = word.upper() == "AU"

    @on(r"C(1?)([0-8])")
    def current(self, root_two: str, code: str) -> None:
        if self.on_line:
            self.current_ma = self._CURRENTS_MA[int(code)] * (math.sqrt(2) if root_two else 1)

    @on("FRQ([01])")
    def frequency(self, code: str) -> None:
        self._is_high_frequency = code == "1"

    @on(r"P(\d\.\d+)")
    def load(self, ratio: str) -> None:
        self._shown = float(ratio)
        self.automatic = False

    @on("Q")
    def record(self) -> str:
        # The real layout is not known, only the length.
        return f"SIMULATED {self.model} {self.current_ma:.4f} mA".ljust(70, ".")

    @on(r"\?")
    def read(self) -> str:
        self.busy_s = 2
        reference_ohm = self.world.reference_ohm(self.scanner.resistors())
        ratio = self.world.resistance_ohm(self.scanner.ports(), self.current_ma) / reference_ohm
        if self.overloaded or not 0 < ratio < 1.3:
            return f"{self._shown:+.{self.decimals}f}E"
        ratio += self.scale_error * ratio + 4 * self.bow * ratio * (1 - ratio)
        if self._is_high_frequency:
            ratio += self.quadrature
        # Each reading closes most of the gap. The first balanced ones still lean a little.
        if self.automatic:
            self._shown = ratio + (self._shown - ratio) / 30
        gap = self._shown - ratio
        if abs(gap) < 1e-7:
            letter = "B"
        elif gap > 0:
            letter = "H"
        else:
            letter = "L"
        return f"{self.noisy(self._shown, self.noise):+.{self.decimals}f}{letter}"


class AslF900(AslF18):
    model = "ASL F900"
    decimals = 9
    noise = 4e-9


class IsotechMicroK(Device):
    """Its scanner's channels 10 to 19 are ports 1 to 10. Input 2 has the 100 Ω resistor."""

    model = "Isotech microK"
    reply_ending = "\r"

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "Isothermal Technology,microK 70,SIMULATED,1.0"

    @on(rf"MEAS:RAT(\d+):REF(2|20[1-5])\? {NUMBER}, ?{NUMBER}")
    def read(self, channel: str, reference: str, range_ohm: str, current_ma: str) -> str:
        self.busy_s = 1.6
        reference_ohm = _INTERNAL_OHM.get(int(reference)) or self.world.reference_ohm([100])
        resistance_ohm = self.world.resistance_ohm([int(channel) - 9], float(current_ma))
        if self.overloaded or resistance_ohm > 1.25 * float(range_ohm):
            return "9.9000000000E+037"  # what a real one sends is not known
        digits, exponent = f"{self.noisy(resistance_ohm, 2e-6) / reference_ohm:.10E}".split("E")
        return f"{digits}E{int(exponent):+04}"


class IsotechMilliK(Device):
    """Channels 1 and 2 are ports 1 and 2."""

    model = "Isotech milliK"
    reply_ending = "\r"
    accepted = (
        r"MILLIK:(REMOTE|LOCAL)|SENSE:FUNCTION RESISTANCE|SENSE:RESISTANCE:RANGE [\d.]+"
        r"|SENSE:RESISTANCE:WIRES 4"
    )
    _channel = 1
    _chosen_ma = 1.0
    _flowing_ma = 1.0

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "Isothermal Technology,milliK,SIMULATED,4.0.0"

    @on(r"SENSE:CHANNEL ([12])")
    def channel(self, number: str) -> None:
        self._channel = int(number)

    @on(r"SENSE:CURRENT (NORMAL|ROOT2)")
    def current(self, word: str) -> None:
        self._chosen_ma = 1.0 if word.upper() == "NORMAL" else math.sqrt(2)

    @on(r"SENS:RES:WIR\?")
    def wires(self) -> str:
        return "4"

    @on(r"READ\?")
    def read(self) -> str:
        self.busy_s = 0.4
        # A new current starts only now, so this reading still has the old one's heating.
        resistance_ohm = self.world.resistance_ohm([self._channel], self._flowing_ma)
        self._flowing_ma = self._chosen_ma
        if self.overloaded or resistance_ohm > 460:
            return "9.9E+37"  # what a real one sends is not known
        return f"{self.noisy(resistance_ohm, 2e-5):.6f}"


class Fluke1594(Device):
    """Channels 1 to 4 are ports 1 to 4, at 1 mA against its internal 100 Ω."""

    model = "Fluke 1594A/1595A"
    accepted = r"SENS:AVER2 (ON|OFF)|INIT:CONT 1"
    _PERIOD_S = 2
    _seen = 0  # the count of readings when the status was last cleared
    _channel = 1
    _is_ratio = False

    def _count(self) -> int:
        return int(self.world.now_s // self._PERIOD_S)

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "FLUKE,1594,SIMULATED,1.10/1.00"

    @on(r"CALC([1-4]):TYPE (RAT|RES)")
    def quantity(self, channel: str, word: str) -> None:
        self._channel = int(channel)
        self._is_ratio = word.upper() == "RAT"

    @on(r"\*CLS")
    def clear(self) -> None:
        self._seen = self._count()

    @on(r"STAT:OPER\?")
    def has_news(self) -> str:
        is_new = self._count() > self._seen
        self.clear()
        return "16" if is_new else "0"

    @on(r"STAT:QUES:COND\?")
    def is_questionable(self) -> str:
        is_open = math.isinf(self.world.resistance_ohm([self._channel], 1.0))
        return "16" if self.overloaded or is_open else "0"

    @on(r"FETC\? ([1-4])")
    def fetch(self, channel: str) -> str | None:
        if int(channel) != self._channel:
            return None
        self.clear()
        resistance_ohm = self.noisy(self.world.resistance_ohm([self._channel], 1.0), 5e-6)
        value = resistance_ohm / 100 if self._is_ratio else resistance_ohm
        unit = "R" if self._is_ratio else "O"
        at = datetime(2000, 1, 1, tzinfo=UTC) + timedelta(seconds=self._PERIOD_S * self._count())
        return f"{value:.8g},{unit},{channel},{at:%Y-%m-%d %H:%M:%S}"


class _Readout(Echoing):
    accepted = r"SA=0|LF=ON|FI=\d+"
    unit = "C"

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return f"HART,{self.model.split()[1]},SIMULATED,1.10"

    @on(r"U=([CO])")
    def choose_unit(self, letter: str) -> None:
        self.unit = letter.upper()

    def shown(self, resistance_ohm: float, temperature_c: float) -> str:
        if self.overloaded or math.isinf(resistance_ohm):
            return f"t: {0:8.3f} O"  # what a real one sends is not known
        return f"t: {resistance_ohm if self.unit == 'O' else temperature_c:8.3f} {self.unit}"


class Fluke1502(_Readout):
    model = "Fluke 1502A"

    def __init__(self, world: World, scanner: Scanner) -> None:
        super().__init__(world)
        self.scanner = scanner
        self.current_ma = 1.0

    @on(r"CU=(1|\.5)")
    def current(self, current_ma: str) -> None:
        self.current_ma = float(current_ma)

    @on("T")
    def read(self) -> str:
        resistance_ohm = self.world.resistance_ohm(self.scanner.ports(), self.current_ma)
        # It holds no real probe's coefficients.
        return self.shown(resistance_ohm, (resistance_ohm - 25.5) * 10)


class Fluke1504(_Readout):
    """A readout with a 10 kΩ thermistor in the resistors' oil bath."""

    model = "Fluke 1504"

    @on("T")
    def read(self) -> str:
        bath = self.world.furnaces["oil bath"]
        resistance_ohm = 1e4 * math.exp(3900 * (1 / bath.temperature_k() - 1 / 298.15))
        return self.shown(resistance_ohm, self.noisy(bath.temperature_c(), 0.0005))
