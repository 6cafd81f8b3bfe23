from instruments.simulation.devices.base import NUMBER, Device, on
from instruments.simulation.devices.scanners import ThermocoupleScanner
from instruments.simulation.world import World


class _Voltmeter(Device):
    range_v = 10.0
    cycles = 10.0  # of the power line, in one integration
    offset_v = 3e-7  # with a scanner's wiring

    def __init__(self, world: World, scanner: ThermocoupleScanner | None = None) -> None:
        super().__init__(world)
        self.scanner = scanner

    def measure_v(self) -> float | None:
        """A reading, or None for an overload."""
        self.busy_s = 2 * self.cycles / 50
        emf_v = self.world.emf_v
        if self.scanner and self.scanner.closed:
            emf_v = self.scanner.emf_v() + self.offset_v
        if self.overloaded or abs(emf_v) > 1.2 * self.range_v:
            return None
        return self.noisy(emf_v, 1e-8)


class Hp3458A(_Voltmeter):
    model = "HP 3458A"
    accepted = (
        "END ALWAYS|TARM HOLD|PRESET NORM|OFORMAT ASCII|TRIG AUTO|AZERO ON|NRDGS 1,AUTO|MEM OFF"
    )
    _error = '0,"NO ERROR"'

    @on(r"ID\?")
    def identity(self) -> str:
        return "HP3458A"

    @on(rf"(DCV|NPLC) {NUMBER}")
    def choose(self, name: str, value: str) -> None:
        if not 0 <= float(value) <= 1000:
            self._error = '106,"PARAMETER OUT OF RANGE"'  # constructed
        elif name.upper() == "DCV":
            self.range_v = float(value)
        else:
            self.cycles = float(value)

    @on(r"ERRSTR\?")
    def error(self) -> str:
        error = self._error
        self._error = Hp3458A._error
        return error

    @on("TARM SGL(?:,1)?")
    def read(self) -> str:
        value_v = self.measure_v()
        return f"{1e38 if value_v is None else value_v: .9E}"


class Keysight34420A(_Voltmeter):
    model = "Keysight 34420A"
    reply_ending = "\n"
    accepted = "SYST:REM|ROUT:TERM FRON[12]"

    @on(r"\*IDN\?")
    def identity(self) -> str:
        return "HEWLETT-PACKARD,34420A,0,3.0-5.0-2.0"

    @on(rf"CONF:VOLT:DC {NUMBER}, MAX, \(@FRONt[12]\)")
    def choose_range(self, range_v: str) -> None:
        self.range_v = float(range_v)

    @on(rf"SENS:VOLT:DC:NPLC {NUMBER}")
    def choose_cycles(self, cycles: str) -> None:
        self.cycles = min(max(float(cycles), 0.02), 200)

    @on(r"READ\?")
    def read(self) -> str:
        value_v = self.measure_v()
        return f"{9.9e37 if value_v is None else value_v:+.8E}"
