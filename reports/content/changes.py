"""How a thermometer has changed from one analysis to a later one, for the signatory to see."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple


class ChangeRow(NamedTuple):
    """The cells of one row, in the order of the columns."""

    quantity: str
    earlier: str
    later: str
    change_mk: str
    expanded_mk: str  # the uncertainty of the change


@dataclass(frozen=True)
class Change:
    rows: Sequence[ChangeRow]
    note: str


def quantity_at(point: str) -> str:
    """What is compared at one of an SPRT's fixed points."""
    return "R(273.16 K) / Ω" if point == "TPW" else f"W({point})"
