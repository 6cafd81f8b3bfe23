"""Searching and exporting the audit trail."""

import json
from collections.abc import Iterator
from datetime import UTC

from django.db.models import QuerySet
from django.http import HttpResponse, HttpResponseBadRequest, StreamingHttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import render

from accounts import chain
from accounts.access import StaffRequest, requires
from accounts.forms import PeriodForm
from accounts.models import AuditEntry, AuditHead
from accounts.roles import Permission
from common import lists, spreadsheets
from common.searching import search_page, searched

_SEARCHED = ["actor", "summary", "subject", "action"]
_COLUMNS = (
    "id",
    "at",
    "user_id",
    "actor",
    "action",
    "subject",
    "summary",
    "details",
    "previous_sha256",
    "sha256",
)


def _within(period: PeriodForm) -> QuerySet[AuditEntry]:
    if not period.is_valid():
        return AuditEntry.objects.none()
    entries = AuditEntry.objects.all()
    if first_day := period.cleaned_data["first_day"]:
        entries = entries.filter(at__date__gte=first_day)
    if last_day := period.cleaned_data["last_day"]:
        entries = entries.filter(at__date__lte=last_day)
    return entries


@requires(Permission.VIEW)
def audit_trail(request: StaffRequest) -> HttpResponse:
    period = PeriodForm(request.GET)
    entries = _within(period).exclude(action=chain.SEALED)
    if lists.wants_export(request):
        rows = searched(request, entries, _SEARCHED)
        return lists.export(request, rows, "at actor action subject summary", "audit-trail")
    page = search_page(request, entries, _SEARCHED)
    context = {"page": page, "period": period, "head": AuditHead.objects.first()}
    return render(request, "accounts/audit.html", context)


@requires(Permission.VIEW)
def export(request: StaffRequest) -> HttpResponseBase:
    """Export the entries in full, with their seals and hashes, oldest first."""
    period = PeriodForm(request.GET)
    if not period.is_valid():
        return HttpResponseBadRequest("Give days as 2026-01-31.", content_type="text/plain")
    entries = searched(request, _within(period), _SEARCHED).order_by("id")
    if request.GET.get("format") == "jsonl":
        lines: Iterator[str] = (json.dumps(row) + "\n" for row in _rows(entries))
        name = "audit-trail.jsonl"
        content_type = "application/jsonl"
    else:
        lines = spreadsheets.csv_lines(_cells(entries))
        name = "audit-trail.csv"
        content_type = spreadsheets.CONTENT_TYPES["csv"]
    headers = {"Content-Disposition": f'attachment; filename="{name}"'}
    return StreamingHttpResponse(lines, content_type=content_type, headers=headers)


def _rows(entries: QuerySet[AuditEntry]) -> Iterator[dict[str, object]]:
    """Each entry by column, with its time spelt as it was hashed."""
    for row in entries.values(*_COLUMNS).iterator():
        yield {**row, "at": row["at"].astimezone(UTC).isoformat(timespec="microseconds")}


def _cells(entries: QuerySet[AuditEntry]) -> Iterator[list[object]]:
    yield list(_COLUMNS)
    for row in _rows(entries):
        row["details"] = json.dumps(row["details"], ensure_ascii=False)
        yield list(row.values())
