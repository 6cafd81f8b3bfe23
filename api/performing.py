"""The two ways of carrying out an action: directly, and by posting to its page."""

import json
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, cast

from django.db import models
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse, QueryDict
from django.urls import resolve
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request

from accounts.models import User
from calibration.action_types import Call, Credentials, DirectAction, Done
from calibration.models import Batch, Customer, Job, Order, Thermometer
from common.pages import site_of
from common.refusals import Refusal
from instruments.models import Firing

# The route that a page leads to afterwards, and the model of the record that it shows.
_MODEL_BY_ROUTE: dict[str, type[models.Model]] = {
    "job": Job,
    "order": Order,
    "customer": Customer,
    "thermometer": Thermometer,
    "batch": Batch,
    "firing": Firing,
}


@dataclass(frozen=True)
class Offer:
    """An action as it stands before anything is sent."""

    form: BaseForm  # unbound
    refusal: Refusal | None
    version: int  # of the record that it changes, or 0


class Direct:
    """Calls an action's own functions."""

    def __init__(
        self, action: DirectAction, request: Request, user: User, address_parts: dict[str, Any]
    ) -> None:
        self._action = action
        self._request = request
        self._call = Call(user, site_of(request))
        self._address_parts = address_parts

    def offer(self) -> Offer:
        prepared = self._action.prepare(self._call, **self._address_parts)
        version = prepared.subject.version if prepared.subject else 0
        try:
            if prepared.guard:
                prepared.guard()
        except Refusal as refusal:
            return Offer(prepared.form, refusal, version)
        return Offer(prepared.form, None, version)

    def perform(self, data: QueryDict) -> Done:
        call = replace(self._call, data=data, files=self._request.FILES)
        prepared = self._action.prepare(call, **self._address_parts)
        _require_valid(prepared.form)
        return prepared.act(prepared.form.cleaned_data)


class _Message(NamedTuple):
    text: str
    tags: str


class _Messages(list[_Message]):
    """Stands in for the store of a browser's messages."""

    def add(self, level: int, message: object, extra_tags: str = "") -> None:
        self.append(_Message(str(message), extra_tags))


class ThroughPage:
    """Sends a browser's request to a view that ends in `form_page`, and reads its answer."""

    def __init__(
        self,
        page: Callable[..., HttpResponse],
        request: Request,
        user: User,
        address_parts: dict[str, Any],
    ) -> None:
        self._page = page
        self._request = request
        self._user = user
        self._address_parts = address_parts

    def offer(self) -> Offer:
        context = self._visit(None, _Messages()).context_data
        return Offer(context["form"], context["refusal"], context["version"])

    def perform(self, data: QueryDict) -> Done:
        messages = _Messages()
        response = self._visit(data, messages)
        # A page that does not redirect has come back with its form, and says why.
        if context := getattr(response, "context_data", None):
            if context["refusal"]:
                raise context["refusal"]
            _require_valid(context["form"])
        notes = []
        credentials = None
        for message in messages:
            if message.tags == "credentials":
                credentials = cast(Credentials, json.loads(message.text))
            else:
                notes.append(message.text)
        return Done(_record_shown_at(response.url), notes, credentials)

    def _visit(self, data: QueryDict | None, messages: _Messages) -> Any:
        request: Any = HttpRequest()
        request.META = self._request.META
        request.user = self._user
        request.session = {}
        request._messages = messages
        request.method = "GET"
        if data is not None:
            request.method = "POST"
            request.POST = data
            request.FILES = self._request.FILES
        return self._page(request, **self._address_parts)


def _require_valid(form: BaseForm) -> None:
    if form.errors:
        raise ValidationError(
            {name: [str(fault) for fault in faults] for name, faults in form.errors.items()}
        )


def _record_shown_at(page_url: str) -> models.Model | None:
    match = resolve(page_url)
    if match.url_name not in _MODEL_BY_ROUTE:
        return None
    return _MODEL_BY_ROUTE[match.url_name]._default_manager.get(pk=match.kwargs["pk"])
