from assurance.methods import (
    bridges,
    cells,
    certification,
    electrical,
    furnaces,
    records,
    thermometers,
)
from assurance.methods.base import Method
from assurance.subjects import Subject

_MODULES = (cells, certification, furnaces, thermometers, bridges, electrical, records)
METHODS = {each.key: each for module in _MODULES for each in module.METHODS}


def for_subject(subject: Subject) -> list[Method]:
    return [each for each in METHODS.values() if each.suits(subject)]
