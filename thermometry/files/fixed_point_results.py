"""The file of fixed-point results that `fit` and the upload page take."""

import re
from collections.abc import Callable
from typing import TypeVar

from thermometry.files.table import read_table
from thermometry.ipts68 import analysis as ipts68
from thermometry.its90 import FIXED_POINTS
from thermometry.sprt import Reading

MOST_BYTES = 1_000_000
MOST_ROWS = 2_000

_NUMBER_COLUMNS = ("resistance_ohm", "current_ma", "immersion_cm", "pressure_kpa")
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


def read_readings(content: bytes) -> tuple[list[Reading], list[str]]:
    """The readings in file order, and warnings about anything in the file that is not used."""
    return _read(content, Reading, point_named, "t90")


def read_in_cells(content: bytes) -> tuple[list[Reading], list[str]]:
    """For a job on the IPTS-68, whose cells' temperatures come from the register alone."""
    table = read_table(content, ("point", "resistance_ohm"), MOST_BYTES, MOST_ROWS)
    if column := next((each for each in table.columns if each.startswith(("t90", "t68"))), None):
        raise ValueError(f"on the IPTS-68, the register gives the temperatures; remove {column}")
    return read_readings(content)


def read_ipts68_readings(content: bytes) -> tuple[list[ipts68.Reading], list[str]]:
    return _read(content, ipts68.Reading, _point_on_ipts_68, "t68")


def _read(
    content: bytes, make: Callable[..., _Reading], named: Callable[[str], str], symbol: str
) -> tuple[list[_Reading], list[str]]:
    table = read_table(content, ("point", "resistance_ohm"), MOST_BYTES, MOST_ROWS)
    warnings, columns = [], (*_NUMBER_COLUMNS, f"{symbol}_c")
    for heading, column in zip(table.header, table.columns, strict=True):
        if column in ("point", *columns):
            continue
        for start, meant in (_LOOKALIKES | dict.fromkeys(("t90", "t68"), columns[-1])).items():
            if column.startswith(start) and meant not in table.columns:
                raise ValueError(
                    f"the column {heading.strip()[:40]!r} is not understood; "
                    f"give it as {meant}, in that unit{' and on that scale' * (meant[0] == 't')}, "
                    "or remove it"
                )
        warnings.append(f"the column {heading.strip()[:40]!r} is not used")

    numbers = table.numbers(columns)
    readings = []
    for index, (row, text) in enumerate(zip(table.rows, table.texts("point"), strict=True)):
        where = f"row {row.number}"
        try:
            point = named(text)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
        if numbers["resistance_ohm"][index] is None:
            raise ValueError(f"{where}: {point} has no resistance; fill it in or remove the row")
        readings.append(make(point, where=where, **{c: numbers[c][index] for c in columns}))
    with_pressure = {each.point for each in readings if each.pressure_kpa is not None}
    if any(FIXED_POINTS[each].is_triple_point for each in with_pressure & set(FIXED_POINTS)):
        warnings.append("pressure_kpa is not used at triple points, which set their own pressure")
    return readings, warnings
