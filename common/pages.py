"""The page of a form that calls a workflow's function, and helpers that views share."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from common import unsaved
from common.models import Versioned
from common.refusals import Conflict, Refusal

_MOST_NOTES = 8


def posted(request: HttpRequest) -> QueryDict | None:
    """The data to bind a form to, or None if the page is only being opened."""
    return request.POST if request.method == "POST" else None


def site_of(request: HttpRequest) -> str:
    return request.build_absolute_uri("/")


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[[dict[str, Any]], str],
    *,
    title: str,
    submit: str = "Save",
    subject: Versioned | None = None,
    guard: Callable[[], object] | None = None,
    look: Callable[[], object] | None = None,
    template: str = "form.html",
    **context: Any,
) -> HttpResponse:
    """Show `form`; once it is valid, call `act` and go to the address that it returns.

    A refusal brings the page back with what was typed. `subject` is the record to be changed:
    `act` gets it with the version that the user saw. `guard` raises the refusals that are known
    before anything is typed. `look` stands in for `act` while the form only wants a preview.
    """
    current_version = subject.version if subject else 0
    sent_version = unsaved.restore(request, form) or request.POST.get("version", "")
    seen_version = current_version
    if sent_version.isdecimal() and len(sent_version) < 10:
        seen_version = int(sent_version)
    refusal = None
    try:
        if not form.is_bound:
            if guard:
                guard()
        elif form.is_valid():
            if look and getattr(form, "wants_preview", False):
                context["looked"] = look()
            else:
                if subject:
                    subject.version = seen_version
                return redirect(act(form.cleaned_data))
    except Refusal as error:
        refusal = error
        if isinstance(error, Conflict):
            # The user has now been told of the other change, and may submit again.
            seen_version = current_version
        if form.is_bound and error.field in form.fields:
            form.add_error(error.field, error.message)
    context |= {
        "form": form,
        "title": title,
        "submit": submit,
        "refusal": refusal,
        "version": seen_version,
        "blocked": refusal is not None and not form.is_bound,
    }
    # The page is not rendered yet, so that the API can answer from the context alone.
    return TemplateResponse(request, template, context)


@contextmanager
def refusal_as_message(request: HttpRequest) -> Iterator[None]:
    """Show a refusal as a message on the next page, for a button with no form to come back to."""
    try:
        yield
    except Refusal as refusal:
        messages.error(request, refusal.message)


def tell(request: HttpRequest, notes: Sequence[str], about: str = "In the file") -> None:
    """Show the first few notes as warnings. Messages travel in a cookie, which has little room."""
    for note in notes[:_MOST_NOTES]:
        messages.warning(request, f"{about}: {note}.")
    if len(notes) > _MOST_NOTES:
        messages.warning(request, f"{about}: and {len(notes) - _MOST_NOTES} more such notes.")


def reload_when(finished: bool) -> HttpResponse:
    """Answer a page that polls while a worker is busy. The page reloads once `finished`."""
    return HttpResponse(status=204, headers={"HX-Refresh": "true"} if finished else {})
