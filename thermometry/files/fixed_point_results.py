"""The file of fixed-point results that `fit` and the upload page take."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from thermometry.files import notes
from thermometry.files.headings import Unit
from thermometry.files.layout import Layout
from thermometry.files.refusals import in_row, quoted
from thermometry.files.table import Possible, Table, read_table
from thermometry.ipts68 import analysis as ipts68
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.reference import unchecked_ratio
from thermometry.sprt import Reading
from thermometry.sprt.measurements import CURRENT_RANGE_MA, IMMERSION_RANGE_CM, PRESSURE_RANGE_KPA

MOST_BYTES = 1_000_000
MOST_ROWS = 2_000

_RANGES = {
    "current_ma": CURRENT_RANGE_MA,
    "immersion_cm": IMMERSION_RANGE_CM,
    "pressure_kpa": PRESSURE_RANGE_KPA,
}
# R(TPW) of any platinum thermometer, from a 0.25 Ω HTSPRT to a Pt1000.
_WATER_OHM = (0.15, 1300.0)
_Reading = TypeVar("_Reading", bound=Reading)
_TEMPERATURE_RANGE_C = (-273.15, 1100)
_STEAM_T90_K = 373.124
# How a heading may start, with the column that it probably means. Such a heading is refused, since
# passing over its column would leave a correction out.
_LOOKALIKES = {
    "current": "current_ma",
    "i_ma": "current_ma",
    "immersion": "immersion_cm",
    "depth": "immersion_cm",
    "pressure": "pressure_kpa",
}
_OTHER_NAMES = {
    "TPW": "wtp h2o water",
    "Ag": "silver",
    "Al": "aluminium aluminum",
    "Zn": "zinc",
    "Cd": "cadmium",
    "Sn": "tin",
    "In": "indium",
    "Ga": "gallium",
    "GaTP": "galliumtp",
    "Hg": "mercury",
    "Ar": "argon",
    "O2": "oxygen",
    "Ne": "neon",
    "eH2": "h2 hydrogen",
}


def _spellings() -> dict[str, str]:
    spellings = {}
    for name, point in FIXED_POINTS.items():
        # Only the right suffix is accepted, since "Hg FP" or "In TP" is another temperature.
        if point.is_triple_point:
            suffix = "tp"
        elif name == "Ga":
            suffix = "mp"
        else:
            suffix = "fp"
        for word in (name.lower(), *_OTHER_NAMES.get(name, "").split()):
            spellings[word] = name
            spellings[word + suffix] = name
    return spellings


_SPELLINGS = _spellings()


def _bare(text: str) -> str:
    """A point's name in lower case, with no spaces or punctuation."""
    return re.sub(r"[\s_()-]", "", text.lower())


def point_named(text: str) -> str:
    if point := _SPELLINGS.get(_bare(text)):
        return point
    raise ValueError(f"{quoted(text)} is not a fixed point; use one of {', '.join(FIXED_POINTS)}")


def _point_on_ipts_68(text: str) -> str:
    """On the IPTS-68, O2 is the boiling point. The ITS-90's O2, the triple point, is refused."""
    spelled = _bare(text)
    if re.fullmatch(r"(o2|oxygen)(n?bp|point)?", spelled):
        return "O2"
    if re.fullmatch(r"steam(n?bp|point)?|(h2o|water)n?bp", spelled):
        return "Steam"
    point = _SPELLINGS.get(spelled)
    if point in ipts68.POINTS and point != "O2":
        return point
    raise ValueError(f"{quoted(text)} is not on the IPTS-68; use one of {', '.join(ipts68.POINTS)}")


class NoReferenceError(ValueError):
    """The file gives ratios, and there is no reference resistor's value to multiply them by."""


@dataclass(frozen=True)
class Log:
    """What a bridge's own log leaves out."""

    layout: Layout | None = None
    point: str = ""  # of every row
    reference_ohm: float | None = None  # which its ratios are to


def read_readings(content: bytes, log: Log | None = None) -> tuple[list[Reading], list[str]]:
    """The readings in file order, and warnings about anything that was in doubt or is not used."""
    return _read(content, log or Log(), Reading, point_named, "t90")


def read_in_cells(content: bytes, log: Log | None = None) -> tuple[list[Reading], list[str]]:
    """Read for a job on the IPTS-68, whose cells' temperatures come from the register alone."""
    return _read(content, log or Log(), Reading, point_named, "")


def read_ipts68_readings(
    content: bytes, log: Log | None = None
) -> tuple[list[ipts68.Reading], list[str]]:
    return _read(content, log or Log(), ipts68.Reading, _point_on_ipts_68, "t68")


