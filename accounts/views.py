from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from accounts import audit, forms, users
from accounts.access import StaffRequest, public, requires
from accounts.models import AuditEntry, Laboratory, User
from accounts.roles import Permission
from common.pages import form_page, posted, search_page

sign_in = public(
    auth_views.LoginView.as_view(
        template_name="accounts/sign_in.html",
        authentication_form=forms.SignInForm,
        extra_context={"title": "Sign in", "submit": "Sign in"},
    )
)
sign_out = public(auth_views.LogoutView.as_view())


@requires(Permission.VIEW)
def change_password(request: StaffRequest) -> HttpResponse:
    def act(data: dict[str, Any]) -> str:
        users.change_password(request.user, data["new_password1"])
        update_session_auth_hash(request, request.user)
        messages.success(request, "Your password is changed.")
        return reverse("dashboard")

    form = forms.PasswordForm(request.user, posted(request))
    return form_page(request, form, act, title="Change your password", back=reverse("dashboard"))


@requires(Permission.ADMINISTER)
def user_list(request: StaffRequest) -> HttpResponse:
    page = search_page(request, User.objects.all(), ["username", "full_name"])
    return render(request, "accounts/users.html", {"page": page})


@requires(Permission.ADMINISTER)
def edit_user(request: StaffRequest, pk: int | None = None) -> HttpResponse:
    account = get_object_or_404(User, pk=pk) if pk else User()

    def act(data: dict[str, Any]) -> str:
        users.save_user(account, request.user, data["new_password"])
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
def edit_laboratory(request: StaffRequest) -> HttpResponse:
    laboratory = Laboratory.objects.get()

    def act(data: dict[str, Any]) -> str:
        audit.save(laboratory, request.user, Permission.ADMINISTER)
        messages.success(request, "Saved the laboratory's identity.")
        return reverse("settings")

    return form_page(
        request,
        forms.LaboratoryForm(posted(request), instance=laboratory),
        act,
        title="The laboratory's identity",
        intro="It heads every report.",
        subject=laboratory,
        back=reverse("settings"),
    )


@requires(Permission.VIEW)
def audit_trail(request: StaffRequest) -> HttpResponse:
    page = search_page(request, AuditEntry.objects.all(), ["actor", "summary", "subject"])
    return render(request, "accounts/audit.html", {"page": page})
