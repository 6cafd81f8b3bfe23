"""Paging, searching and refusing."""

from typing import Any

from django.core.exceptions import SuspiciousOperation
from django.db.models import QuerySet
from rest_framework import exceptions, filters, pagination, views
from rest_framework.request import Request
from rest_framework.response import Response

from common.refusals import Refusal
from common.searching import PAGE_SIZE, searched


class Pages(pagination.PageNumberPagination):
    page_size = PAGE_SIZE
    page_size_query_param = "page_size"
    max_page_size = 500


class Search(filters.SearchFilter):
    """Searches as the box above a page's list does."""

    search_param = "q"

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> Any:
        return searched(request, queryset, view.search_fields) if view.search_fields else queryset

    def get_schema_operation_parameters(self, view: Any) -> Any:
        return super().get_schema_operation_parameters(view) if view.search_fields else []


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    """Answer an exception with a `detail`, and with `errors` if it concerns fields."""
    if isinstance(error, Refusal):
        problem: dict[str, Any] = {"detail": error.message}
        if error.field:
            problem["errors"] = {error.field: [error.message]}
        return Response(problem, 409)
    if isinstance(error, SuspiciousOperation):
        return Response({"detail": "The request is too large, or has too many fields."}, 400)
    response = views.exception_handler(error, context)
    if response and isinstance(error, exceptions.ValidationError):
        errors = {name: [str(fault) for fault in faults] for name, faults in response.data.items()}
        detail = " ".join(f"{name}: {' '.join(faults)}" for name, faults in errors.items())
        response.data = {"detail": detail, "errors": errors}
    return response
