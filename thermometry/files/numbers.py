"""Numbers as people write them."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

_EXPONENT = r"(?:[eE][+-]?[0-9]{1,6})?"
# Beyond doubt: all but the likes of 1.414, where the point might group thousands.
PLAIN = re.compile(rf"(?![+-]?[1-9][0-9]{{0,2}}\.[0-9]{{3}}\Z)[+-]?[0-9]+(?:\.[0-9]*)?{_EXPONENT}")
_PARTS = re.compile(rf"([+-]?)([0-9.,' ]{{1,60}}?) ?({_EXPONENT})")
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|[0-9]{3}([,' ])(?:[0-9]{3}\1)*[0-9]{1,4}")
# 65 602811: a point may have been lost.
_GAP = re.compile(r"([0-9]{1,4}) ([0-9]{3,}|(?:[0-9]{3} )+[0-9]{1,4})")
_SAME = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\xa0\u2009\u202f", " "))
_DASHES = frozenset({"-", "--", "---", "–", "—", "−", "n/a", "n.a.", "na", "nan"})
_NAMES = {".": "point", ",": "comma"}


class Exact(str):
    """A workbook's number, which was never subject to anyone's way of writing it."""


class Meaning(NamedTuple):
    digits: str  # as Python writes it
    mark: str = ""  # the decimal one
    thousands: str = ""
    is_guess: bool = False


@dataclass(frozen=True)
class Habits:
    """The marks that some cell of a file uses beyond doubt."""

    decimal: frozenset[str] = frozenset()
    thousands: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Habits":
        decimal, thousands = set(), set()
        for text in cells:
            if isinstance(text, Exact):
                continue
            if PLAIN.fullmatch(text):
                decimal.add("." if "." in text else "")
            elif len(found := meanings(text)) == 1:
                decimal.add(found[0].mark)
                thousands.add(found[0].thousands)
        return cls(frozenset(decimal - {""}), frozenset(thousands - {""}))

    def allow(self, meaning: Meaning) -> bool:
        if meaning.is_guess:
            return False
        return meaning.mark in self.decimal if meaning.mark else meaning.thousands in self.thousands


def is_dash(text: str) -> bool:
    return text.strip().lower() in _DASHES


def is_blank(text: str) -> bool:
    return not text.strip() or is_dash(text)


def is_infinite(text: str) -> bool:
    return text.strip().lower() in ("inf", "infinite", "infinity", "∞")


def meanings(text: str) -> list[Meaning]:
    """Every number that the text could be."""
    if not (parts := _PARTS.fullmatch(text.strip().translate(_SAME).replace("’", "'"))):
        return []
    sign, body, exponent = parts.groups()
    found = []
    for mark in (".", ",", ""):
        whole, fraction = body.split(mark, 1) if mark and mark in body else (body, "")
        left, right = _WHOLE.fullmatch(whole), _FRACTION.fullmatch(fraction)
        if not (left and right and (whole or fraction) and (not mark or body.count(mark) == 1)):
            continue
        if not (exponent and left[1]):
            digits = f"{_digits(whole)}{'.' * bool(mark)}{_digits(fraction)}"
            found.append(Meaning(sign + digits + exponent, mark, left[1] or ""))
    if (gap := _GAP.fullmatch(body)) and not exponent:
        joined = found or [Meaning(sign + _digits(body), is_guess=True)]
        found = [Meaning(f"{sign}{gap[1]}.{_digits(gap[2])}", is_guess=True), *joined]
    return found


def settle(text: str, habits: Habits, is_possible: Callable[[str], bool]) -> tuple[str, str]:
    """The number as Python writes it; and, if it could have been another, why it is not."""
    if isinstance(text, Exact) or PLAIN.fullmatch(text):
        return text, ""
    found = meanings(text)
    if not found:
        raise ValueError(f"{text.strip()[:40]!r} is not a number")
    is_usual = found[0].mark == "." and "," not in text
    if len(found) == 1 or (is_usual and _has_points(habits)):
        return found[0].digits, ""
    possible = [each for each in found if is_possible(each.digits)]
    if len(possible) == 1 and possible[0].thousands not in habits.decimal:
        other = next(each for each in found if each not in possible)
        return possible[0].digits, f"{other.digits} is not possible there"
    if len(usual := [each for each in found if habits.allow(each)]) == 1:
        how = f"the decimal {_NAMES[usual[0].mark]}" if usual[0].mark else "that mark for thousands"
        return usual[0].digits, f"other cells have {how}"
    raise ValueError(
        f"{text.strip()[:40]!r} could mean {' or '.join(each.digits for each in found)}; write it "
        "with one more decimal, or with no mark for groups of digits"
    )


def parse_number(text: str) -> float:
    """One that stands alone, so that nothing can settle a doubt."""
    return finite(settle(text, Habits(), lambda digits: True)[0], text)


def finite(digits: str, text: str) -> float:
    if not math.isfinite(value := float(digits)):
        raise ValueError(f"{text.strip()[:40]!r} is too large")
    return value


def _has_points(habits: Habits) -> bool:
    return "." in (habits.decimal or ".") and "." not in habits.thousands


def _digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)
