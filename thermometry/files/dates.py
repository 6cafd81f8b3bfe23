"""Dates as people write them."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date

from thermometry.files.refusals import quoted

_MONTHS = "january february march april may june july august september october november december"
_TIME = re.compile(r"(?:t|,? +)\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|[+-]\d\d:?\d\d)?$")
_ORDERS = {"ymd": "year", "dmy": "day", "mdy": "month"}  # each with the part that comes first
_FIRST_YEAR = 1950  # of those written with two digits


def meanings(text: str) -> dict[str, date]:
    """Every day that the text could be, by the order of its parts."""
    bare = _TIME.sub("", text.strip().lower()[:60])
    bare = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", bare)
    words = re.split(r"[-/.,\s]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", bare).rstrip("."))
    if len(words) != 3:
        return {}
    by_order = {}
    for order in _ORDERS:
        year, month, day = (words[order.index(letter)] for letter in "ymd")
        # Nobody starts 4-Mar-26 with the year.
        if len(year) == 4 or (len(year) == 2 and (order != "ymd" or month.isdecimal())):
            with suppress(ValueError):
                by_order[order] = date(_year(year), _month(month), int(day[:5]))
    return by_order


def orders_of(cells: Iterable[str]) -> frozenset[str]:
    """The orders that some cell has beyond doubt. 2026-03-04 and 4 March 2026 show none."""
    orders: set[str] = set()
    for cell in cells:
        if re.match(r"\s*\d{1,2}[-/. ]+\d", cell):
            by_order = meanings(cell)
            if len(by_order) == 1:
                orders.update(by_order)
    return frozenset(orders)


def settle(text: str, orders: frozenset[str], latest: date = date.max) -> tuple[date, str]:
    """The day, and the reason for that choice if there was any doubt."""
    by_order = meanings(text)
    days = sorted(set(by_order.values()))
    if not days:
        raise ValueError(f"{quoted(text)} is not a date, such as 2024-03-31")
    if len(days) == 1:
        has_century = re.search(r"\d{4}", text)
        return days[0], "" if has_century else f"years of two digits start with {_FIRST_YEAR}"
    usual = [order for order in by_order if order in orders]
    if len(usual) == 1:
        return by_order[usual[0]], f"other dates start with the {_ORDERS[usual[0]]}"
    past = [day for day in days if day <= latest]
    if len(past) == 1:
        return past[0], f"{days[-1]} is in the future"
    if "dmy" in by_order and not orders and re.match(r"\s*\d+\. ?\d+\. ?\d{4}", text):
        return by_order["dmy"], "a date with points starts with the day"
    choices = " or ".join(map(str, days))
    raise ValueError(f"{quoted(text)} could mean {choices}; write it as one of these")


def _year(word: str) -> int:
    year = int(word)
    if len(word) == 4 and year < 1900:
        raise ValueError(word)
    return year if len(word) == 4 else _FIRST_YEAR + (year - _FIRST_YEAR) % 100


def _month(word: str) -> int:
    """A month's number, from its digits or from three or more letters of its name."""
    if len(word) > 2:
        for number, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(word):
                return number
    return int(word[:5])
