"""The ports of a scan's thermometers, and how each is read."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

from common.refusals import Refusal
from instruments.models import Bench, EmfBench, Instrument, Resistor
from instruments.types.scans import BridgeWiring, EmfProbe, ResistanceProbe
from thermometry.by_comparison.curves import Curve

_AC_BRIDGE_REACH = 1.3  # an AC bridge reads only ratios below this
_LARGEST_RATIO = 1.29  # that a resistor is chosen for


@dataclass(frozen=True)
class Socket:
    bench: Bench | EmfBench
    port: int

    def __str__(self) -> str:
        return f"Port {self.port}, {self.bench}"

    @property
    def key(self) -> str:
        """Its value in a form that offers only one kind of bench."""
        return f"{self.bench.pk}/{self.port}"


def sockets_on(benches: Iterable[Bench | EmfBench]) -> list[Socket]:
    return [Socket(bench, port) for bench in benches for port in bench.port_numbers]


def bench_plan(bench: Bench) -> BridgeWiring:
    return {
        "id": bench.pk,
        "discarded": bench.discarded,
        "bridge": bench.bridge_id,
        "scanner": bench.scanner_id,
    }


def bridge_and_scanner(bench: Bench) -> list[Instrument]:
    return [bench.bridge, bench.scanner] if bench.scanner else [bench.bridge]


def benches_of(sockets: Sequence[Socket]) -> tuple[Bench | None, EmfBench | None]:
    """The bench of each kind that these sockets are on. Refuses what one scan cannot read."""
    if len(set(sockets)) < len(sockets):
        raise Refusal("Two thermometers cannot share a port.")
    bridges = {socket.bench for socket in sockets if isinstance(socket.bench, Bench)}
    voltmeters = {socket.bench for socket in sockets if isinstance(socket.bench, EmfBench)}
    if len(bridges) > 1 or len(voltmeters) > 1:
        raise Refusal("A run can use one bridge and one voltmeter.")
    return next(iter(bridges), None), next(iter(voltmeters), None)


def emf_probe(socket: Socket) -> EmfProbe:
    """How to read a thermocouple on this socket."""
    bench = socket.bench
    if not isinstance(bench, EmfBench) or socket.port not in bench.port_numbers:
        raise Refusal(f"{socket} cannot read an emf.")
    return {
        "bench": "emf",
        "port": socket.port,
        "current_ma": None,
        "used": [["Voltmeter", bench.voltmeter_id], ["Scanner", bench.scanner_id]],
    }


def resistance_probe(
    curve: Curve, current_ma: float | None, socket: Socket, top_c: float, today: date
) -> ResistanceProbe:
    """How to read a resistance thermometer with this curve on this socket, at up to `top_c`."""
    bench = socket.bench
    if not isinstance(bench, Bench) or socket.port not in bench.port_numbers:
        raise Refusal(f"{socket} cannot read ohms.")
    assert current_ma is not None, "a resistance thermometer has a current"
    bridge = bench.bridge.make_bridge()
    actual_ma = bridge.actual_current_ma(current_ma)
    if not actual_ma:
        raise Refusal(f"{bench.bridge} has no current of {current_ma:g} mA.")
    end_c = min(top_c, curve.range_c[1])
    most_ohm = 1.005 * (curve.reading(end_c) + (top_c - end_c) * curve.slope(end_c))
    planned: ResistanceProbe = {
        "bench": "resistance",
        "port": socket.port,
        "channels": bench.ports[str(socket.port)],
        "current_ma": actual_ma,
        "most_ohm": most_ohm,
        "used": [["Bridge", bench.bridge_id]],
        "resistor_ohm": None,
        "resistor_channels": [],
    }
    if bridge.gives_ratio:
        resistor = _resistor(bench, most_ohm)
        planned["used"].append(["Reference resistor", resistor.pk])
        planned["resistor_ohm"] = _in_oil_bath_ohm(resistor, bench, today)
        planned["resistor_channels"] = bench.resistors[str(resistor.pk)]
    return planned


def _in_oil_bath_ohm(resistor: Resistor, bench: Bench, today: date) -> float:
    value = resistor.value_on(today)
    warming = 1e-6 * value["coefficient_ppm_per_k"] * (bench.oil_bath_c - value["certified_at_c"])
    return value["resistance_ohm"] * (1 + warming)


def _resistor(bench: Bench, most_ohm: float) -> Resistor:
    """The smallest resistor that keeps the ratio within an AC bridge's reach, or the largest."""
    in_service = Resistor.objects.filter(pk__in=list(bench.resistors), in_service=True)
    wired = list(in_service.order_by("resistance_ohm"))
    if not wired:
        raise Refusal(f"No resistor in service is wired to {bench}.")
    for resistor in wired:
        if most_ohm < _LARGEST_RATIO * resistor.resistance_ohm:
            return resistor
    largest = wired[-1]
    is_ac_bridge = hasattr(bench.bridge.driver_class.Settings, "frequency_code")
    if is_ac_bridge and most_ohm >= _AC_BRIDGE_REACH * largest.resistance_ohm:
        raise Refusal(
            f"{bench.bridge} cannot read {most_ohm:.0f} Ω against {largest}. "
            "Wire a larger resistor."
        )
    return largest
