"""Made-up readings for the demonstration's tests: each is a header, and its rows."""

from collections.abc import Sequence
from random import Random

from instruments.models import Cell, CheckSprt
from instruments.simulation.world import World
from thermometry import its90

Table = tuple[str, Sequence[Sequence[object]]]
SELF_HEATING_MK = 1.2  # at 1 mA
# So that the charts agree with what the simulated bench reads on its check SPRT's port.
CHECK = World().thermometers["check"]


def check_ratio(point: str, rise_mk: float) -> float:
    return CHECK.true_ratio(its90.FIXED_POINTS[point].t90_k + rise_mk / 1000)


def _read_ohm(random: Random, point: str, current_ma: float = 1.0, rise_mk: float = 0.0) -> float:
    rise_mk += SELF_HEATING_MK * current_ma**2 + random.gauss(0, 0.002)
    return round(CHECK.r_tpw_ohm * check_ratio(point, rise_mk), 8)


def curve(random: Random, depression_mk: float, *, melting: bool) -> Table:
    count = random.randint(88, 98)
    falling = [-depression_mk / (1 - (n + 0.5) / count) for n in range(count)]
    values = [400, 400, *(each + random.gauss(0, 0.002) for each in falling), -400, -450]
    rows = enumerate(values[::-1] if melting else values)
    return "time_min temperature_mk", [(12 * n, round(value, 4)) for n, value in rows]


def immersion(random: Random, point: str) -> Table:
    head = its90.FIXED_POINTS[point].head_mk_per_cm or 0.0
    return "height_cm temperature_mk", [
        (cm, round(-head * cm - 1e-5 * cm**4 * (cm > 5) + random.uniform(-5e-4, 5e-4), 5))
        for cm in (10, 8, 6, 4, 3, 2, 1, 0)
    ]


def gradient(random: Random) -> Table:
    rows = [(cm, round(0.02 * (cm - 5) ** 2 + random.gauss(0, 0.3), 3)) for cm in range(0, 19, 3)]
    return "height_cm temperature_mk", rows


def stability(random: Random) -> Table:
    return "time_h temperature_mk", [(n / 4, round(random.gauss(0, 1.5), 3)) for n in range(65)]


def self_heating(random: Random, check: CheckSprt) -> Table:
    rows = [(i, _read_ohm(random, check.point, i)) for i in (0.5, 0.7071, 1, 1.4142, 2)]
    return "current_ma resistance_ohm", rows


def wetness(random: Random) -> Table:
    steps = {"after_5_min": 1, "first": 1, "higher": 1.4142, "second": 1, "dry_ice": 1}
    return "step resistance_ohm", [(name, _read_ohm(random, "TPW", i)) for name, i in steps.items()]


def light(random: Random, check: CheckSprt) -> Table:
    rows = [(each, _read_ohm(random, check.point)) for each in ("on", "off", "on")]
    return "lights resistance_ohm", rows


def overnight(random: Random) -> Table:
    return "time_h resistance_ohm", [(n / 4, _read_ohm(random, "TPW")) for n in range(45)]


def ratio_unit(random: Random) -> Table:
    return "elevenths ratio", [(n, round(n / 11 + random.gauss(0, 1.5e-8), 9)) for n in range(14)]


def currents(random: Random) -> Table:
    rows = [(i, round(25.48 * i * random.gauss(1, 0.001), 4), 25.48) for i in (1, 1.41421)]
    return "current_ma voltage_mv resistance_ohm", rows


def comparison(random: Random, reference: Cell, difference_mk: float) -> Table:
    """The tested cell has the reference cell's depth and pressure."""
    rises_mk = {"reference": 0.0, "test": difference_mk + random.gauss(0, 0.005)}
    return "cell current_ma resistance_ohm", [
        (name, i, _read_ohm(random, reference.point, i, rises_mk[name]))
        for name in ("reference", "test", "reference")
        for i in (1, 1.4142)
    ]
