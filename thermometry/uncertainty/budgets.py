"""A laboratory's budget for a cell, or for its measuring system."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from thermometry._arrays import as_array
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import fixed_point
from thermometry.uncertainty.coverage import Coverage, effective_degrees
from thermometry.uncertainty.model import DISTRIBUTIONS, HALF_WIDTHS
from thermometry.uncertainty.types import CellConditions, StoredBudget, StoredComponent

# What a component can act on, with the unit of an absolute size.
CELL_QUANTITIES = {
    "temperature": "temperature (mK)",
    "immersion": "immersion (cm)",
    "head_coefficient": "head coefficient (mK/cm)",
    "pressure": "gas pressure (kPa)",
    "pressure_coefficient": "pressure coefficient (mK/kPa)",
    "self_heating": "external self-heating (mK)",
}
SYSTEM_QUANTITIES = {
    "ratio": "bridge ratio",
    "scatter": "ratio's scatter, if not recorded",
    "current": "current (mA)",
    "bath_temperature": "oil bath (K)",
    "resistor_tempco": "resistor's coefficient (1/K)",
    "resistor": "resistor (Ω)",
}
CHOICES: dict[str, dict[str, str]] = {
    "acts_on": CELL_QUANTITIES | SYSTEM_QUANTITIES,
    "type": {"A": "A", "B": "B"},
    "distribution": {name: name.replace("u_", "U-") for name in DISTRIBUTIONS},
    "size_in": {"absolute": "its unit", "percent": "% of value", "ppm": "ppm of value"},
    "given_as": {"standard": "standard u", "expanded": "U at k = 2", "half_width": "half-width"},
    "scope": {
        "measurement": "new each time",
        "reading": "new per current",
        "shared": "same each time",
        "common": "common by name",
    },
    "used_in": {"both": "both", "tabulated": "tabulated only", "elementary": "elementary only"},
}
MOST_COMPONENTS = 60
_FRACTIONS = {"absolute": 1.0, "percent": 1e-2, "ppm": 1e-6}
_LARGEST = 1e9


@dataclass(frozen=True)
class Component:
    name: str
    size: float
    type: str = "B"
    distribution: str = "normal"
    size_in: str = "absolute"
    given_as: str = "standard"
    # What a relative size of a temperature refers to. Other quantities have their recorded values.
    value: float | None = None
    sensitivity: float = 1.0
    degrees_of_freedom: float = math.inf
    scope: str = "measurement"
    acts_on: str = "temperature"
    used_in: str = "both"

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= 100:
            raise ValueError("a component needs a name of up to 100 characters")
        for field, choices in CHOICES.items():
            if (chosen := getattr(self, field)) not in choices:
                raise ValueError(f"{field} is {chosen[:40]!r}; use {', '.join(choices)}")
        if not 0 <= self.size <= _LARGEST:
            raise ValueError(f"the size must be from 0 to {_LARGEST:g}")
        if not (abs(self.sensitivity) <= _LARGEST and abs(self.value or 0) <= _LARGEST):
            raise ValueError(f"the value and the sensitivity must be within ±{_LARGEST:g}")
        if not self.degrees_of_freedom >= 1:
            raise ValueError("the degrees of freedom must be 1 or more")
        if self.given_as == "half_width" and self.distribution == "normal":
            raise ValueError("a normal distribution has no half-width")
        needs_value = self.is_relative and self.acts_on == "temperature"
        if needs_value and self.value is None:
            raise ValueError("a relative size needs the value that it is a part of")
        if self.value is not None and not needs_value:
            raise ValueError("a value belongs only with a relative size that acts on temperature")
        if self.is_relative and self.acts_on == "bath_temperature":
            raise ValueError("give the oil bath's uncertainty in kelvin")

    @property
    def is_relative(self) -> bool:
        return self.size_in != "absolute"

    @property
    def standard_size(self) -> float:
        """The standard uncertainty; if relative, as a fraction."""
        if self.given_as == "half_width":
            divisor = HALF_WIDTHS[self.distribution]
        else:
            divisor = {"standard": 1, "expanded": 2}[self.given_as]
        return self.size * _FRACTIONS[self.size_in] / divisor

    def multiplier(self, recorded: float) -> float:
        """What turns `standard_size` into the unit of the quantity, whose value is `recorded`."""
        value = recorded if self.value is None else self.value
        per_unit = value if self.is_relative else 1.0
        return self.sensitivity * per_unit

    def as_json(self) -> StoredComponent:
        return {
            "name": self.name,
            "size": self.size,
            "type": self.type,
            "distribution": self.distribution,
            "size_in": self.size_in,
            "given_as": self.given_as,
            "value": self.value,
            "sensitivity": self.sensitivity,
            "degrees_of_freedom": finite_or_none(self.degrees_of_freedom),
            "scope": self.scope,
            "acts_on": self.acts_on,
            "used_in": self.used_in,
        }

    @classmethod
    def from_json(cls, stored: StoredComponent) -> "Component":
        """A key that was not stored takes its field's default."""
        degrees = stored["degrees_of_freedom"] or math.inf
        fields: dict[str, Any] = {**stored, "degrees_of_freedom": degrees}
        return cls(**fields)


