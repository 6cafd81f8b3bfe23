"""What a technician would do between two measurements."""

import re

from instruments.simulation.world import ROOM_K, World

_SETTLING_S, _ENTERING_S = 1800, 270
_TWO_NUMBERS = r"\d+(\.\d+)? \d+(\.\d+)?"
_COMBINATION = r"R[1-4]([|+]R[1-4])*"


def do(world: World, name: str, words: list[str]) -> None:
    """To the thermometer `name`. Any other words only let it settle."""
    thermometer, waited_s = world.thermometers[name], _SETTLING_S
    match words:
        case ["IN" | "ENTERS" | "FREEZES" | "MELTS" as how, place] if place in world.cells:
            cell = world.cells[place]
            world.move(name, place)
            cell.elapsed_s, cell.is_melting = 0, how == "MELTS"
            if how == "MELTS":
                cell.elapsed_s = -_SETTLING_S
            if how != "IN":
                waited_s = _ENTERING_S if how == "ENTERS" else 0
                thermometer.temperature_k = ROOM_K if how == "ENTERS" else cell.temperature_k()
        case ["ANNEALED", soak_c, soak_h] if re.fullmatch(_TWO_NUMBERS, f"{soak_c} {soak_h}"):
            thermometer.advance(3600 * float(soak_h), float(soak_c) + 273.15)
            world.move(name, "room")
            thermometer.temperature_k, waited_s = ROOM_K, 0
        case ["LIFTED", height_cm] if height_cm.isdecimal():
            thermometer.lift_cm = float(height_cm)
        case ["DRY_ICE"]:
            thermometer.in_dry_ice = True
        case ["DARK" | "LIT" as state]:
            world.lights_are_on = state == "LIT"
        case ["CALIBRATOR" | "RECIPROCAL" as how, which] if re.fullmatch(_COMBINATION, which):
            world.calibrator, waited_s = (which, how == "RECIPROCAL"), 0
    world.advance(waited_s)
