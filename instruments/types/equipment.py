"""Copies of what the register says, as plans, observations and snapshots store them."""

from typing import Any, TypedDict


class Identity(TypedDict):
    """What `Equipment.identity` gives."""

    id: int
    name: str
    serial_number: str
    certificate: str  # its number and issuer
    calibrated_on: str | None  # an ISO date


class CellConditions(TypedDict):
    """What `Cell.conditions` gives."""

    immersion_cm: float
    pressure_kpa: float | None  # None at a triple point
    self_heating_mk: float  # external, for 1 mA in a 25.5 Ω SPRT


class ResistorValue(TypedDict):
    """What `Resistor.value_on` gives."""

    resistance_ohm: float  # at `certified_at_c`, with the drift since the certificate
    certified_at_c: float
    coefficient_ppm_per_k: float


class StoredCurve(TypedDict):
    """The arguments of a `Curve`."""

    kind: str  # "sprt", "prt" or a type of thermocouple
    coefficients: dict[str, float]


class ReferenceAsUsed(TypedDict):
    """What `ReferenceThermometer.as_used` gives."""

    curve: StoredCurve
    range_c: list[float]  # the lowest and highest calibrated temperature
    expanded_mk: float  # the largest expanded uncertainty, with k = 2
    drift_mk: float  # the largest drift since the calibration


class StandardOnScale(TypedDict):
    coefficients: dict[str, float]  # at 1 mA
    expanded_mk: float  # the largest expanded uncertainty, with k = 2


class StandardAsUsed(TypedDict):
    """What `StandardSprt.as_used` gives."""

    name: str
    drift_mk: float  # the largest drift since the calibration
    scales: dict[str, StandardOnScale]  # by the scale's name


class BathFigures(TypedDict):
    """The figures of a comparison bath or a cryostat's block."""

    uniformity_mk: float  # the largest difference between two places
    stability_mk: float  # half the range of its swing


class AppliedBudget(TypedDict):
    """What `budgets.as_applied` gives. `Budget.from_json` reads it."""

    components: list[dict[str, Any]]  # the fields of each `Component`
    coverage: dict[str, float | None]  # the fields of a `Coverage`
    title: str  # of the approved version, or empty for a published example
