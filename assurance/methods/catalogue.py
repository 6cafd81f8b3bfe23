"""Every method of testing, in the order in which pages list them."""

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
METHODS = {method.key: method for module in _MODULES for method in module.METHODS}


def for_subject(subject: Subject) -> list[Method]:
    return [method for method in METHODS.values() if method.suits(subject)]
