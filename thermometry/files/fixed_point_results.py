"""The file of fixed-point results that `fit` and the upload page take."""

import re

from thermometry.files.table import read_table
from thermometry.its90 import FIXED_POINTS
from thermometry.sprt import Reading

MOST_BYTES = 1_000_000
MOST_ROWS = 2_000

_NUMBER_COLUMNS = ("resistance_ohm", "current_ma", "immersion_cm", "pressure_kpa", "t90_c")
# Leaving one of these out without a word would leave a correction out.
_LOOKALIKES = {
    "current": "current_ma",
    "i_ma": "current_ma",
    "immersion": "immersion_cm",
    "depth": "immersion_cm",
    "pressure": "pressure_kpa",
    "t90": "t90_c",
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


def read_readings(content: bytes) -> tuple[list[Reading], list[str]]:
    """The readings in file order, and warnings about anything in the file that is not used."""
    table = read_table(content, ("point", "resistance_ohm"), MOST_BYTES, MOST_ROWS)
    warnings = []
    for heading, column in zip(table.header, table.columns, strict=True):
        if column in ("point", *_NUMBER_COLUMNS):
            continue
        for start, meant in _LOOKALIKES.items():
            if column.startswith(start) and meant not in table.columns:
                raise ValueError(
                    f"the column {heading.strip()[:40]!r} is not understood; "
                    f"give it as {meant}, in that unit, or remove it"
                )
        warnings.append(f"the column {heading.strip()[:40]!r} is not used")

    numbers = table.numbers(_NUMBER_COLUMNS)
    readings = []
    for index, (row, text) in enumerate(zip(table.rows, table.texts("point"), strict=True)):
        where = f"row {row.number}"
        try:
            point = point_named(text)
        except ValueError as error:
            raise ValueError(f"{where}: {error}") from None
        resistance_ohm, current_ma, immersion_cm, pressure_kpa, t90_c = (
            numbers[column][index] for column in _NUMBER_COLUMNS
        )
        if resistance_ohm is None:
            raise ValueError(f"{where}: {point} has no resistance; fill it in or remove the row")
        readings.append(
            Reading(
                point, resistance_ohm, current_ma, immersion_cm, pressure_kpa, t90_c, where=where
            )
        )
    if any(r.pressure_kpa is not None and FIXED_POINTS[r.point].is_triple_point for r in readings):
        warnings.append("pressure_kpa is not used at triple points, which set their own pressure")
    return readings, warnings
