"""Copies of what the register says, as plans, observations and snapshots store them."""

from typing import TypedDict

from thermometry.uncertainty.types import StoredBudget


class Identity(TypedDict):
    """What `Equipment.identity` gives."""

    id: int
    name: str
    serial_number: str
    certificate: str  # its number and issuer
    calibrated_on: str | None  # an ISO date


class ResistorValue(TypedDict):
    """What `Resistor.value_on` gives."""

    resistance_ohm: float  # at `certified_at_c`, with the drift since the certificate
    certified_at_c: float
    coefficient_ppm_per_k: float


class AppliedBudget(StoredBudget):
    """What `budgets.as_applied` gives. `Budget.from_json` reads it."""

    title: str  # of the approved version, or empty for a published example
