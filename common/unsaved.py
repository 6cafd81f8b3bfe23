"""What someone typed before being signed out for idleness, kept for the same person's return."""

from typing import NotRequired, TypedDict

from django import forms
from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.base import SessionBase
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

_KEY = "unsaved"
# A field with one of these words in its name is never kept.
_SECRET_WORDS = ("password", "passphrase", "code", "csrf")


class _Unsaved(TypedDict):
    """What the session holds. `path` and `typed` are added when a form is submitted."""

    user: str  # the id of the user who was signed out
    path: NotRequired[str]
    typed: NotRequired[dict[str, list[str]]]


def end_session(session: SessionBase) -> None:
    """Sign the user out, and remember only who it was."""
    user_id = session.get(SESSION_KEY)
    session.flush()
    if user_id:
        session[_KEY] = _Unsaved(user=user_id)


def keep(request: HttpRequest) -> None:
    """Keep a form that was submitted after `end_session`."""
    if request.method != "POST" or _KEY not in request.session:
        return
    typed = {
        name: values
        for name, values in request.POST.lists()
        if not any(word in name for word in _SECRET_WORDS)
    }
    earlier: _Unsaved = request.session[_KEY]
    request.session[_KEY] = _Unsaved(user=earlier["user"], path=request.path, typed=typed)


def restore(request: HttpRequest, form: forms.BaseForm) -> str:
    """Fill an unbound form with what this user had typed on this page.

    Returns the version of the record that it was typed against, or "" if there is none.
    """
    unsaved: _Unsaved | None = request.session.get(_KEY)
    if form.is_bound or unsaved is None:
        return ""
    if unsaved.get("path") != request.path or unsaved["user"] != str(request.user.pk):
        return ""
    del request.session[_KEY]
    typed = MultiValueDict(unsaved["typed"])
    for field in form.visible_fields():
        if not field.field.disabled:
            value = field.field.widget.value_from_datadict(typed, MultiValueDict(), field.html_name)
            form.initial[field.name] = value
    messages.warning(request, "You had been signed out, so this is not saved yet. Submit it again.")
    return str(typed.get("version", ""))
