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
    page_size, page_size_query_param, max_page_size = PAGE_SIZE, "page_size", 500


class Search(filters.SearchFilter):
    """As the box above a list does it."""

    search_param = "q"

    def filter_queryset(self, request: Request, queryset: QuerySet[Any], view: Any) -> Any:
        return searched(request, queryset, view.search_fields) if view.search_fields else queryset

    def get_schema_operation_parameters(self, view: Any) -> Any:
        return super().get_schema_operation_parameters(view) if view.search_fields else []


def handle(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every refusal has a `detail`, and `errors` if it concerns fields."""
    if isinstance(error, Refusal):
        about = {"errors": {error.field: [error.message]}} if error.field else {}
        return Response({"detail": error.message, **about}, 409)
    if isinstance(error, SuspiciousOperation):
        return Response({"detail": "The request is too large, or has too many fields."}, 400)
    response = views.exception_handler(error, context)
    if response and isinstance(error, exceptions.ValidationError):
        errors = {name: [*map(str, each)] for name, each in response.data.items()}
        detail = " ".join(f"{name}: {' '.join(each)}" for name, each in errors.items())
        response.data = {"detail": detail, "errors": errors}
    return response
