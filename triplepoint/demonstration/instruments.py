"""Keeps the demonstration's register pointing at the simulated instruments."""

from collections.abc import Mapping, Sequence

from accounts import audit
from instruments.drivers import DRIVERS
from instruments.models import Bench, Instrument, Resistor
from instruments.simulation.laboratory import DEMONSTRATION_SPEED

_FURNACES = ("9116a", "eurotherm")
_KEYS = {driver.model: key for key, driver in DRIVERS.items()}


@audit.exclusive()
def register(simulated: Sequence[Mapping[str, str]]) -> None:
    """Their ports are new at every start."""
    names = [f"Simulated {each['model']}" for each in simulated]
    # An old address may be another instrument's new one.
    for name in names:
        Instrument.objects.filter(name=name).update(address=name)
    for name, each in zip(names, simulated, strict=True):
        new = {"driver": _KEYS[each["model"]], "address": each["address"]}
        first = {"settings": _settings(new["driver"]), "clock_speed": DEMONSTRATION_SPEED}
        first |= {"simulated": True, "anneals_to_c": 1000 if each["name"] in _FURNACES else None}
        Instrument.objects.update_or_create(new, {**new, **first}, name=name)
    if not Bench.objects.exists():
        _add_bench()


def _settings(driver: str) -> dict[str, float]:
    """The simulators need no pauses."""
    known = DRIVERS[driver].Settings
    return {name: 0.0 for name in ("pause_s", "period_s") if hasattr(known, name)}


def _add_bench() -> None:
    bridge, scanner, oil_bath = (
        Instrument.objects.get(name=f"Simulated {model}")
        for model in ("ASL F900", "HP 3488A", "Fluke 1504")
    )
    resistor = Resistor.objects.earliest("id")
    Bench.objects.create(
        name="Simulated bench",
        bridge=bridge,
        scanner=scanner,
        oil_bath=oil_bath,
        ports={str(port): [99 + port] for port in range(1, 10)},
        resistors={str(resistor.pk): [202]},
        moves_simulated=True,
    )