def _read(
    content: bytes,
    log: Log,
    make: Callable[..., _Reading],
    named: Callable[[str], str],
    symbol: str,
) -> tuple[list[_Reading], list[str]]:
    """`named` gives the point that a text means. `symbol` is "t90" or "t68", or is empty where
    the file may give no temperatures.
    """
    temperature_column = f"{symbol or 't90'}_c"
    ranges = {**_RANGES, temperature_column: _TEMPERATURE_RANGE_C}
    conditions = list(ranges)
    with notes.collected() as warnings:
        table = _table(content, log, conditions)
        measured = "resistance_ohm" if "resistance_ohm" in table.columns else "ratio"
        _account_for_columns(table, ["point", measured, *conditions], temperature_column, symbol)
        table = table.measured([measured])
        points = _points(table, log, named)
        ohm_per_unit = _reference_ohm(measured, log)
        possible = {name: _between(low, high) for name, (low, high) in ranges.items()}
        possible[measured] = lambda row, value: _is_platinum(points[row], value * ohm_per_unit)
        numbers = table.numbers([measured, *conditions], possible=possible)
    to_ohm = Unit(Decimal(repr(ohm_per_unit)))
    readings = []
    for index, (row, point) in enumerate(zip(table.rows, points, strict=True)):
        where = f"row {row.number}"
        value = numbers[measured][index]
        if value is None:
            raise ValueError(f"{where}: {point} has no resistance; fill it in or remove the row")
        resistance_ohm = float(to_ohm.convert(repr(value)))
        given = {name: numbers[name][index] for name in conditions}
        readings.append(make(point, resistance_ohm=resistance_ohm, where=where, **given))
    with_pressure = {reading.point for reading in readings if reading.pressure_kpa is not None}
    if any(FIXED_POINTS[point].is_triple_point for point in with_pressure & set(FIXED_POINTS)):
        warnings.append("pressure_kpa is not used at triple points, which set their own pressure")
    return readings, warnings


def _table(content: bytes, log: Log, conditions: list[str]) -> Table:
    required: list[str | tuple[str, ...]] = [("resistance_ohm", "ratio")]
    optional = list(conditions)
    if log.point:
        optional.insert(0, "point")
    else:
        required.insert(0, "point")
    return read_table(
        content, required, MOST_BYTES, MOST_ROWS, optional=optional, layout=log.layout
    )


def _between(low: float, high: float) -> Possible:
    return lambda _, value: low <= value <= high


def _account_for_columns(
    table: Table, used: list[str], temperature_column: str, symbol: str
) -> None:
    """Name each column that is not used, and refuse one that was probably meant to be."""
    lookalikes = _LOOKALIKES | {"t90": temperature_column, "t68": temperature_column}
    for heading, column in zip(table.header, table.columns, strict=True):
        if not symbol and column.startswith(("t90", "t68")):
            raise ValueError(
                f"on the IPTS-68, the register gives the temperatures; remove {column}"
            )
        if column in used or not (column or heading.strip()):
            continue
        for start, meant in lookalikes.items():
            if column.startswith(start) and meant not in table.columns:
                on_scale = " and on that scale" if meant == temperature_column else ""
                raise ValueError(
                    f"the column {quoted(heading)} is not understood; "
                    f"give it as {meant}, in that unit{on_scale}, or remove it"
                )
        notes.say(f"the column {quoted(heading)} is not used")


def _points(table: Table, log: Log, named: Callable[[str], str]) -> list[str]:
    if log.point and "point" in table.columns:
        raise ValueError("the file names its own points, so give none for all its rows")
    points = []
    for row, text in zip(table.rows, table.texts("point"), strict=True):
        with in_row(row.number):
            points.append(named(log.point or text))
    return points


def _reference_ohm(measured: str, log: Log) -> float:
    if measured != "ratio":
        return 1.0
    if log.reference_ohm is None:
        raise NoReferenceError("the file gives ratios, so the reference resistor's value is needed")
    if not 1e-3 <= log.reference_ohm <= 1e6:
        raise ValueError(f"a reference resistor cannot have {log.reference_ohm:g} Ω")
    notes.say(f"its ratios were multiplied by {log.reference_ohm!r} Ω")
    return log.reference_ohm


def _is_platinum(point: str, resistance_ohm: float) -> bool:
    t90_k = FIXED_POINTS[point].t90_k if point in FIXED_POINTS else _STEAM_T90_K
    low_ohm, high_ohm = _WATER_OHM
    return low_ohm <= resistance_ohm / float(unchecked_ratio(t90_k)) <= high_ohm
