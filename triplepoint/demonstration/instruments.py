"""Keeps the demonstration's register pointing at the simulated instruments."""

from collections.abc import Mapping, Sequence

from django.utils import timezone

from accounts import audit
from instruments.drivers import DRIVERS
from instruments.models import (
    Bench,
    CheckThermocouple,
    EmfBench,
    Furnace,
    Instrument,
    ReferenceThermometer,
    Resistor,
    StandardSprt,
)
from instruments.simulation.laboratory import DEMONSTRATION_ANNEALING_SPEED, DEMONSTRATION_SPEED
from instruments.simulation.world import World
from thermometry import ipts68, its90, scales

_FURNACES = ("9116a", "eurotherm")
_KEYS = {driver.model: key for key, driver in DRIVERS.items()}


@audit.exclusive()
def register(simulated: Sequence[Mapping[str, str]]) -> None:
    """Enter the simulated instruments in the register, or update them.

    Their ports are new at every start.
    """
    names = [_name_in_register(instrument) for instrument in simulated]
    # An old address may be another instrument's new one.
    for name in names:
        Instrument.objects.filter(name=name).update(address=name)
    for name, instrument in zip(names, simulated, strict=True):
        driver = _KEYS[instrument["model"]]
        anneals = instrument["name"] in _FURNACES
        at_every_start = {
            "driver": driver,
            "address": instrument["address"],
            "clock_speed": DEMONSTRATION_ANNEALING_SPEED if anneals else DEMONSTRATION_SPEED,
        }
        at_first = {
            "settings": _settings(driver),
            "simulated": True,
            "anneals_to_c": 1000 if anneals else None,
        }
        Instrument.objects.update_or_create(at_every_start, at_every_start | at_first, name=name)
    if not Bench.objects.exists():
        _add_bench()
    if not EmfBench.objects.exists():
        _add_for_thermocouples_and_comparisons()
    if not StandardSprt.objects.exists():
        _add_cryostat()


def _name_in_register(instrument: Mapping[str, str]) -> str:
    # Two models occur twice, and the second of each has a name of several words.
    if " " in instrument["name"]:
        return f"Simulated {instrument['name']}"
    return f"Simulated {instrument['model']}"


def _simulated(name: str) -> Instrument:
    return Instrument.objects.get(name=f"Simulated {name}")


def _settings(driver: str) -> dict[str, float]:
    """The simulators need no pauses."""
    known = DRIVERS[driver].Settings
    return {name: 0.0 for name in ("pause_s", "period_s") if hasattr(known, name)}


def _add_bench() -> None:
    resistor = Resistor.objects.earliest("id")
    Bench.objects.create(
        name="Simulated bench",
        bridge=_simulated("ASL F900"),
        scanner=_simulated("HP 3488A"),
        oil_bath=_simulated("Fluke 1504"),
        ports={str(port): [99 + port] for port in range(1, 11)},
        resistors={str(resistor.pk): [202]},
        moves_simulated=True,
    )


def _add_for_thermocouples_and_comparisons() -> None:
    EmfBench.objects.create(
        name="Simulated thermocouple bench",
        voltmeter=_simulated("HP 3458A"),
        scanner=_simulated("thermocouple scanner"),
        shorts=[101, 108],
        ports={"1": [103, 104, 105], "2": [106, 107], "3": [109, 110]},
        hold_channel=112,
        readings=3,
        interval_s=0,
        settling_s=0,
        cycles=3,
        moves_simulated=True,
    )
    Furnace.objects.create(
        name="Comparison bath",
        temperature_c=25,
        lowest_c=-40,
        highest_c=300,
        uniformity_mk=3,
        stability_mk=2,
        controller=_simulated("comparison bath"),
    )
    CheckThermocouple.objects.create(name="Ag check thermocouple", point="Ag")
    deviation = enumerate(World().couples[3].deviation_microv)
    ReferenceThermometer.objects.create(
        name="Reference Au/Pt, on port 3",
        certificate="DEMO-T-1",
        calibrated_on=timezone.localdate(),
        kind="Au/Pt",
        coefficients="\n".join(f"d{power} = {size / 1000:.3e}" for power, size in deviation),
        low_c=0,
        high_c=1000,
        expanded_uncertainty_mk=8,
        drift_mk=2,
    )


def _add_cryostat() -> None:
    for bench in Bench.objects.filter(name="Simulated bench"):
        bench.ports |= {str(port): [289 + port] for port in range(11, 17)}
        bench.save()
    Furnace.objects.create(
        name="Cryostat",
        temperature_c=-196,
        lowest_c=-265,
        highest_c=-150,
        uniformity_mk=0.1,
        stability_mk=0.05,
        controller=_simulated("Lake Shore 336"),
    )
    for number in (1, 2):
        StandardSprt.objects.create(
            name=f"Standard capsule {number}, on port {14 + number}",
            certificate=f"DEMO-S-{number}",
            calibrated_on=timezone.localdate(),
            ipts68_coefficients=certified(f"standard-{number}", scales.IPTS_68),
            ipts68_expanded_mk=0.5,
            its90_coefficients=certified(f"standard-{number}", scales.ITS_90),
            its90_expanded_mk=0.4,
            drift_mk=0.1,
        )


def certified(name: str, scale: str) -> str:
    """The coefficients of a faultless certificate of a simulated thermometer, at 1 mA."""
    thermometer = World().thermometers[name]

    def resistance_ohm(t90_k: float) -> float:
        thermometer.temperature_k = t90_k
        return thermometer.resistance_ohm(1.0, 0.0)

    fitted: scales.Calibration
    if scale == scales.ITS_90:
        unit_ohm = resistance_ohm(273.16)
        points = its90.SUBRANGES["eH2-TPW"].points
        ratios = {
            point: resistance_ohm(its90.FIXED_POINTS[point].t90_k) / unit_ohm for point in points
        }
        fitted = its90.fit("eH2-TPW", ratios, unit_ohm)
    else:
        unit_ohm = resistance_ohm(273.15)
        ratios = {
            point: resistance_ohm(ipts68.to_its90_k(t68_k)) / unit_ohm
            for point, t68_k in ipts68.FIXED_POINTS_K.items()
        }
        fitted = ipts68.fit(ratios, unit_ohm)
    named = {scales.UNIT_OF_W[scale][0]: unit_ohm, **fitted.coefficients}
    return "\n".join(f"{key} = {value:.10g}" for key, value in named.items())
