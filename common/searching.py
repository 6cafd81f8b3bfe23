"""Searching and paging, at the same speed however many rows there are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Q, QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50
_PAGES_COUNTED = 40  # beyond the one that is shown
_MOST_IDS = 500


def searched(request: HttpRequest, rows: QuerySet[Any], fields: Sequence[str]) -> QuerySet[Any]:
    """The rows in which every word of `q` occurs in one of `fields`. In a large table, each of
    them needs an index like those of desk's migration 0002.
    """
    for word in request.GET.get("q", "").replace("\0", " ").split()[:10]:
        # SQLite's LIKE ignores the case of ASCII letters only.
        how, what = (
            ("icontains", word[:100]) if word.isascii() else ("iregex", re.escape(word[:100]))
        )
        by_table: dict[str, Q] = defaultdict(Q)
        for field in fields:
            by_table[field.rpartition("__")[0]] |= Q((f"{field}__{how}", what))
        found = by_table.pop("", Q())
        # One table at a time, since no index serves an OR across a join.
        for matches in by_table.values():
            pks = rows.model._base_manager.filter(matches).order_by().values_list("pk", flat=True)
            some = list(pks[: _MOST_IDS + 1])
            found |= Q(pk__in=some if len(some) <= _MOST_IDS else pks)
        rows = rows.filter(found)
    return rows


class _Pages(Paginator):
    def __init__(self, rows: QuerySet[Any], asked: str) -> None:
        number = int(asked) if asked.isdecimal() and len(asked) < 6 else 1
        most = (number + _PAGES_COUNTED) * PAGE_SIZE
        pks = list(rows.order_by().values_list("pk", flat=True)[:most])
        # Asked for the newest of a few, the database would walk the whole table to find them.
        super().__init__(rows.filter(pk__in=pks) if len(pks) <= _MOST_IDS else rows, PAGE_SIZE)
        self.count, self.has_more = len(pks), len(pks) == most


def search_page(request: HttpRequest, rows: QuerySet[Any], fields: Sequence[str]) -> Page[Any]:
    asked = request.GET.get("page", "")
    return _Pages(searched(request, rows, fields), asked).get_page(asked)


def newest(rows: QuerySet[Any], count: int) -> QuerySet[Any]:
    """The first few, in their own order."""
    found: QuerySet[Any] = _Pages(rows, "").object_list  # type: ignore[assignment]
    return found[:count]
