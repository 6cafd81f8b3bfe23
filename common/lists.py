"""A list as a page, or whole as CSV or XLSX."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import reduce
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
    """`fields` are searched, and `columns` are exported."""
    if wants_export(request):
        return export(request, searched(request, rows, fields), columns)
    return render(request, template, {"page": search_page(request, rows, fields), **context})


def export(request: HttpRequest, rows: Iterable[Any], columns: str, name: str = "") -> HttpResponse:
    """`columns` are attributes, such as "status thermometer.lab_id order=order.number"."""
    if isinstance(rows, QuerySet):
        if request.GET["export"] == "xlsx" and rows.count() > MOST_XLSX_ROWS:
            text = f"The limit for XLSX is {MOST_XLSX_ROWS} rows. Search first, or take CSV."
            return HttpResponse(text, content_type="text/plain", status=400)
        name = name or str(rows.model._meta.verbose_name_plural)
        rows = rows.iterator(chunk_size=2000)
    return send(request, _cells(rows, columns.split()), name)


def send(request: HttpRequest, rows: Iterable[Sequence[object]], name: str) -> HttpResponse:
    kind = request.GET["export"]
    content = spreadsheets.written(rows, kind)
    return files.download(content, f"{name}.{kind}", spreadsheets.CONTENT_TYPES[kind])


def _cells(rows: Iterable[Any], columns: list[str]) -> Iterator[list[object]]:
    yield [each.partition("=")[0].rpartition(".")[2] for each in columns]
    paths = [each.rpartition("=")[2].split(".") for each in columns]
    for row in rows:
        yield [cell(reduce(_step, path, row)) for path in paths]


def _step(value: Any, name: str) -> Any:
    return None if value is None else getattr(value, name)


def cell(value: Any) -> object:
    if isinstance(value, Manager):
        value = list(value.all())
    if isinstance(value, list):
        return "; ".join(map(str, value))
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return timezone.localtime(value).isoformat(" ", "seconds")
    return value if isinstance(value, int | float | Decimal | date | None) else str(value)
