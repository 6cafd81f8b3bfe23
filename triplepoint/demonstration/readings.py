"""Made-up readings for the demonstration's tests of equipment."""

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from instruments.models import Cell, CheckSprt
from instruments.simulation.world import World
from thermometry import its90

SELF_HEATING_MK = 1.2  # at 1 mA
# The simulated bench's check SPRT, so that the charts agree with what the bench reads.
CHECK = World().thermometers["check"]


class Table(NamedTuple):
    header: str  # the columns' names, with spaces between them
    rows: Sequence[Sequence[object]]


def check_ratio(point: str, rise_mk: float) -> float:
    """The check SPRT's W at `rise_mk` above a fixed point."""
    return CHECK.true_ratio(its90.FIXED_POINTS[point].t90_k + rise_mk / 1000)


def _read_ohm(random: Random, point: str, current_ma: float = 1.0, rise_mk: float = 0.0) -> float:
    rise_mk += SELF_HEATING_MK * current_ma**2 + random.gauss(0, 0.002)
    return round(CHECK.r_tpw_ohm * check_ratio(point, rise_mk), 8)


def curve(random: Random, depression_mk: float, *, melting: bool) -> Table:
    """A freeze that follows Raoult's law, from liquid to solid. A melt is the same in reverse."""
    count = random.randint(88, 98)
    values_mk: list[float] = [400, 400]
    for index in range(count):
        liquid_fraction = 1 - (index + 0.5) / count
        values_mk.append(-depression_mk / liquid_fraction + random.gauss(0, 0.002))
    values_mk += [-400, -450]
    if melting:
        values_mk.reverse()
    rows = [(12 * index, round(value_mk, 4)) for index, value_mk in enumerate(values_mk)]
    return Table("time_min temperature_mk", rows)


def immersion(random: Random, point: str) -> Table:
    head_mk_per_cm = its90.FIXED_POINTS[point].head_mk_per_cm or 0.0
    rows = []
    for height_cm in (10, 8, 6, 4, 3, 2, 1, 0):
        heat_loss_mk = 1e-5 * height_cm**4 if height_cm > 5 else 0.0
        change_mk = -head_mk_per_cm * height_cm - heat_loss_mk + random.uniform(-5e-4, 5e-4)
        rows.append((height_cm, round(change_mk, 5)))
    return Table("height_cm temperature_mk", rows)


def gradient(random: Random) -> Table:
    rows = [
        (height_cm, round(0.02 * (height_cm - 5) ** 2 + random.gauss(0, 0.3), 3))
        for height_cm in range(0, 19, 3)
    ]
    return Table("height_cm temperature_mk", rows)


def stability(random: Random) -> Table:
    rows = [(quarters / 4, round(random.gauss(0, 1.5), 3)) for quarters in range(65)]
    return Table("time_h temperature_mk", rows)


def self_heating(random: Random, check: CheckSprt) -> Table:
    rows = [
        (current_ma, _read_ohm(random, check.point, current_ma))
        for current_ma in (0.5, 0.7071, 1, 1.4142, 2)
    ]
    return Table("current_ma resistance_ohm", rows)


def wetness(random: Random) -> Table:
    currents_ma = {"after_5_min": 1, "first": 1, "higher": 1.4142, "second": 1, "dry_ice": 1}
    rows = [
        (step, _read_ohm(random, "TPW", current_ma)) for step, current_ma in currents_ma.items()
    ]
    return Table("step resistance_ohm", rows)


def light(random: Random, check: CheckSprt) -> Table:
    rows = [(lights, _read_ohm(random, check.point)) for lights in ("on", "off", "on")]
    return Table("lights resistance_ohm", rows)


def overnight(random: Random) -> Table:
    rows = [(quarters / 4, _read_ohm(random, "TPW")) for quarters in range(45)]
    return Table("time_h resistance_ohm", rows)


def ratio_unit(random: Random) -> Table:
    rows = [
        (elevenths, round(elevenths / 11 + random.gauss(0, 1.5e-8), 9)) for elevenths in range(14)
    ]
    return Table("elevenths ratio", rows)


def currents(random: Random) -> Table:
    rows = [
        (current_ma, round(25.48 * current_ma * random.gauss(1, 0.001), 4), 25.48)
        for current_ma in (1, 1.41421)
    ]
    return Table("current_ma voltage_mv resistance_ohm", rows)


def comparison(random: Random, reference: Cell, difference_mk: float) -> Table:
    """The tested cell has the reference cell's depth and pressure."""
    rises_mk = {"reference": 0.0, "test": difference_mk + random.gauss(0, 0.005)}
    rows = [
        (name, current_ma, _read_ohm(random, reference.point, current_ma, rises_mk[name]))
        for name in ("reference", "test", "reference")
        for current_ma in (1, 1.4142)
    ]
    return Table("cell current_ma resistance_ohm", rows)
