"""Searching and paging, at the same speed however many rows there are."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50
_PAGES_COUNTED = 40  # how many pages are counted beyond the one that is shown
_MOST_IDS = 500  # up to this many rows are fetched by a list of their ids
_MOST_WORDS = 10
_LONGEST_WORD = 100


def searched(request: HttpRequest, rows: QuerySet[Any], fields: Sequence[str]) -> QuerySet[Any]:
    """The rows in which every word of `q` occurs in one of `fields`.

    In a large table, each field needs an index like those of desk's migration 0002.
    """
    words = request.GET.get("q", "").replace("\0", " ").split()
    for word in words[:_MOST_WORDS]:
        rows = rows.filter(_has_word(rows.model, fields, word))
    return rows


def _has_word(model: type[Model], fields: Sequence[str], word: str) -> Q:
    """The condition that `word` occurs in one of `fields`, in either case."""
    if word.isascii():
        lookup = "icontains"
        pattern = word[:_LONGEST_WORD]
    else:
        # SQLite's LIKE ignores the case of ASCII letters only.
        lookup = "iregex"
        pattern = re.escape(word[:_LONGEST_WORD])
    by_relation: dict[str, Q] = defaultdict(Q)
    for field in fields:
        relation = field.rpartition("__")[0]  # empty for a field of the model's own table
        by_relation[relation] |= Q((f"{field}__{lookup}", pattern))
    condition = by_relation.pop("", Q())
    # Related tables are searched one at a time, since no index serves an OR across a join.
    for matches in by_relation.values():
        pks = model._base_manager.filter(matches).order_by().values_list("pk", flat=True)
        first_pks = list(pks[: _MOST_IDS + 1])
        condition |= Q(pk__in=first_pks if len(first_pks) <= _MOST_IDS else pks)
    return condition


class _Pages(Paginator):
    """A paginator that stops counting some pages past the one asked for. `has_more` says it did."""

    def __init__(self, rows: QuerySet[Any], asked_page: str) -> None:
        number = int(asked_page) if asked_page.isdecimal() and len(asked_page) < 6 else 1
        most_counted = (number + _PAGES_COUNTED) * PAGE_SIZE
        pks = list(rows.order_by().values_list("pk", flat=True)[:most_counted])
        if len(pks) <= _MOST_IDS:
            # To put a few matches in order, the database would otherwise walk the whole table.
            rows = rows.filter(pk__in=pks)
        super().__init__(rows, PAGE_SIZE)
        self.rows = rows
        self.count = len(pks)
        self.has_more = len(pks) == most_counted


def search_page(request: HttpRequest, rows: QuerySet[Any], fields: Sequence[str]) -> Page[Any]:
    asked_page = request.GET.get("page", "")
    return _Pages(searched(request, rows, fields), asked_page).get_page(asked_page)


def newest(rows: QuerySet[Any], count: int) -> QuerySet[Any]:
    """The first `count` of `rows`, in their own order, found without walking the whole table."""
    return _Pages(rows, "").rows[:count]
