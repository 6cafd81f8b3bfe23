"""Founding a laboratory: its identity, its administrator, and the examples it starts from."""

from collections.abc import Callable
from typing import Any

from django.contrib.auth import login
from django.db import IntegrityError, transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.deprecation import MiddlewareMixin

from accounts import audit
from accounts.access import public
from accounts.forms import LaboratoryForm, UserForm
from accounts.models import Laboratory, User
from accounts.roles import Role
from calibration.examples import install_services_and_limits
from common.pages import form_page, posted
from common.refusals import Refusal
from instruments.examples import install_cells


def token() -> str:
    """The token that opens the first-run page, derived from the secret key.

    It opens nothing once the laboratory exists.
    """
    return salted_hmac("first run", "", algorithm="sha256").hexdigest()[:32]


def invitation(site: str = "") -> str:
    """The line that tells whoever starts the server where to set the laboratory up."""
    return f"Set up your laboratory at {site}/first-run/?token={token()}"


def found_laboratory(laboratory: Laboratory, administrator: User) -> None:
    try:
        with transaction.atomic():
            laboratory.save(force_insert=True)
            administrator.save()
            install_services_and_limits()
            install_cells()
            summary = f"{laboratory} founded, with {administrator} as {administrator.role_names}"
            audit.record(administrator, "laboratory.founded", laboratory, summary)
    except IntegrityError:
        raise Refusal("Someone else has just set this laboratory up.") from None


class FirstRunForm(UserForm):
    sections = {
        "The laboratory": LaboratoryForm.Meta.fields,
        "Your account": [*UserForm.Meta.fields, "new_password", "repeated_password"],
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        del self.fields["is_active"]
        self.fields.update(LaboratoryForm().fields)
        for name in ("country", "public_url", "turnaround_days"):
            self.fields[name].validators = list(Laboratory._meta.get_field(name).validators)  # type: ignore[union-attr]
        roles: Any = self.fields["roles"]
        roles.choices = [choice for choice in Role.choices if choice[0] != Role.ADMINISTRATOR]
        roles.label = "Your roles besides administrator"
        roles.required = False


@public
def first_run(request: HttpRequest) -> HttpResponse:
    if Laboratory.objects.exists():
        raise Http404
    if not constant_time_compare(request.GET.get("token", ""), token()):
        return _not_founded(request)
    form = FirstRunForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        administrator = form.instance
        administrator.email = ""  # the form's one address is the laboratory's
        administrator.roles = [*data["roles"], Role.ADMINISTRATOR.value]
        administrator.set_password(data["new_password"])
        identity = {
            name: data[name] for name in LaboratoryForm.Meta.fields if data[name] is not None
        }
        found_laboratory(Laboratory(**identity), administrator)
        login(request, administrator)
        return reverse("dashboard")

    return form_page(request, form, act, title="Set up your laboratory", submit="Set it up")


def _not_founded(request: HttpRequest) -> HttpResponse:
    return render(request, "not_founded.html", status=403)


class FirstRunMiddleware(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., Any], *arguments: Any
    ) -> HttpResponse | None:
        name = request.resolver_match.url_name if request.resolver_match else None
        if name in ("health", "first_run") or Laboratory.objects.exists():
            return None
        return _not_founded(request)
