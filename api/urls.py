from collections.abc import Iterator
from typing import Any

from django.http import HttpRequest, JsonResponse
from django.urls import URLPattern, URLResolver, include, path, re_path, reverse
from django.views.decorators.csrf import csrf_exempt
from rest_framework.routers import SimpleRouter

from accounts.access import public
from api import pages, schema
from api.acting import Acting
from api.actions import ACTIONS
from api.records import RECORDS
from calibration import urls as calibration
from instruments import urls as instruments


def _actions(patterns: list[Any], route_above: str = "") -> Iterator[URLPattern]:
    """A route for each action, the same as that of its page."""
    for pattern in patterns:
        route = route_above + str(pattern.pattern)
        if isinstance(pattern, URLResolver):
            yield from _actions(pattern.url_patterns, route)
        elif pattern.name in ACTIONS:
            view = Acting.as_view(
                name=pattern.name, page=pattern.callback, schema=schema.OfAnAction()
            )
            yield path(route, view, name=pattern.name)


def _index(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"schema": reverse("api:schema"), "reference": reverse("api_reference")})


@csrf_exempt
def _unknown(request: HttpRequest) -> JsonResponse:
    return JsonResponse({"detail": "There is no such address. Each ends in a slash."}, status=404)


_router = SimpleRouter()
for _name, _records in RECORDS.items():
    _router.register(_name, _records, _name)
_version_1: list[Any] = [
    path("", _index, name="index"),
    path("schema/", schema.schema, name="schema"),
    *_actions([*calibration.urlpatterns, *instruments.urlpatterns]),
    *_router.urls,
    re_path("", _unknown, name="unknown"),
]
for _pattern in _version_1:
    public(_pattern.callback)  # a token decides, not a session

urlpatterns = [
    path("settings/tokens/", pages.token_list, name="api_tokens"),
    path("settings/tokens/new/", pages.make_token, name="make_token"),
    path("settings/tokens/<int:pk>/revoke/", pages.revoke_token, name="revoke_token"),
    path("api/v1/docs/", pages.reference, name="api_reference"),
    path("api/v1/", include((_version_1, "api"))),
]
