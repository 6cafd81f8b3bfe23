"""The ports of a scan's thermometers, and how each is read."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from common.refusals import Refusal
from instruments.models import Bench, EmfBench, Resistor
from thermometry.by_comparison.curves import Curve

_LARGEST_RATIO = 1.29


@dataclass(frozen=True)
class Socket:
    bench: Bench | EmfBench
    port: int

    def __str__(self) -> str:
        return f"Port {self.port}, {self.bench}"


def bench_plan(bench: Bench) -> dict[str, Any]:
    wiring = {"bridge": bench.bridge_id, "scanner": bench.scanner_id}
    return {"id": bench.pk, "discarded": bench.discarded, **wiring}


def benches_of(sockets: Sequence[Socket]) -> tuple[Bench | None, EmfBench | None]:
    if len(set(sockets)) < len(sockets):
        raise Refusal("Two thermometers cannot share a port.")
    bridges = {each.bench for each in sockets if isinstance(each.bench, Bench)}
    voltmeters = {each.bench for each in sockets if isinstance(each.bench, EmfBench)}
    if max(len(bridges), len(voltmeters)) > 1:
        raise Refusal("A run can use one bridge and one voltmeter.")
    return next(iter(bridges), None), next(iter(voltmeters), None)


def probe(
    curve: Curve, current_ma: float | None, socket: Socket, top_c: float, today: date
) -> dict[str, Any]:
    bench = socket.bench
    if curve.is_resistance != isinstance(bench, Bench) or socket.port not in bench.port_numbers:
        raise Refusal(f"{socket} cannot read {'ohms' if curve.is_resistance else 'an emf'}.")
    if isinstance(bench, EmfBench):
        used = [["Voltmeter", bench.voltmeter_id], ["Scanner", bench.scanner_id]]
        return {"bench": "emf", "port": socket.port, "current_ma": None, "used": used}
    bridge: Any = bench.bridge.make_driver()
    if not (actual_ma := bridge.actual_current_ma(current_ma)):
        raise Refusal(f"{bench.bridge} has no current of {current_ma:g} mA.")
    end_c = min(top_c, curve.range_c[1])
    most_ohm = 1.005 * (curve.reading(end_c) + (top_c - end_c) * curve.slope(end_c))
    found = {"bench": "resistance", "port": socket.port, "channels": bench.ports[str(socket.port)]}
    found |= {"current_ma": actual_ma, "most_ohm": most_ohm, "used": [["Bridge", bench.bridge_id]]}
    if not bridge.gives_ratio:
        return found | {"resistor_ohm": None, "resistor_channels": []}
    resistor = _resistor(bench, most_ohm)
    value = resistor.value_on(today)
    warming = 1e-6 * value["coefficient_ppm_per_k"] * (bench.oil_bath_c - value["certified_at_c"])
    found["used"].append(["Reference resistor", resistor.pk])
    channels = bench.resistors[str(resistor.pk)]
    return found | {
        "resistor_ohm": value["resistance_ohm"] * (1 + warming),
        "resistor_channels": channels,
    }


def _resistor(bench: Bench, most_ohm: float) -> Resistor:
    """The smallest that keeps the ratio within an AC bridge's reach; otherwise the largest."""
    wired = list(
        Resistor.objects.filter(pk__in=list(bench.resistors), in_service=True).order_by(
            "resistance_ohm"
        )
    )
    if not wired:
        raise Refusal(f"No resistor in service is wired to {bench}.")
    chosen = next(
        (each for each in wired if most_ohm < _LARGEST_RATIO * each.resistance_ohm), wired[-1]
    )
    if most_ohm >= 1.3 * chosen.resistance_ohm and hasattr(
        bench.bridge.driver_class.Settings, "frequency_code"
    ):
        raise Refusal(
            f"{bench.bridge} cannot read {most_ohm:.0f} Ω against {chosen}. Wire a larger resistor."
        )
    return chosen
