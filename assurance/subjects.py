"""What is tested: the laboratory's equipment, a job's thermometer, a customer's cell or bridge."""

from dataclasses import dataclass
from typing import Any

from django.urls import reverse

from calibration.models import Job, SpecialTest
from instruments.models import (
    Cell,
    CheckSprt,
    CheckThermocouple,
    Equipment,
    Furnace,
    Instrument,
    ManualBridge,
    ReferenceThermometer,
    Resistor,
    StandardSprt,
)
from thermometry import its90

KINDS = {
    "cell": "Fixed-point cells",
    "furnace": "Furnaces and baths",
    "sprt": "Check SPRTs",
    "thermocouple": "Check thermocouples",
    "bridge": "Bridges",
    "resistor": "Reference resistors",
    "voltmeter": "Voltmeters",
}
OWNERS: dict[str, Any] = {"equipment": Equipment, "job": Job, "special_test": SpecialTest}
_BY_MODEL: dict[Any, str] = {
    Cell: "cell",
    Furnace: "furnace",
    CheckSprt: "sprt",
    ManualBridge: "bridge",
    Resistor: "resistor",
    CheckThermocouple: "thermocouple",
    ReferenceThermometer: "reference",
    StandardSprt: "reference",
}


@dataclass(frozen=True)
class Subject:
    row: Any

    @classmethod
    def of(cls, row: Equipment | Job | SpecialTest) -> "Subject":
        return cls(row.as_its_kind() if isinstance(row, Equipment) else row)

    def __str__(self) -> str:
        return str(self.row.thermometer if self.owner == "job" else self.row)

    @property
    def owner(self) -> str:
        """A key of OWNERS, and the field by which a record points at it."""
        return next(name for name, model in OWNERS.items() if isinstance(self.row, model))

    @property
    def is_own(self) -> bool:
        return self.owner == "equipment"

    @property
    def field(self) -> dict[str, Any]:
        return {f"{self.owner}_id": self.row.pk}

    @property
    def kind(self) -> str:
        if isinstance(self.row, Instrument):
            return self.row.driver_class.kind
        if isinstance(self.row, Job):
            thermometer = self.row.thermometer
            return thermometer.curve_kind if thermometer.kind else ""  # not inspected yet
        return str(_BY_MODEL.get(type(self.row)) or self.row.kind)

    @property
    def point(self) -> str:
        return str(getattr(self.row, "point", ""))

    @property
    def t90_k(self) -> float:
        if isinstance(self.row, Furnace):
            return self.row.temperature_c + 273.15
        return its90.FIXED_POINTS[self.point].t90_k

    @property
    def nominal_ohm(self) -> float:
        """Of a thermometer."""
        return float(self.row.r_tpw_ohm if self.is_own else self.row.thermometer.nominal_ohm)

    @property
    def url(self) -> str:
        route = {"equipment": "assurance_of", "job": "assurance_of_job"}.get(self.owner)
        return reverse(route or "special_test", args=[self.row.pk])


def in_service() -> list[Subject]:
    models = (Cell, Furnace, CheckSprt, CheckThermocouple, ManualBridge, Instrument, Resistor)
    found = [Subject(row) for model in models for row in model.objects.filter(in_service=True)]
    order = list(KINDS)
    return sorted(
        (each for each in found if each.kind in KINDS),
        key=lambda each: (order.index(each.kind), -each.t90_k if each.point else 0),
    )
