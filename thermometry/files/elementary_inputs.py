"""The elementary inputs of an SPRT's calibration, one to a row."""

import math
import re
from dataclasses import dataclass
from typing import NamedTuple

from thermometry.files.budgets import WEIGHTY_WORDS
from thermometry.files.fixed_point_results import point_named
from thermometry.files.refusals import in_row, quoted
from thermometry.files.table import column_name, read_table
from thermometry.its90.corrections import STANDARD_PRESSURE_KPA
from thermometry.its90.fixed_points import FIXED_POINTS, ZERO_CELSIUS_K, scale_point
from thermometry.its90.reference import unchecked_ratio
from thermometry.uncertainty.elementary import ElementaryInputs, Visit
from thermometry.uncertainty.linear import propagate
from thermometry.uncertainty.model import Input

MOST_BYTES = 1_000_000
MOST_ROWS = 600

_REQUIRED = ("measurement", "quantity", "estimate", "standard_uncertainty", "unit")
_OPTIONAL = ("distribution", "degrees_of_freedom")


class _Unit(NamedTuple):
    """What turns a value into the model's unit."""

    factor: float
    offset: float = 0  # added to an estimate after the factor, but not to an uncertainty


class _Quantity(NamedTuple):
    in_model: str  # the model's name for it
    units: dict[str, _Unit]


_NONE = {"": _Unit(1), "1": _Unit(1), "-": _Unit(1)}
_CURRENT = {"A": _Unit(1000), "mA": _Unit(1)}
_TEMPERATURE = {"K": _Unit(1), "°C": _Unit(1, ZERO_CELSIUS_K)}
_DIFFERENCE = {"K": _Unit(1000), "°C": _Unit(1000), "mK": _Unit(1)}
_LENGTH = {"m": _Unit(100), "cm": _Unit(1), "mm": _Unit(0.1)}
_HEAD = {"K/m": _Unit(10), "mK/m": _Unit(0.01), "mK/cm": _Unit(1)}
_PER_PRESSURE = {"K/Pa": _Unit(1e6), "mK/kPa": _Unit(1)}
_EXCESS_PRESSURE = {
    "Pa": _Unit(1e-3, STANDARD_PRESSURE_KPA),
    "kPa": _Unit(1, STANDARD_PRESSURE_KPA),
}
_PER_KELVIN = {"1/K": _Unit(1), "ppm/K": _Unit(1e-6)}
# The quantities, by their names in the file.
_QUANTITIES = {
    **{f"bridge_ratio_{n}": _Quantity(f"ratio_{n}", _NONE) for n in (1, 2)},
    **{f"bridge_factor_{n}": _Quantity(f"factor_{n}", _NONE) for n in (1, 2)},
    **{f"current_{n}": _Quantity(f"current_{n}", _CURRENT) for n in (1, 2)},
    **{f"bath_temperature_{n}": _Quantity(f"bath_temperature_{n}", _TEMPERATURE) for n in (1, 2)},
    **{f"cell_correction_{n}": _Quantity("temperature", _DIFFERENCE) for n in range(1, 10)},
    "immersion": _Quantity("immersion", _LENGTH),
    "head_coefficient": _Quantity("head_coefficient", _HEAD),
    "tpw_head_coefficient": _Quantity("head_coefficient", _HEAD),
    "pressure_coefficient": _Quantity("pressure_coefficient", _PER_PRESSURE),
    "pressure_deviation": _Quantity("pressure", _EXCESS_PRESSURE),
    "resistor_tempco": _Quantity("resistor_tempco", _PER_KELVIN),
    "resistor_calibration_temperature": _Quantity("resistor_temperature", _TEMPERATURE),
}
# Each of these quantities would have no effect, or a wrong one, without those listed for it.
_NEEDS = {
    "ratio_2": ("current_1", "current_2"),
    "current_2": ("ratio_2",),
    "immersion": ("head_coefficient",),
    "head_coefficient": ("immersion",),
    "pressure": ("pressure_coefficient",),
    "pressure_coefficient": ("pressure",),
    "bath_temperature_1": ("resistor_tempco",),
    "resistor_tempco": ("resistor_temperature", "bath_temperature_1"),
}
# The ranges are wide enough for any laboratory, and narrow enough to catch a wrong unit.
_RANGES = {
    "ratio": (1e-7, 1e5),
    "factor": (0.99, 1.01),
    "current": (0.01, 100),
    "bath_temperature": (263, 343),
    "resistor_temperature": (263, 343),
    "resistor_tempco": (-1e-3, 1e-3),
    "temperature": (-100, 100),
    "immersion": (0, 60),
    "head_coefficient": (-0.5, 0.5),
    "pressure": (0, 300),
    "pressure_coefficient": (-0.5, 0.5),
}


@dataclass(frozen=True)
class _Row:
    number: int
    measurement: str  # "all", a point, or "TPW after" a point
    quantity: str
    estimate: float
    error: Input


def read_elementary_inputs(content: bytes) -> ElementaryInputs:
    rows = _rows(content)
    visits = {
        row.measurement: Visit(row.measurement.split()[0])
        for row in rows
        if row.measurement != "all"
    }
    first_rows: dict[tuple[str, str], int] = {}
    for row in rows:
        quantity = _QUANTITIES[row.quantity].in_model
        for name, visit in _concerned(row, visits).items():
            given = row.quantity.removeprefix("tpw_")
            first_row = first_rows.setdefault((name, given), row.number)
            if first_row != row.number:
                raise ValueError(f"row {row.number}: row {first_row} gives {given} of {name} too")
            visit.estimates[quantity] = visit.estimates.get(quantity, 0.0) + row.estimate
            visit.add_error(quantity, row.error.name)
    correlations: dict[tuple[str, str], float] = {}
    for name, visit in visits.items():
        _require_whole(name, visit)
        if "current_2" in visit.errors:
            correlations[_error_name(visit, "current_1"), _error_name(visit, "current_2")] = 1.0
    inputs = ElementaryInputs(_pairs(visits), [row.error for row in rows], correlations)
    _require_platinum(inputs)
    return inputs


