"""The simulated laboratory's console. One typed line moves a thermometer or causes a fault."""

import shlex

from instruments.simulation.laboratory import SimulatedLaboratory
from instruments.simulation.wire import LINK_FAULTS

HELP = f"""\
move THERMOMETER PLACE            a cell, a furnace or "room"
realize CELL                      start a new plateau
wait HOURS                        jump ahead
fault INSTRUMENT KIND [REPLIES]   {", ".join(LINK_FAULTS)}
overload INSTRUMENT on|off
flaw THERMOMETER KIND on|off      open_lead, unstable, wet; for a capsule, leaks
spoil CELL KIND SIZE              impurity_mk, stem_mk_per_cm, light_mk
spoil BRIDGE KIND SIZE            bow, scale_error, quadrature; in ratio, for f900 and f18
bump THERMOMETER MILLIKELVINS     strain it
drift PPM_PER_YEAR                of the resistors
warm FURNACE KELVINS              such as: warm "oil bath" 0.05
creep FURNACE KELVINS_PER_MIN     a steady drift, from each new set-point
list                              thermometers and places"""


def obey(laboratory: SimulatedLaboratory, line: str) -> str:
    """Raises ValueError for a line that cannot be carried out."""
    with laboratory.world.lock:
        laboratory.world.catch_up()
        try:
            return _obey(laboratory, shlex.split(line)) or "Done."
        except KeyError as error:
            raise ValueError(f"there is no {error}; `list` and `help` say what there is") from None


def _obey(laboratory: SimulatedLaboratory, words: list[str]) -> str | None:
    world = laboratory.world
    match words:
        case ["move", name, place]:
            world.move(name, place)
        case ["realize", cell]:
            world.cells[cell].start_freezing()
        case ["wait", hours]:
            world.advance(3600 * _between(hours, 0, 1000))
        case ["fault", name, kind, *replies] if len(replies) < 2:
            laboratory.wires[name].set_fault(kind, int(replies[0]) if replies else 1)
        case ["overload", name, "on" | "off" as state]:
            laboratory.wires[name].device.overloaded = state == "on"
        case [
            "flaw",
            name,
            "open_lead" | "unstable" | "wet" | "leaks" as kind,
            "on" | "off" as state,
        ]:
            setattr(world.thermometers[name], kind, state == "on")
        case ["spoil", cell, "impurity_mk" | "stem_mk_per_cm" | "light_mk" as kind, size]:
            setattr(world.cells[cell], kind, _between(size, 0, 100))
        case ["spoil", "f900" | "f18" as name, "bow" | "scale_error" | "quadrature" as kind, size]:
            setattr(laboratory.wires[name].device, kind, _between(size, -1e-3, 1e-3))
        case ["bump", name, size_mk]:
            world.thermometers[name].strain_mk += _between(size_mk, 0, 1000)
        case ["drift", ppm_per_year]:
            world.resistor_ppm_per_year = _between(ppm_per_year, -100, 100)
        case ["warm", furnace, kelvins]:
            world.furnaces[furnace].offset_c = _between(kelvins, -1, 100)
        case ["creep", furnace, k_per_min]:
            world.furnaces[furnace].drift_c_per_min = _between(k_per_min, -1, 1)
        case ["list"]:
            where = [
                f"port {port}: {name} in {world.thermometers[name].place}"
                for port, name in world.ports.items()
            ]
            return "\n".join([*where, f"places: {', '.join([*world.cells, *world.furnaces])}"])
        case ["help"] | []:
            return HELP
        case _:
            raise ValueError("that is not a command; `help` lists them")
    return None


def _between(text: str, low: float, high: float) -> float:
    if not low <= float(text) <= high:
        raise ValueError(f"{text} is not between {low} and {high}")
    return float(text)
