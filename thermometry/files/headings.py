"""Which column a heading means, and in what unit. A column's own name ends in its unit."""

import re
from collections.abc import Sequence
from decimal import Context, Decimal
from functools import lru_cache
from typing import NamedTuple

_EXACTLY = Context(prec=80, Emax=10**8, Emin=-(10**8))


class Unit(NamedTuple):
    factor: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)

    def convert(self, digits: str) -> str:
        """In decimal, so that 1414 µA is the same float as 1.414 mA."""
        return str(_EXACTLY.fma(Decimal(digits), self.factor, self.offset))


OWN = Unit()
# By the ending of a column's name. Two that are in one family convert.
_FAMILIES = (
    {"ohm": "1", "mohm": "1e-3", "uohm": "1e-6", "kohm": "1e3"},
    {"a": "1", "ma": "1e-3", "ua": "1e-6"},
    {"v": "1", "mv": "1e-3", "uv": "1e-6", "nv": "1e-9"},
    {"m": "1", "cm": "1e-2", "mm": "1e-3"},
    {"pa": "1", "hpa": "1e2", "mbar": "1e2", "kpa": "1e3", "bar": "1e5"},
    {"mk": "1e-3", "uk": "1e-6"},
)
# Not differences, so K and °C differ by their zero.
_TEMPERATURES = ("t90", "t68", "temperature", "set_point")
_OTHER_STEMS = {
    "resistance": "r res",
    "current": "i excitation measuring_current",
    "immersion": "depth immersion_depth",
    "pressure": "p gas_pressure",
    "emf": "e",
    "point": "fixed_point fixedpoint fp",
    "ratio": "bridge_ratio",
    "serial_number": "serial serial_no s_n sn",
    "manufacturer": "maker make",
    "lab_id": "laboratory_id",
}
_FOREIGN = ("f", "degf", "in", "inch", "ft", "psi", "torr", "mmhg", "atm", "m_ohm", "mohm")
_IN_A_CELL = re.compile(r"(.*[0-9.,]) ?(°?[^\W\d_]{1,5})")


class Heading(NamedTuple):
    column: str
    unit: Unit | None = OWN  # None if the heading gives none, so that each cell must
    is_other_name: bool = False


def column_name(heading: str) -> str:
    """The headings "Resistance (Ω)" and "resistance_ohm" name one column."""
    spelled = re.sub("[\u03a9\u2126]", " ohm", heading).lower().replace("ohms", "ohm")
    return re.sub(r"[\W_]+", "_", spelled).strip("_")


def heading_of(text: str, known: Sequence[str]) -> Heading:
    if (name := column_name(text)) in known or len(text) > 80:
        return Heading(name)
    words = _words(text)
    for column in known:
        stem = column.rpartition("_")[0] if has_unit(column) else column
        stems = (stem, *_OTHER_STEMS.get(stem, "").split())
        if name in stems:
            return Heading(column, None if has_unit(column) else OWN, True)
        if "_".join(words[:-1]).lower() in stems and (unit := unit_of(words[-1], column)):
            return Heading(column, unit, True)
    return Heading(name)


def has_unit(column: str) -> bool:
    stem, _, ending = column.rpartition("_")
    return bool(stem) and unit_of(ending, column) is not None


@lru_cache(maxsize=256)
def unit_of(symbol: str, column: str) -> Unit | None:
    """What turns a value in `symbol` into the column's own unit."""
    stem, _, own = column.rpartition("_")
    spelled = re.sub("[\u03a9\u2126]|ohms?", "ohm", symbol, flags=re.IGNORECASE)
    if spelled == "Mohm":  # mega, or milli in capitals
        return None
    spelled = re.sub("^[µμΜ]", "u", spelled).lower().lstrip("°")
    if spelled == own:
        return OWN if own in ("c", "k", "h", "min", "s") or _family(own) else None
    if stem in _TEMPERATURES and {spelled, own} == {"c", "k"}:
        return Unit(offset=Decimal("273.15") * (1 if own == "k" else -1))
    family = _family(own)
    return Unit(Decimal(family[spelled]) / Decimal(family[own])) if spelled in family else None


def split_unit(text: str) -> tuple[str, str]:
    """ "1.414mA" is "1.414" and "mA"."""
    found = text[-1:].isalpha() and len(text) < 80 and _IN_A_CELL.fullmatch(" ".join(text.split()))
    return (found[1], found[2]) if found else (text, "")


def unit_in_heading(text: str, column: str) -> Unit:
    """For a column that the user has named: a unit at the end of its heading still counts."""
    words = _words(text.strip()[-80:])
    if not (words and has_unit(column)):
        return OWN
    if unit := unit_of(words[-1], column):
        return unit
    is_bracketed = re.search(r"[(\[/] ?°?[^\W\d_]{1,5} ?[)\]]?$", text.strip()[-40:])
    if is_bracketed or column_name(words[-1]) in _FOREIGN:
        raise ValueError(f"the column {text.strip()[:40]!r} is not in a unit of {column}")
    return OWN


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub(r"\b(?:deg|in)(?=\W+\w)|deg(?=C)", "", text))


def _family(ending: str) -> dict[str, str]:
    return next((each for each in _FAMILIES if ending in each), {})
