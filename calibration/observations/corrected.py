"""An observation's standards, as the register has them now."""

from typing import Any

from calibration.models import Observation
from instruments.models import Cell, Equipment, Furnace, ReferenceThermometer, StandardSprt
from thermometry import its90

_KEYS = {"Reference": "reference", "Standard": "standard", "Second standard": "second"}


def figures_of(observation: Observation) -> dict[str, Any]:
    """What replaces its own values. An entry of the register that has changed, with no later
    certificate, has been corrected: its old figures were never right.
    """
    values, found = observation.values, dict[str, Any](used=[])
    for then in observation.used:
        item = Equipment.objects.get(pk=then["id"]).as_its_kind()
        if item.calibrated_on and item.calibrated_on > observation.measured_on:
            found["used"].append(then)
            continue
        found["used"].append(then | item.identity())
        if isinstance(item, ReferenceThermometer | StandardSprt):
            found[_KEYS[then["use"]]] = item.as_used()
        elif isinstance(item, Furnace) and item.uniformity_mk:
            figures = {"uniformity_mk": item.uniformity_mk, "stability_mk": item.stability_mk}
            found |= {name: figures for name in ("bath", "block") if name in values}
        elif isinstance(item, Cell):
            found |= _of_cell(item, observation)
    return found


def _of_cell(cell: Cell, observation: Observation) -> dict[str, Any]:
    """A cell's pressure can truly change, so only an example's figures are replaced."""
    t90_c = its90.FIXED_POINTS[observation.point].t90_c + cell.correction_mk / 1000
    if t90_c == observation.values["t90_c"]:
        return {}
    if observation.values["is_example"]:
        return {"t90_c": t90_c}
    warning = (
        f"the depth or pressure of {cell} has been changed since it was used. The earlier figures "
        "are applied; if they were wrong, enter those results again"
    )
    return {"warning": warning}
