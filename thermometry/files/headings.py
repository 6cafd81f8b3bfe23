"""Which column a heading means, and in what unit. A column's own name ends in its unit."""

import re
from collections.abc import Sequence
from decimal import Context, Decimal
from functools import lru_cache
from typing import NamedTuple

from thermometry.files.refusals import quoted

_EXACTLY = Context(prec=80, Emax=10**8, Emin=-(10**8))


class Unit(NamedTuple):
    """What turns a value into its column's own unit."""

    factor: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)

    def convert(self, digits: str) -> str:
        """Convert in decimal arithmetic, so that 1414 µA gives the same float as 1.414 mA."""
        return str(_EXACTLY.fma(Decimal(digits), self.factor, self.offset))


OWN = Unit()  # the column's own unit, which needs no conversion
# Units, as they end a column's name, with their sizes. Units of one family convert to each other.
_FAMILIES = (
    {"ohm": "1", "mohm": "1e-3", "uohm": "1e-6", "kohm": "1e3"},
    {"a": "1", "ma": "1e-3", "ua": "1e-6"},
    {"v": "1", "mv": "1e-3", "uv": "1e-6", "nv": "1e-9"},
    {"m": "1", "cm": "1e-2", "mm": "1e-3"},
    {"pa": "1", "hpa": "1e2", "mbar": "1e2", "kpa": "1e3", "bar": "1e5"},
    {"mk": "1e-3", "uk": "1e-6"},
)
# Stems of the columns that hold temperatures, not differences: K and °C differ there by their zero.
_TEMPERATURES = ("t90", "t68", "temperature", "set_point")
# Other names for a column, less its unit, separated by spaces.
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
# Words that are refused at the end of a heading, unless they are a unit of its column.
_FOREIGN = ("f", "degf", "in", "inch", "ft", "psi", "torr", "mmhg", "atm", "m_ohm", "mohm")
_IN_A_CELL = re.compile(r"(.*[0-9.,]) ?(°?[^\W\d_]{1,5})")


class Heading(NamedTuple):
    column: str
    unit: Unit | None = OWN  # None if the heading gives none, so that each cell must
    is_other_name: bool = False


def column_name(heading: str) -> str:
    """A heading in its plain form: "Resistance (Ω)" becomes "resistance_ohm"."""
    spelled = re.sub("[\u03a9\u2126]", " ohm", heading).lower().replace("ohms", "ohm")
    return re.sub(r"[\W_]+", "_", spelled).strip("_")


def heading_of(text: str, known: Sequence[str]) -> Heading:
    name = column_name(text)
    if name in known or len(text) > 80:
        return Heading(name)
    words = _words(text)
    for column in known:
        stem = column.rpartition("_")[0] if has_unit(column) else column
        stems = (stem, *_OTHER_STEMS.get(stem, "").split())
        if name in stems:
            return Heading(column, None if has_unit(column) else OWN, is_other_name=True)
        if "_".join(words[:-1]).lower() in stems and (unit := unit_of(words[-1], column)):
            return Heading(column, unit, is_other_name=True)
    return Heading(name)


def has_unit(column: str) -> bool:
    stem, _, ending = column.rpartition("_")
    return bool(stem) and unit_of(ending, column) is not None


@lru_cache(maxsize=256)
def unit_of(symbol: str, column: str) -> Unit | None:
    """What turns a value in `symbol` into the column's own unit, or None if nothing does."""
    stem, _, own_symbol = column.rpartition("_")
    spelled = re.sub("[\u03a9\u2126]|ohms?", "ohm", symbol, flags=re.IGNORECASE)
    if spelled == "Mohm":  # mega, or milli in capitals
        return None
    spelled = re.sub("^[µμΜ]", "u", spelled).lower().lstrip("°")
    if spelled == own_symbol:
        return OWN if own_symbol in ("c", "k", "h", "min", "s") or _family(own_symbol) else None
    if stem in _TEMPERATURES and {spelled, own_symbol} == {"c", "k"}:
        return Unit(offset=Decimal("273.15" if own_symbol == "k" else "-273.15"))
    family = _family(own_symbol)
    if spelled not in family:
        return None
    return Unit(Decimal(family[spelled]) / Decimal(family[own_symbol]))


def split_unit(text: str) -> tuple[str, str]:
    """A cell's number and its unit, which may be empty: "1.414mA" gives "1.414" and "mA"."""
    if text[-1:].isalpha() and len(text) < 80:
        match = _IN_A_CELL.fullmatch(" ".join(text.split()))
        if match:
            return match[1], match[2]
    return text, ""


def unit_in_heading(text: str, column: str) -> Unit:
    """The unit at the end of a heading, which counts even where the user has named the column."""
    words = _words(text.strip()[-80:])
    if not (words and has_unit(column)):
        return OWN
    if unit := unit_of(words[-1], column):
        return unit
    is_bracketed = re.search(r"[(\[/] ?°?[^\W\d_]{1,5} ?[)\]]?$", text.strip()[-40:])
    if is_bracketed or column_name(words[-1]) in _FOREIGN:
        raise ValueError(f"the column {quoted(text)} is not in a unit of {column}")
    return OWN


def _words(text: str) -> list[str]:
    """A heading's words, without the "deg" or "in" that may come before a unit."""
    return re.findall(r"[^\W_]+", re.sub(r"\b(?:deg|in)(?=\W+\w)|deg(?=C)", "", text))


def _family(ending: str) -> dict[str, str]:
    return next((family for family in _FAMILIES if ending in family), {})
