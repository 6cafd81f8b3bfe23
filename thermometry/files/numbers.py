"""Numbers as people write them."""

import math
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import NamedTuple

from thermometry.files.refusals import quoted

_EXPONENT = r"(?:[eE][+-]?[0-9]{1,6})?"
# A number that has only one meaning. The likes of 1.414 are not, as the point may group thousands.
PLAIN = re.compile(rf"(?![+-]?[1-9][0-9]{{0,2}}\.[0-9]{{3}}\Z)[+-]?[0-9]+(?:\.[0-9]*)?{_EXPONENT}")
_PARTS = re.compile(rf"([+-]?)([0-9.,' ]{{1,60}}?) ?({_EXPONENT})")
_WHOLE = re.compile(r"[0-9]*|[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_FRACTION = re.compile(r"[0-9]*|[0-9]{3}([,' ])(?:[0-9]{3}\1)*[0-9]{1,4}")
# A number such as 65 602811, where a decimal point may have been lost.
_GAP = re.compile(r"([0-9]{1,4}) ([0-9]{3,}|(?:[0-9]{3} )+[0-9]{1,4})")
_TO_ASCII = str.maketrans(dict.fromkeys("−–‐‑", "-") | dict.fromkeys("\xa0\u2009\u202f", " "))
_DASHES = frozenset({"-", "--", "---", "–", "—", "−", "n/a", "n.a.", "na", "nan"})
_MARK_NAMES = {".": "point", ",": "comma"}


class Exact(str):
    """A workbook's number, which was never subject to anyone's way of writing it."""


class Meaning(NamedTuple):
    """One number that a text could stand for."""

    digits: str  # as Python writes it
    mark: str = ""  # the decimal mark
    thousands: str = ""  # the mark between groups of digits
    is_guess: bool = False  # it is right only if the number was mistyped


@dataclass(frozen=True)
class Habits:
    """The marks that some cell of a file uses beyond doubt."""

    decimal: frozenset[str] = frozenset()
    thousands: frozenset[str] = frozenset()

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Habits":
        decimal = set()
        thousands = set()
        for text in cells:
            if isinstance(text, Exact):
                continue
            if PLAIN.fullmatch(text):
                decimal.add("." if "." in text else "")
            elif len(candidates := meanings(text)) == 1:
                decimal.add(candidates[0].mark)
                thousands.add(candidates[0].thousands)
        return cls(frozenset(decimal - {""}), frozenset(thousands - {""}))

    def allow(self, meaning: Meaning) -> bool:
        if meaning.is_guess:
            return False
        if meaning.mark:
            return meaning.mark in self.decimal
        return meaning.thousands in self.thousands


def is_dash(text: str) -> bool:
    return text.strip().lower() in _DASHES


def is_blank(text: str) -> bool:
    return not text.strip() or is_dash(text)


def is_infinite(text: str) -> bool:
    return text.strip().lower() in ("inf", "infinite", "infinity", "∞")


def meanings(text: str) -> list[Meaning]:
    """Every number that the text could be."""
    parts = _PARTS.fullmatch(text.strip().translate(_TO_ASCII).replace("’", "'"))
    if not parts:
        return []
    sign, body, exponent = parts.groups()
    candidates = []
    for mark in (".", ",", ""):
        if meaning := _with_mark(sign, body, exponent, mark):
            candidates.append(meaning)
    gap = _GAP.fullmatch(body)
    if gap and not exponent:
        with_point = Meaning(f"{sign}{gap[1]}.{_digits(gap[2])}", is_guess=True)
        joined = candidates or [Meaning(sign + _digits(body), is_guess=True)]
        return [with_point, *joined]
    return candidates


def _with_mark(sign: str, body: str, exponent: str, mark: str) -> Meaning | None:
    """What a number means if `mark` is its decimal mark, or if it has none and `mark` is empty."""
    if not mark:
        whole = body
        fraction = ""
    elif body.count(mark) == 1:
        whole, fraction = body.split(mark)
    else:
        return None
    grouped = _WHOLE.fullmatch(whole)
    if not (grouped and _FRACTION.fullmatch(fraction) and (whole or fraction)):
        return None
    thousands = grouped[1] or ""
    if exponent and thousands:
        return None
    digits = f"{_digits(whole)}.{_digits(fraction)}" if mark else _digits(whole)
    return Meaning(sign + digits + exponent, mark, thousands)


def settle(text: str, habits: Habits, is_possible: Callable[[str], bool]) -> tuple[str, str]:
    """The number as Python writes it, and the reason for that choice if there was any doubt."""
    if isinstance(text, Exact) or PLAIN.fullmatch(text):
        return text, ""
    candidates = meanings(text)
    if not candidates:
        raise ValueError(f"{quoted(text)} is not a number")
    has_only_a_point = candidates[0].mark == "." and "," not in text
    if len(candidates) == 1 or (has_only_a_point and _is_point_decimal(habits)):
        return candidates[0].digits, ""
    possible = [meaning for meaning in candidates if is_possible(meaning.digits)]
    if len(possible) == 1 and possible[0].thousands not in habits.decimal:
        other = next(meaning for meaning in candidates if meaning not in possible)
        return possible[0].digits, f"{other.digits} is not possible there"
    usual = [meaning for meaning in candidates if habits.allow(meaning)]
    if len(usual) == 1:
        mark = usual[0].mark
        habit = f"the decimal {_MARK_NAMES[mark]}" if mark else "that mark for thousands"
        return usual[0].digits, f"other cells have {habit}"
    choices = " or ".join(meaning.digits for meaning in candidates)
    raise ValueError(
        f"{quoted(text)} could mean {choices}; write it with one more decimal, or with no mark for "
        "groups of digits"
    )


def parse_number(text: str) -> float:
    """Read a number that stands alone, with no other cells to settle a doubt."""
    digits, _ = settle(text, Habits(), lambda _: True)
    return finite(digits, text)


def finite(digits: str, text: str) -> float:
    value = float(digits)
    if not math.isfinite(value):
        raise ValueError(f"{quoted(text)} is too large")
    return value


def _is_point_decimal(habits: Habits) -> bool:
    """Whether to take a point as the decimal mark, as it is unless the file shows otherwise."""
    if "." in habits.thousands:
        return False
    return not habits.decimal or "." in habits.decimal


def _digits(text: str) -> str:
    return re.sub("[^0-9]", "", text)
