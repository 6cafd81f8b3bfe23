"""The elementary inputs of an SPRT's calibration, one to a row."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

from thermometry.files.budgets import WEIGHTY_WORDS
from thermometry.files.fixed_point_results import point_named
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
# What each unit is multiplied by, and what is then added to an estimate.
_Units = dict[str, tuple[float, float]]
_NONE: _Units = {"": (1, 0), "1": (1, 0), "-": (1, 0)}
_TEMPERATURE: _Units = {"K": (1, 0), "°C": (1, ZERO_CELSIUS_K)}
_DIFFERENCE: _Units = {"K": (1000, 0), "°C": (1000, 0), "mK": (1, 0)}
_HEAD: _Units = {"K/m": (10, 0), "mK/m": (0.01, 0), "mK/cm": (1, 0)}
# The file's name for each quantity, with the model's, and its units.
_QUANTITIES: dict[str, tuple[str, _Units]] = {
    **{f"bridge_ratio_{n}": (f"ratio_{n}", _NONE) for n in (1, 2)},
    **{f"bridge_factor_{n}": (f"factor_{n}", _NONE) for n in (1, 2)},
    **{f"current_{n}": (f"current_{n}", {"A": (1000, 0), "mA": (1, 0)}) for n in (1, 2)},
    **{f"bath_temperature_{n}": (f"bath_temperature_{n}", _TEMPERATURE) for n in (1, 2)},
    **{f"cell_correction_{n}": ("temperature", _DIFFERENCE) for n in range(1, 10)},
    "immersion": ("immersion", {"m": (100, 0), "cm": (1, 0), "mm": (0.1, 0)}),
    "head_coefficient": ("head_coefficient", _HEAD),
    "tpw_head_coefficient": ("head_coefficient", _HEAD),
    "pressure_coefficient": ("pressure_coefficient", {"K/Pa": (1e6, 0), "mK/kPa": (1, 0)}),
    "pressure_deviation": (
        "pressure",
        {"Pa": (1e-3, STANDARD_PRESSURE_KPA), "kPa": (1, STANDARD_PRESSURE_KPA)},
    ),
    "resistor_tempco": ("resistor_tempco", {"1/K": (1, 0), "ppm/K": (1e-6, 0)}),
    "resistor_calibration_temperature": ("resistor_temperature", _TEMPERATURE),
}
# The first would have no effect, or a wrong one, without the others.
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
# Wide enough for any laboratory, and narrow enough to catch a wrong unit.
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
    rows = list(_rows(content))
    visits = {
        row.measurement: Visit(row.measurement.split()[0])
        for row in rows
        if row.measurement != "all"
    }
    seen: dict[tuple[str, str], int] = {}
    for row in rows:
        quantity = _QUANTITIES[row.quantity][0]
        for name, visit in _concerned(row, visits).items():
            key = (name, row.quantity.removeprefix("tpw_"))
            if seen.setdefault(key, row.number) != row.number:
                raise ValueError(f"row {row.number}: row {seen[key]} gives {key[1]} of {name} too")
            visit.estimates[quantity] = visit.estimates.get(quantity, 0.0) + row.estimate
            visit.add_error(quantity, row.error.name)
    correlations: dict[tuple[str, str], float] = {}
    for name, visit in visits.items():
        _require_whole(name, visit)
        if "current_2" in visit.errors:
            correlations[visit.errors["current_1"][0][0], visit.errors["current_2"][0][0]] = 1.0
    found = ElementaryInputs(_pairs(visits), [row.error for row in rows], correlations)
    _require_platinum(found)
    return found


def _rows(content: bytes) -> Iterator[_Row]:
    table = read_table(content, _REQUIRED, MOST_BYTES, MOST_ROWS, optional=_OPTIONAL)
    table.account_for_others(WEIGHTY_WORDS)
    numbers = table.numbers(
        ["estimate", "standard_uncertainty", "degrees_of_freedom"], "degrees_of_freedom"
    )
    texts = map(table.texts, ("measurement", "quantity", "unit", "distribution"))
    for row, *cells in zip(table.rows, *texts, *numbers.values(), strict=True):
        try:
            yield _row(row.number, *cells)
        except ValueError as error:
            raise ValueError(f"row {row.number}: {error}") from None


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
        raise ValueError(f"{quantity.strip()[:40]!r} is not a quantity of the model")
    quantity, measurement = column_name(quantity), _measurement(measurement)
    in_model, units = _QUANTITIES[quantity]
    spelled = next((each for each in units if each.lower() == unit.strip().lower()), None)
    if spelled is None:
        allowed = "no unit" if units is _NONE else f"the unit {' or '.join(units)}"
        raise ValueError(f"{quantity} needs {allowed}, not {unit.strip()[:20]!r}")
    if estimate is None or size is None:
        raise ValueError(f"{quantity} needs an estimate and a standard uncertainty, if only 0")
    factor, offset = units[spelled]
    low, high = _RANGES[re.sub(r"_\d$", "", in_model)]
    if not (low <= estimate * factor + offset <= high and size * factor <= high - low):
        raise ValueError(f"{quantity} or its uncertainty is far out of range; check the unit")
    name, shape = f"{measurement}: {quantity}", column_name(distribution) or "normal"
    error = Input(name, 0.0, size * factor, shape, math.inf if freedom is None else freedom)
    return _Row(number, measurement, quantity, estimate * factor + offset, error)


def _measurement(text: str) -> str:
    if text.strip().lower() == "all":
        return "all"
    water, *point = re.split(r"\s+after\s+", text.strip(), maxsplit=1, flags=re.IGNORECASE)
    if point and point_named(water) != "TPW":
        raise ValueError(f"{text.strip()[:40]!r} should be “TPW after” a point")
    return f"TPW after {point_named(point[0])}" if point else point_named(water)


def _concerned(row: _Row, visits: dict[str, Visit]) -> dict[str, Visit]:
    found = visits if row.measurement == "all" else {row.measurement: visits[row.measurement]}
    if row.quantity.startswith("tpw_"):
        found = {name: visit for name, visit in found.items() if visit.point == "TPW"}
    if not found:
        raise ValueError(f"row {row.number}: there is no measurement that {row.quantity} is of")
    return found


def _require_whole(name: str, visit: Visit) -> None:
    given, in_file = visit.estimates, {v: k for k, (v, _) in reversed(_QUANTITIES.items())}
    needed = ["ratio_1", *(other for each in given for other in _NEEDS.get(each, ()))]
    if "ratio_2" in given and "bath_temperature_1" in given:
        needed.append("bath_temperature_2")
    if missing := [in_file[each] for each in dict.fromkeys(needed) if each not in given]:
        raise ValueError(f"{name} has no {' or '.join(missing)}")
    if "ratio_2" in given and not 1.1 <= given["current_2"] / given["current_1"] <= 4:
        raise ValueError(f"current_2 of {name} must be 1.1 to 4 times current_1")


def _pairs(visits: dict[str, Visit]) -> list[tuple[Visit, Visit]]:
    pairs = []
    for name, visit in visits.items():
        if visit.point != "TPW":
            if not (water := visits.get(f"TPW after {name}") or visits.get("TPW")):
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


def _require_platinum(found: ElementaryInputs) -> None:
    values = propagate(found.model()).values
    for point in found.points:
        wr = float(unchecked_ratio(FIXED_POINTS[point].t90_k))
        if abs((values[point] - 1) / (wr - 1) - 1) > 0.05:
            raise ValueError(f"W({point}) comes to {values[point]:.6g}, and platinum has {wr:.6g}")
