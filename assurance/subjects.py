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
    """One thing that is tested, with the same questions answered for each sort of row."""

    row: Any  # a model of one kind of equipment, a Job or a SpecialTest

    @classmethod
    def of(cls, row: Equipment | Job | SpecialTest) -> "Subject":
        return cls(row.as_its_kind() if isinstance(row, Equipment) else row)

    def __str__(self) -> str:
        return str(self.row.thermometer if self.owner == "job" else self.row)

    @property
    def owner(self) -> str:
        """The subject's key in OWNERS, which is also the field by which a record points at it."""
        return next(name for name, model in OWNERS.items() if isinstance(self.row, model))

    @property
    def is_own(self) -> bool:
        """Whether it is the laboratory's own equipment."""
        return self.owner == "equipment"

    @property
    def field(self) -> dict[str, Any]:
        """The keyword argument that creates or selects records about this subject."""
        return {f"{self.owner}_id": self.row.pk}

    @property
    def kind(self) -> str:
        if isinstance(self.row, Instrument):
            return self.row.driver_class.kind
        if isinstance(self.row, Job):
            thermometer = self.row.thermometer
            if not thermometer.kind:  # it has not been inspected yet
                return ""
            return thermometer.curve_kind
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
        """The nominal R(TPW) of a subject that is a thermometer."""
        return float(self.row.r_tpw_ohm if self.is_own else self.row.thermometer.nominal_ohm)

    @property
    def url(self) -> str:
        routes = {
            "equipment": "assurance_of",
            "job": "assurance_of_job",
            "special_test": "special_test",
        }
        return reverse(routes[self.owner], args=[self.row.pk])


def in_service() -> list[Subject]:
    """The equipment that the programme covers, by kind, and then from the hottest point down."""
    models = (Cell, Furnace, CheckSprt, CheckThermocouple, ManualBridge, Instrument, Resistor)
    subjects = [Subject(row) for model in models for row in model.objects.filter(in_service=True)]
    order = list(KINDS)
    return sorted(
        (subject for subject in subjects if subject.kind in KINDS),
        key=lambda subject: (order.index(subject.kind), -subject.t90_k if subject.point else 0),
    )
