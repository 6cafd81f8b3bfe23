"""Every view states who may use it. One that does not is closed to everyone."""

from collections.abc import Callable
from typing import Any, TypeVar

from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from accounts.models import Laboratory, User
from accounts.roles import Permission
from common import unsaved
from common.pages import reload_when

_View = TypeVar("_View", bound=Callable[..., Any])


class StaffRequest(HttpRequest):
    """The request of a view marked with `requires`, whose user is always signed in."""

    user: User


def requires(permission: Permission | None) -> Callable[[_View], _View]:
    """Mark a view with the permission that `AccessMiddleware` demands. None admits anyone."""

    def mark(view: _View) -> _View:
        view.permission = permission  # type: ignore[attr-defined]
        return view

    return mark


def public(view: _View) -> _View:
    return requires(None)(view)


class AccessMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: Any
    ) -> HttpResponse | None:
        if not hasattr(view, "permission"):
            raise PermissionDenied("This page does not say who may use it.")
        if view.permission is None:
            return None
        if not isinstance(request.user, User):
            if "HX-Request" in request.headers:
                return reload_when(True)
            unsaved.keep(request)
            return redirect_to_login(request.get_full_path())
        request.user.require(view.permission)
        return None


def page_context(request: HttpRequest) -> dict[str, Any]:
    """Give every template `laboratory`, and the user's permissions as `may.WORK` and so on."""
    user = getattr(request, "user", None)
    may = {}
    if isinstance(user, User):
        may = {permission.name: user.may(permission) for permission in Permission}
    return {"laboratory": Laboratory.objects.first(), "may": may}
