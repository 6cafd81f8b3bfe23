"""One's own account: signing in, the password, one-time codes."""

import secrets
from base64 import b32encode
from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth import views as auth_views
from django.http import HttpResponse
from django.urls import reverse

from accounts import forms, identity, users
from accounts.access import StaffRequest, public, requires
from accounts.roles import Permission
from common import qr
from common.pages import form_page, posted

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


@requires(Permission.VIEW)
def one_time_codes(request: StaffRequest) -> HttpResponse:
    if identity.device_of(request.user):
        return _stop_using_codes(request)
    return _enrol(request)


def _enrol(request: StaffRequest) -> HttpResponse:
    key = request.session.setdefault("offered_key", secrets.token_hex(20))
    device = identity.offered_device(request.user, key)

    def act(data: dict[str, Any]) -> str:
        proof = identity.prove(request.user, data["password"])
        identity.enrol(proof, key, data["code"])
        del request.session["offered_key"]
        messages.success(request, "From now on, signing asks for a code too.")
        return reverse("settings")

    return form_page(
        request,
        forms.ProofForm(posted(request), with_code=True),
        act,
        title="Enrol for one-time codes",
        intro="Scan this with an authenticator app, then enter the code that the app shows.",
        submit="Enrol",
        template="accounts/enrol.html",
        qr=qr.svg(device.config_url),
        key=b32encode(device.bin_key).decode(),
        back=reverse("settings"),
    )


def _stop_using_codes(request: StaffRequest) -> HttpResponse:
    form = forms.ProofForm(posted(request), with_code=True)

    def act(data: dict[str, Any]) -> str:
        identity.remove_device(request.user, form.prove(request.user))
        messages.success(request, "Signing now asks only for your password.")
        return reverse("settings")

    return form_page(
        request,
        form,
        act,
        title="One-time codes",
        intro="You are enrolled, so signing asks for a code. To change phones, stop and enrol "
        "again. If yours is lost, an administrator can stop it for you.",
        submit="Stop using codes",
        back=reverse("settings"),
    )
