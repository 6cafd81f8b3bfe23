"""A list as a page, or whole as CSV or XLSX."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any

from django.db.models import Manager, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from common import files, spreadsheets
from common.searching import search_page, searched

MOST_XLSX_ROWS = 200_000


def wants_export(request: HttpRequest) -> bool:
    return request.GET.get("export") in spreadsheets.CONTENT_TYPES


def list_page(
    request: HttpRequest,
    template: str,
    rows: QuerySet[Any],
    fields: Sequence[str],
    columns: str,
    **context: Any,
) -> HttpResponse:
    """Show a page of `rows`, or export them all if the request asks for that.

    A search looks in `fields`. An export has `columns`, written as for `export`.
    """
    if wants_export(request):
        return export(request, searched(request, rows, fields), columns)
    return render(request, template, {"page": search_page(request, rows, fields), **context})


def export(request: HttpRequest, rows: Iterable[Any], columns: str, name: str = "") -> HttpResponse:
    """Answer with `rows` as CSV or XLSX, whichever the request asks for.

    `columns` lists attributes, such as "status thermometer.lab_id order=order.number". A column's
    heading is what stands before "=", or else the last name in its path.
    """
    if isinstance(rows, QuerySet):
        if request.GET["export"] == "xlsx" and rows.count() > MOST_XLSX_ROWS:
            text = f"The limit for XLSX is {MOST_XLSX_ROWS} rows. Search first, or take CSV."
            return HttpResponse(text, content_type="text/plain", status=400)
        name = name or str(rows.model._meta.verbose_name_plural)
        rows = rows.iterator(chunk_size=2000)
    return send(request, _cells(rows, columns.split()), name)


def send(request: HttpRequest, rows: Iterable[Sequence[object]], name: str) -> HttpResponse:
    """Like `export`, for rows that are cells already. The first row is the header."""
    kind = request.GET["export"]
    content = spreadsheets.written(rows, kind)
    return files.download(content, f"{name}.{kind}", spreadsheets.CONTENT_TYPES[kind])


def _cells(rows: Iterable[Any], columns: list[str]) -> Iterator[list[object]]:
    yield [_heading(column) for column in columns]
    paths = [column.rpartition("=")[2].split(".") for column in columns]
    for row in rows:
        yield [cell(_follow(row, path)) for path in paths]


def _heading(column: str) -> str:
    before_equals = column.partition("=")[0]
    return before_equals.split(".")[-1]


def _follow(row: object, path: Sequence[str]) -> object:
    """The value at the end of a path of attributes, or None if any step on the way is None."""
    value = row
    for name in path:
        if value is None:
            return None
        value = getattr(value, name)
    return value


def cell(value: Any) -> object:
    """A value as a spreadsheet should hold it. Numbers and days stay so; the rest becomes text."""
    if isinstance(value, Manager):
        value = list(value.all())
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(" ", "seconds")
    return value if isinstance(value, int | float | Decimal | date | None) else str(value)
