"""The administrator's pages about staff."""

from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import forms, identity, lockout, users
from accounts.access import StaffRequest, requires
from accounts.models import User
from accounts.roles import Permission
from common import lists
from common.forms import Form
from common.pages import form_page, posted
from common.searching import search_page, searched

_SEARCHED = ["username", "full_name"]


@requires(Permission.ADMINISTER)
def user_list(request: StaffRequest) -> HttpResponse:
    if lists.wants_export(request):
        rows = searched(request, User.objects.all(), _SEARCHED)
        columns = "username full_name job_title email roles=role_names may_sign_in=is_active"
        return lists.export(request, rows, columns)
    page = search_page(request, User.objects.all(), _SEARCHED)
    context = {
        "page": page,
        "enrolled": [user for user in page if identity.device_of(user)],
        "locked": [user for user in page if lockout.is_locked(user.username, *lockout.STAFF_DOORS)],
    }
    return render(request, "accounts/users.html", context)


@requires(Permission.ADMINISTER)
def edit_user(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    account = get_object_or_404(User, pk=pk) if pk else User()

    def act(data: dict[str, Any]) -> str:
        users.save_user(account, request.user, data["new_password"])
        # An administrator who replaces their own password stays signed in.
        update_session_auth_hash(request, account if account == request.user else request.user)
        messages.success(request, f"Saved {account}.")
        return reverse("users")

    return form_page(
        request,
        forms.UserForm(posted(request), instance=account),
        act,
        title=str(account) if pk else "Add a user",
        subject=account,
        back=reverse("users"),
    )


@requires(Permission.ADMINISTER)
def unlock(request: StaffRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)

    def act(data: dict[str, Any]) -> str:
        users.unlock(account, request.user)
        return reverse("users")

    form = Form(posted(request))
    title = f"Unlock {account}"
    return form_page(request, form, act, title=title, submit="Unlock", back=reverse("users"))


@requires(Permission.ADMINISTER)
def stop_codes(request: StaffRequest, pk: int) -> HttpResponse:
    account = get_object_or_404(User, pk=pk)
    form = forms.ProofForm.of(request.user, posted(request))

    def act(data: dict[str, Any]) -> str:
        identity.remove_device(account, form.prove(request.user))
        return reverse("users")

    return form_page(
        request,
        form,
        act,
        title=f"Stop the one-time codes of {account}",
        intro="For a lost phone. Signing asks only for their password until they enrol again.",
        submit="Stop them",
        back=reverse("users"),
    )
