"""The cells that a new laboratory starts with: those of NIST SP 250-81, unconfirmed."""

from instruments.models import Cell
from thermometry import its90
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.uncertainty import published

# Section 4.2.1; the other cells have 18 cm.
_IMMERSION_CM = {"Ar": 10.9, "TPW": 30.0}


def install_cells() -> None:
    for point in published.BUDGET_POINTS:
        is_triple_point = its90.FIXED_POINTS[point].is_triple_point
        Cell.objects.create(
            name=f"{point} cell",
            point=point,
            immersion_cm=_IMMERSION_CM.get(point, 18.0),
            pressure_kpa=None if is_triple_point else STANDARD_PRESSURE_KPA,
            self_heating_mk=0.1,
        )
