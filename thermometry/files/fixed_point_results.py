"""The file of fixed-point results that `fit` and the upload page take."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from typing import TypeVar

from thermometry.files import notes
from thermometry.files.headings import Unit
from thermometry.files.layout import Layout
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
# Leaving one of these out without a word would leave a correction out.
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
        # Only the right suffix: "Hg FP" or "In TP" is another temperature.
        suffix = "tp" if point.is_triple_point else "mp" if name == "Ga" else "fp"
        for word in (name.lower(), *_OTHER_NAMES.get(name, "").split()):
            spellings[word] = spellings[word + suffix] = name
    return spellings


_SPELLINGS = _spellings()


def point_named(text: str) -> str:
    if point := _SPELLINGS.get(re.sub(r"[\s_()-]", "", text.lower())):
        return point
    raise ValueError(
        f"{text.strip()[:40]!r} is not a fixed point; use one of {', '.join(FIXED_POINTS)}"
    )


def _point_on_ipts_68(text: str) -> str:
    """Oxygen's triple point, which is the ITS-90's O2, is not among them."""
    spelled = re.sub(r"[\s_()-]", "", text.lower())
    boiling = re.fullmatch(r"(o2|oxygen|steam)(n?bp|point)?|(?:h2o|water)n?bp", spelled)
    point = _SPELLINGS.get(spelled) if not boiling else "O2" if spelled[0] == "o" else "Steam"
    if point in ipts68.POINTS and (boiling or point != "O2"):
        return point
    raise ValueError(
        f"{text.strip()[:40]!r} is not on the IPTS-68; use one of {', '.join(ipts68.POINTS)}"
    )


class NoReferenceError(ValueError):
    """Ratios, and nothing to multiply them by."""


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
    """For a job on the IPTS-68, whose cells' temperatures come from the register alone."""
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
    others = [*_RANGES, f"{symbol or 't90'}_c"]
    with notes.collected() as warnings:
        table = read_table(
            content,
            [*["point"] * (not log.point), ("resistance_ohm", "ratio")],
            MOST_BYTES,
            MOST_ROWS,
            optional=[*["point"] * bool(log.point), *others],
            layout=log.layout,
        )
        measured = "resistance_ohm" if "resistance_ohm" in table.columns else "ratio"
        _account_for_columns(table, ["point", measured, *others], symbol)
        table = table.measured([measured])
        points, per_ohm = _points(table, log, named), _reference_ohm(measured, log)
        possible: dict[str, Possible] = {
            name: lambda _, value, ends=ends: ends[0] <= value <= ends[1]  # type: ignore[misc]
            for name, ends in (_RANGES | {others[-1]: (-273.15, 1100)}).items()
        }
        possible[measured] = lambda row, value: _is_platinum(points[row], value * per_ohm)
        numbers = table.numbers([measured, *others], possible=possible)
    readings = []
    for index, (row, point) in enumerate(zip(table.rows, points, strict=True)):
        where, given = f"row {row.number}", {name: numbers[name][index] for name in others}
        if (value := numbers[measured][index]) is None:
            raise ValueError(f"{where}: {point} has no resistance; fill it in or remove the row")
        resistance_ohm = float(Unit(Decimal(repr(per_ohm))).convert(repr(value)))
        readings.append(make(point, resistance_ohm=resistance_ohm, where=where, **given))
    with_pressure = {each.point for each in readings if each.pressure_kpa is not None}
    if any(FIXED_POINTS[each].is_triple_point for each in with_pressure & set(FIXED_POINTS)):
        warnings.append("pressure_kpa is not used at triple points, which set their own pressure")
    return readings, warnings


def _account_for_columns(table: Table, used: list[str], symbol: str) -> None:
    temperatures = dict.fromkeys(("t90", "t68"), used[-1])
    for heading, column in zip(table.header, table.columns, strict=True):
        if not symbol and column.startswith(tuple(temperatures)):
            raise ValueError(
                f"on the IPTS-68, the register gives the temperatures; remove {column}"
            )
        if column in used or not (column or heading.strip()):
            continue
        for start, meant in (_LOOKALIKES | temperatures).items():
            if column.startswith(start) and meant not in table.columns:
                raise ValueError(
                    f"the column {heading.strip()[:40]!r} is not understood; "
                    f"give it as {meant}, in that unit{' and on that scale' * (meant[0] == 't')}, "
                    "or remove it"
                )
        notes.say(f"the column {heading.strip()[:40]!r} is not used")


def _points(table: Table, log: Log, named: Callable[[str], str]) -> list[str]:
    if log.point and "point" in table.columns:
        raise ValueError("the file names its own points, so give none for all its rows")
    points = []
    for row, text in zip(table.rows, table.texts("point"), strict=True):
        try:
            points.append(named(log.point or text))
        except ValueError as error:
            raise ValueError(f"row {row.number}: {error}") from None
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
    t90_k = FIXED_POINTS[point].t90_k if point in FIXED_POINTS else 373.124
    return _WATER_OHM[0] <= resistance_ohm / float(unchecked_ratio(t90_k)) <= _WATER_OHM[1]
