"""What a technician would do between two measurements."""

import re

from instruments.simulation.world import ROOM_K, Calibrator, World

_SETTLING_S = 1800
_ENTERING_S = 270
_TWO_NUMBERS = r"\d+(\.\d+)? \d+(\.\d+)?"
_COMBINATION = r"R[1-4]([|+]R[1-4])*"


def do(world: World, name: str, words: list[str]) -> None:
    """Do what `words` say to the thermometer `name`. Unknown words only let it settle."""
    thermometer = world.thermometers[name]
    waited_s = _SETTLING_S
    match words:
        case ["IN" | "ENTERS" | "FREEZES" | "MELTS" as how, place] if place in world.cells:
            waited_s = _put_in_cell(world, name, place, how)
        case ["ANNEALED", soak_c, soak_h] if re.fullmatch(_TWO_NUMBERS, f"{soak_c} {soak_h}"):
            thermometer.advance(3600 * float(soak_h), float(soak_c) + 273.15)
            world.move(name, "room")
            thermometer.temperature_k = ROOM_K
            waited_s = 0
        case ["LIFTED", height_cm] if height_cm.isdecimal():
            thermometer.lift_cm = float(height_cm)
        case ["DRY_ICE"]:
            thermometer.in_dry_ice = True
        case ["DARK" | "LIT" as state]:
            world.lights_are_on = state == "LIT"
        case ["CALIBRATOR" | "RECIPROCAL" as how, which] if re.fullmatch(_COMBINATION, which):
            world.calibrator = Calibrator(which, is_swapped=how == "RECIPROCAL")
            waited_s = 0
    world.advance(waited_s)


def _put_in_cell(world: World, name: str, place: str, how: str) -> int:
    """Start a plateau with the thermometer in the cell. Returns the seconds to wait then."""
    thermometer = world.thermometers[name]
    cell = world.cells[place]
    world.move(name, place)
    cell.start_freezing()
    if how == "IN":
        return _SETTLING_S
    if how == "ENTERS":
        thermometer.temperature_k = ROOM_K
        return _ENTERING_S
    if how == "MELTS":
        cell.is_melting = True
        cell.elapsed_s = -_SETTLING_S
    thermometer.temperature_k = cell.temperature_k()
    return 0
