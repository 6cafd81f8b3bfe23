"""The laboratory's own settings."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.urls import reverse

from accounts import audit, forms, logo
from accounts.access import StaffRequest, requires
from accounts.models import Laboratory
from accounts.roles import Permission
from common import files
from common.forms import ModelForm
from common.pages import form_page, posted


def _settings_page(
    request: StaffRequest,
    form: ModelForm,
    before_saving: Callable[[], None] = lambda: None,
    **options: Any,
) -> HttpResponse:
    @audit.exclusive()
    def act(data: dict[str, Any]) -> str:
        before_saving()
        audit.save(form.instance, request.user, Permission.ADMINISTER)
        messages.success(request, "Saved.")
        return reverse("settings")

    return form_page(request, form, act, subject=form.instance, back=reverse("settings"), **options)


@requires(Permission.ADMINISTER)
def edit_laboratory(request: StaffRequest) -> HttpResponse:
    form = forms.LaboratoryForm(posted(request), instance=Laboratory.objects.get())
    return _settings_page(
        request, form, title="The laboratory's identity", intro="It heads every report."
    )


@requires(Permission.ADMINISTER)
def edit_report_settings(request: StaffRequest) -> HttpResponse:
    form = forms.ReportSettingsForm(
        posted(request), request.FILES or None, instance=Laboratory.objects.get()
    )
    return _settings_page(
        request,
        form,
        lambda: form.apply(request.user),
        title="The look and numbering of reports",
        intro="Issued reports stay as they are. A draft that is waiting must be made again.",
    )


@requires(Permission.ADMINISTER)
def edit_access(request: StaffRequest) -> HttpResponse:
    form = forms.AccessForm(posted(request), instance=Laboratory.objects.get())
    return _settings_page(
        request, form, title="Rules of access", intro="The audit trail records changes."
    )


@requires(Permission.VIEW)
def show_logo(request: StaffRequest) -> HttpResponse:
    if not (sha256 := Laboratory.objects.get().logo_sha256):
        raise Http404
    return files.send(logo.stored_name(sha256), sha256, "logo.png", "image/png")
