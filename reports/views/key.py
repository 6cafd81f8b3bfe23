"""Installing the signing key."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm
from accounts.roles import Permission
from common.pages import form_page, posted
from reports import keys
from reports.models import SigningKey


class KeyForm(ProofForm):
    file = forms.FileField(label="PKCS#12 file", help_text="Usually ending in .p12 or .pfx.")
    passphrase = forms.CharField(
        label="Its passphrase",
        required=False,
        strip=False,
        max_length=500,
        widget=forms.PasswordInput({"autocomplete": "off"}),
    )
    sections = {"Install a new key": ["file", "passphrase", "password", "code"]}


@requires(Permission.ADMINISTER)
def signing_key(request: StaffRequest) -> HttpResponse:
    form = KeyForm.of(request.user, posted(request), files=request.FILES or None)

    def act(data: dict[str, Any]) -> str:
        content = data["file"].read(keys.MOST_BYTES + 1)
        key = keys.install(content, data["passphrase"], form.prove(request.user))
        messages.success(request, f"Reports are now signed as {key}.")
        return reverse("signing_key")

    return form_page(
        request,
        form,
        act,
        guard=keys.expect_held_here,
        title="Signing key",
        submit="Install it",
        template="reports/key.html",
        keys=SigningKey.objects.all(),
        back=reverse("settings"),
    )
