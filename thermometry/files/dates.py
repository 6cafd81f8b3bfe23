"""Dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?$")
_ORDERS = {"ymd": "year", "dmy": "day", "mdy": "month"}
_FIRST_YEAR = 1950  # of those written with two digits


def meanings(text: str) -> dict[str, date]:
    """Every day that the text could be, by the order of its parts."""
    bare = _TIME.sub("", text.strip().lower()[:60])
    bare = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", bare)
    words = re.split(r"[-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare).rstrip("."))
    found = {}
    for order in _ORDERS if len(words) == 3 else ():
        year, month, day = (words[order.index(letter)] for letter in "ymd")
        # Nobody starts 4-Mar-26 with the year.
        if len(year) == 4 or (len(year) == 2 and (order != "ymd" or month.isdecimal())):
            with suppress(ValueError):
                found[order] = date(_year(year), _month(month), int(day[:5]))
    return found


def orders_of(cells: Iterable[str]) -> frozenset[str]:
    """The orders that some cell has beyond doubt. 2026-03-04 and 4 March 2026 show none."""
    numeric = (each for each in cells if re.match(r"\s*\d{1,2}[-/. ]+\d", each))
    return frozenset(next(iter(m)) for m in map(meanings, numeric) if len(m) == 1)


def settle(text: str, orders: frozenset[str], latest: date = date.max) -> tuple[date, str]:
    """The day; and, if it could have been another, why it is not."""
    found = meanings(text)
    days = sorted(set(found.values()))
    if not days:
        raise ValueError(f"{text.strip()[:40]!r} is not a date, such as 2024-03-31")
    if len(days) == 1:
        has_century = re.search(r"\d{4}", text)
        return days[0], "" if has_century else f"years of two digits start with {_FIRST_YEAR}"
    if len(usual := [order for order in found if order in orders]) == 1:
        return found[usual[0]], f"other dates start with the {_ORDERS[usual[0]]}"
    if len(past := [each for each in days if each <= latest]) == 1:
        return past[0], f"{days[-1]} is in the future"
    if "dmy" in found and not orders and re.match(r"\s*\d+\. ?\d+\. ?\d{4}", text):
        return found["dmy"], "a date with points starts with the day"
    choices = " or ".join(map(str, days))
    raise ValueError(f"{text.strip()[:40]!r} could mean {choices}; write it as one of these")


def _year(word: str) -> int:
    year = int(word)
    if len(word) == 4 and year < 1900:
        raise ValueError(word)
    return year if len(word) == 4 else _FIRST_YEAR + (year - _FIRST_YEAR) % 100


def _month(word: str) -> int:
    names = enumerate(_MONTHS.split(), 1)
    return next((n for n, name in names if len(word) > 2 and name.startswith(word)), 0) or int(
        word[:5]
    )