@dataclass(frozen=True)
class Budget:
    components: Sequence[Component]
    coverage: Coverage = Coverage(factor=2.0)  # noqa: RUF009 (it is frozen)

    def __post_init__(self) -> None:
        if not 0 < len(self.components) <= MOST_COMPONENTS:
            raise ValueError(f"a budget has from 1 to {MOST_COMPONENTS} components")
        names = [component.name for component in self.components]
        if repeated := [name for name in names if names.count(name) > 1]:
            raise ValueError(f"two components are called “{repeated[0]}”")

    def as_json(self) -> StoredBudget:
        return {
            "components": [component.as_json() for component in self.components],
            "coverage": self.coverage.as_json(),
        }

    @classmethod
    def from_json(cls, data: StoredBudget) -> "Budget":
        components = [Component.from_json(component) for component in data["components"]]
        return cls(components, Coverage(**data["coverage"]))

    def at_cell(self, point: str, conditions: CellConditions) -> "Tabulated":
        """The budget as a table of independent parts in mK, like SP 250-81 Table 14."""
        values = cell_values(point, conditions)
        excess_kpa = values["pressure"] - STANDARD_PRESSURE_KPA
        mk_per_unit = {
            "immersion": values["head_coefficient"],
            "head_coefficient": values["immersion"],
            "pressure": values["pressure_coefficient"],
            "pressure_coefficient": excess_kpa,
        }
        parts = []
        for component in self.components:
            size = component.standard_size * component.multiplier(values[component.acts_on])
            size_mk = abs(size * mk_per_unit.get(component.acts_on, 1.0))
            parts.append((component, None if component.used_in == "elementary" else size_mk))
        return Tabulated(parts, self.coverage)


@dataclass(frozen=True)
class Tabulated:
    parts: list[tuple[Component, float | None]]  # mK; None for what the table leaves out
    coverage: Coverage

    @classmethod
    def of_total(cls, expanded_mk: float) -> "Tabulated":
        """The table of a point of which only the expanded uncertainty, at k = 2, is known."""
        whole = Component("All", expanded_mk / 2)
        return cls([(whole, whole.size)], Coverage(factor=2.0))

    @property
    def standard_mk(self) -> float:
        return math.hypot(*(size_mk or 0.0 for _, size_mk in self.parts))

    @property
    def degrees_of_freedom(self) -> float:
        parts = [
            (as_array((size_mk or 0.0) ** 2), component.degrees_of_freedom)
            for component, size_mk in self.parts
        ]
        return float(effective_degrees(as_array(self.standard_mk**2), parts))

    @property
    def k(self) -> float:
        return self.coverage.k(self.degrees_of_freedom)

    @property
    def expanded_mk(self) -> float:
        return self.k * self.standard_mk


def cell_values(point: str, conditions: CellConditions) -> dict[str, float]:
    """The value of each of CELL_QUANTITIES in a cell."""
    known = fixed_point(point)
    pressure_kpa = conditions["pressure_kpa"]
    return {
        "temperature": 0.0,
        "immersion": conditions["immersion_cm"],
        "head_coefficient": known.head_mk_per_cm or 0.0,
        "pressure": STANDARD_PRESSURE_KPA if pressure_kpa is None else pressure_kpa,
        "pressure_coefficient": (known.pressure_mk_per_atm or 0.0) / STANDARD_PRESSURE_KPA,
        "self_heating": conditions["self_heating_mk"],
    }


def finite_or_none(degrees_of_freedom: float) -> float | None:
    return degrees_of_freedom if math.isfinite(degrees_of_freedom) else None
