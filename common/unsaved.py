"""What someone typed before being signed out for idleness, kept for the same person's return."""

from django import forms
from django.contrib import messages
from django.contrib.auth import SESSION_KEY
from django.contrib.sessions.backends.base import SessionBase
from django.http import HttpRequest
from django.utils.datastructures import MultiValueDict

_KEY = "unsaved"
_SECRET = ("password", "passphrase", "code", "csrf")


def end_session(session: SessionBase) -> None:
    user_id = session.get(SESSION_KEY)
    session.flush()
    if user_id:
        session[_KEY] = {"user": user_id}


def keep(request: HttpRequest) -> None:
    if request.method == "POST" and _KEY in request.session:
        typed = {
            name: values
            for name, values in request.POST.lists()
            if not any(word in name for word in _SECRET)
        }
        request.session[_KEY] = request.session[_KEY] | {"path": request.path, "typed": typed}


def restore(request: HttpRequest, form: forms.BaseForm) -> str:
    """Returns the version of the record that it was typed against, if any."""
    kept = request.session.get(_KEY, {})
    if form.is_bound or kept.get("path") != request.path or kept["user"] != str(request.user.pk):
        return ""
    typed = MultiValueDict(request.session.pop(_KEY)["typed"])
    for field in form.visible_fields():
        if not field.field.disabled:
            value = field.field.widget.value_from_datadict(typed, MultiValueDict(), field.html_name)
            form.initial[field.name] = value
    messages.warning(request, "You had been signed out, so this is not saved yet. Submit it again.")
    return str(typed.get("version", ""))
