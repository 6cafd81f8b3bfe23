"""Numbers as people write them."""

import math
import re
from collections.abc import Iterable

_NUMBER = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
# 25,539 or 1.414: a decimal fraction, or thousands.
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
# 25.539 184 53
_GROUPED_FRACTION = re.compile(r"[+-]?[0-9]+[.,](?:[0-9]{3}\s)+[0-9]{1,4}")
_NOT_GIVEN = frozenset({"", "-", "--", "–", "—", "n/a", "na", "nan"})


def is_blank(text: str) -> bool:
    return text.strip().lower() in _NOT_GIVEN


def is_infinite(text: str) -> bool:
    return text.strip().lower() in ("inf", "infinite", "infinity", "∞")


def decimal_marks(cells: Iterable[str]) -> frozenset[str]:
    """The marks that some cell uses, beyond doubt, for decimals."""
    marks = set()
    for text in map(_tidy, cells):
        if _NUMBER.fullmatch(text) and not _EITHER_WAY.fullmatch(text):
            marks |= {mark for mark in ".," if mark in text}
    return frozenset(marks)


def parse_number(text: str, marks: frozenset[str] = frozenset()) -> float:
    """`marks` are the decimal marks of the rest of the file; without any, it is the point."""
    tidy = _tidy(text)
    shown = repr(text.strip()[:40])
    if not _NUMBER.fullmatch(tidy):
        raise ValueError(f"{shown} is not a number")
    if _EITHER_WAY.fullmatch(tidy) and tidy[-4] not in (marks or "."):
        raise ValueError(
            f"{shown} could mean {tidy.replace(',', '.')} or {tidy[:-4]}{tidy[-3:]}; "
            "write it with one more decimal, or with no mark"
        )
    value = float(tidy.replace(",", "."))
    if not math.isfinite(value):
        raise ValueError(f"{shown} is too large")
    return value


def _tidy(text: str) -> str:
    text = text.strip().replace("−", "-")
    return "".join(text.split()) if _GROUPED_FRACTION.fullmatch(text) else text