def _error_name(visit: Visit, quantity: str) -> str:
    """The name of the model's first input for the error of a quantity."""
    name, _ = visit.errors[quantity][0]
    return name


def _rows(content: bytes) -> list[_Row]:
    table = read_table(content, _REQUIRED, MOST_BYTES, MOST_ROWS, optional=_OPTIONAL)
    table.account_for_others(WEIGHTY_WORDS)
    numbers = table.numbers(
        ["estimate", "standard_uncertainty", "degrees_of_freedom"], "degrees_of_freedom"
    )
    texts = map(table.texts, ("measurement", "quantity", "unit", "distribution"))
    rows = []
    for row, *cells in zip(table.rows, *texts, *numbers.values(), strict=True):
        with in_row(row.number):
            rows.append(_row(row.number, *cells))
    return rows


def _row(
    number: int,
    measurement: str,
    quantity: str,
    unit: str,
    distribution: str,
    estimate: float | None,
    size: float | None,
    freedom: float | None,
) -> _Row:
    if column_name(quantity) not in _QUANTITIES:
        raise ValueError(f"{quoted(quantity)} is not a quantity of the model")
    quantity = column_name(quantity)
    measurement = _measurement(measurement)
    in_model, units = _QUANTITIES[quantity]
    spelled = next((symbol for symbol in units if symbol.lower() == unit.strip().lower()), None)
    if spelled is None:
        allowed = "no unit" if units is _NONE else f"the unit {' or '.join(units)}"
        raise ValueError(f"{quantity} needs {allowed}, not {unit.strip()[:20]!r}")
    if estimate is None or size is None:
        raise ValueError(f"{quantity} needs an estimate and a standard uncertainty, if only 0")
    factor, offset = units[spelled]
    low, high = _RANGES[re.sub(r"_\d$", "", in_model)]
    if not (low <= estimate * factor + offset <= high and size * factor <= high - low):
        raise ValueError(f"{quantity} or its uncertainty is far out of range; check the unit")
    name = f"{measurement}: {quantity}"
    shape = column_name(distribution) or "normal"
    error = Input(name, 0.0, size * factor, shape, math.inf if freedom is None else freedom)
    return _Row(number, measurement, quantity, estimate * factor + offset, error)


def _measurement(text: str) -> str:
    if text.strip().lower() == "all":
        return "all"
    water, *point = re.split(r"\s+after\s+", text.strip(), maxsplit=1, flags=re.IGNORECASE)
    if point and point_named(water) != "TPW":
        raise ValueError(f"{quoted(text)} should be “TPW after” a point")
    return f"TPW after {point_named(point[0])}" if point else point_named(water)


def _concerned(row: _Row, visits: dict[str, Visit]) -> dict[str, Visit]:
    """The visits to which a row applies, by name."""
    concerned = visits if row.measurement == "all" else {row.measurement: visits[row.measurement]}
    if row.quantity.startswith("tpw_"):
        concerned = {name: visit for name, visit in concerned.items() if visit.point == "TPW"}
    if not concerned:
        raise ValueError(f"row {row.number}: there is no measurement that {row.quantity} is of")
    return concerned


def _require_whole(name: str, visit: Visit) -> None:
    given = visit.estimates
    needed = ["ratio_1"]
    for quantity in given:
        needed.extend(_NEEDS.get(quantity, ()))
    if "ratio_2" in given and "bath_temperature_1" in given:
        needed.append("bath_temperature_2")
    missing = [
        _name_in_file(quantity) for quantity in dict.fromkeys(needed) if quantity not in given
    ]
    if missing:
        raise ValueError(f"{name} has no {' or '.join(missing)}")
    if "ratio_2" in given and not 1.1 <= given["current_2"] / given["current_1"] <= 4:
        raise ValueError(f"current_2 of {name} must be 1.1 to 4 times current_1")


def _name_in_file(in_model: str) -> str:
    return next(name for name, quantity in _QUANTITIES.items() if quantity.in_model == in_model)


def _pairs(visits: dict[str, Visit]) -> list[tuple[Visit, Visit]]:
    """Each visit to a fixed point, with the visit to TPW that divides it."""
    pairs = []
    for name, visit in visits.items():
        if visit.point != "TPW":
            water = visits.get(f"TPW after {name}") or visits.get("TPW")
            if not water:
                raise ValueError(f"there is no measurement “TPW after {name}”")
            if ("ratio_2" in visit.estimates) != ("ratio_2" in water.estimates):
                raise ValueError(f"{name} and its TPW must both have one current, or both two")
            pairs.append((visit, water))
    for name, visit in visits.items():
        if visit.point == "TPW" and not any(visit is water for _, water in pairs):
            raise ValueError(f"“{name}” divides no point of the file")
    if len({scale_point(visit.point) for visit, _ in pairs}) < len(pairs):
        raise ValueError("give Ga or GaTP, not both")
    return pairs


def _require_platinum(inputs: ElementaryInputs) -> None:
    values = propagate(inputs.model()).values
    for point in inputs.points:
        wr = float(unchecked_ratio(FIXED_POINTS[point].t90_k))
        if abs((values[point] - 1) / (wr - 1) - 1) > 0.05:
            raise ValueError(f"W({point}) comes to {values[point]:.6g}, and platinum has {wr:.6g}")
