"""The API's own pages: tokens, and the reference."""

from typing import Any

from django import forms
from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts.access import StaffRequest, public, requires
from accounts.forms import ProofForm
from accounts.roles import Permission
from api import tokens
from api.models import Token
from api.reference import groups
from common import lists
from common.forms import Form
from common.pages import form_page, posted
from common.refusals import Refusal


class TokenForm(ProofForm):
    name = forms.CharField(label="What it is for", max_length=100)
    may_write = forms.BooleanField(label="It may change things, as you may", required=False)
    field_order = ["name", "may_write"]


def _visible(request: StaffRequest) -> QuerySet[Token]:
    """An administrator sees everyone's tokens, and others only their own."""
    rows = Token.objects.select_related("user")
    return rows if request.user.may(Permission.ADMINISTER) else rows.filter(user=request.user)


@requires(Permission.VIEW)
def token_list(request: StaffRequest) -> HttpResponse:
    columns = "name user may_write created_at last_used_at=minute_began_at revoked_at"
    searched = ["name", "user__full_name"]
    return lists.list_page(request, "api/tokens.html", _visible(request), searched, columns)


@requires(Permission.VIEW)
def make_token(request: StaffRequest) -> HttpResponse:
    form = TokenForm.of(request.user, posted(request))
    context = {"form": form, "title": "A new API token", "back": reverse("api_tokens")}
    try:
        if form.is_valid():
            data = form.cleaned_data
            proof = form.prove(request.user)
            secret = tokens.make(data["name"], proof, may_write=data["may_write"])
            return render(request, "api/made.html", context | {"secret": secret})
    except Refusal as refusal:
        form.add_error(refusal.field if refusal.field in form.fields else None, refusal.message)
    return render(request, "form.html", context | {"submit": "Make it"})


@requires(Permission.VIEW)
def revoke_token(request: StaffRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(_visible(request), pk=pk)
    back = reverse("api_tokens")

    def act(data: dict[str, Any]) -> str:
        tokens.revoke(token, request.user)
        return back

    title = f"Revoke the token “{token}”"
    return form_page(request, Form(posted(request)), act, title=title, submit="Revoke", back=back)


@public
def reference(request: StaffRequest) -> HttpResponse:
    return render(request, "api/reference.html", {"groups": groups()})
