"""The view of every action: its permission, fields, version, idempotency and answer."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.forms import BaseForm
from django.http import Http404, HttpResponse, QueryDict
from django.utils.datastructures import MultiValueDict
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from api import fields, records
from api.actions import ACTIONS
from api.models import Answer
from api.performing import Direct, ThroughPage
from calibration.action_types import Action, DirectAction
from common.refusals import Conflict, Refusal
from thermometry.files import notes

_LONGEST_KEY = 200
_LARGEST_ID = 2**31 - 1


class Acting(APIView):
    """`name` is that of an action and of its page's route, and `page` is that page's view."""

    name = ""
    page: Callable[..., HttpResponse] | None = None

    @property
    def declared(self) -> Action:
        return ACTIONS[self.name]

    @property
    def permission(self) -> Permission:
        """The page's, so that a token may do just what its owner may do in a browser."""
        page: Any = self.page
        return page.permission

    def get(self, request: Request, **address_parts: Any) -> Response:
        offer = self._performer(address_parts).offer()
        described = {
            name: {
                **fields.schema(field),
                "required": field.required,
                "default": self._default(offer.form, name),
                "choices": [
                    {"value": value, "label": label} for value, label in fields.choices(field)
                ],
            }
            for name, field in fields.offered(offer.form.fields).items()
        }
        refusal = offer.refusal.message if offer.refusal else None
        return Response({"refusal": refusal, "fields": described})

    def post(self, request: Request, **address_parts: Any) -> Response:
        sent = _sent(request)
        key = _idempotency_key(request)
        sha256 = _fingerprint(request, sent)
        with audit.exclusive():
            if key and (earlier := Answer.objects.filter(user=self._user, key=key).first()):
                if earlier.request_sha256 != sha256:
                    raise Refusal("That Idempotency-Key was used for another request.")
                return Response(earlier.body, headers={"Idempotent-Replayed": "true"})
            body = self._act(sent, address_parts)
            if key:
                # A password is given once, and never stored.
                text = json.dumps(body | {"credentials": None}, cls=DjangoJSONEncoder)
                Answer.objects.create(
                    user=self._user, key=key, request_sha256=sha256, body=json.loads(text)
                )
        return Response(body)

    @property
    def _user(self) -> User:
        assert isinstance(self.request.user, User), "the token has been checked"
        return self.request.user

    def _performer(self, address_parts: dict[str, Any]) -> Direct | ThroughPage:
        """What carries the action out, for a user who has its permission."""
        self._user.require(self.permission)
        if any(isinstance(part, int) and part > _LARGEST_ID for part in address_parts.values()):
            raise Http404
        if isinstance(self.declared, DirectAction):
            return Direct(self.declared, self.request, self._user, address_parts)
        assert self.page, "api.urls gives each action its page"
        return ThroughPage(self.page, self.request, self._user, address_parts)

    def _default(self, form: BaseForm, name: str) -> Any:
        """The value of a field that is not sent.

        A page starts with the last entry's currents and corrections, which a person sees before
        saving. A program would not see them, so only an edit takes the form's starting values.
        """
        if self.declared.is_edit:
            return form[name].value()
        field = form.fields[name]
        return field.prepare_value(field.initial() if callable(field.initial) else field.initial)

    def _act(self, sent: dict[str, Any], address_parts: dict[str, Any]) -> dict[str, Any]:
        performer = self._performer(address_parts)
        offer = performer.offer()
        if offer.refusal:
            raise offer.refusal
        if sent.pop("version", offer.version) not in (offer.version, str(offer.version)):
            raise Conflict(
                f"The record has been changed since: its version is now {offer.version}."
            )
        data = self._form_data(sent, offer.form)
        with notes.collected() as reader_notes:
            done = performer.perform(data)
        return {
            "record": records.as_it_is_now(done.record) if done.record else None,
            "notes": [*reader_notes, *done.notes],
            "credentials": done.credentials,
        }

    def _form_data(self, sent: dict[str, Any], form: BaseForm) -> QueryDict:
        """What was sent, with the defaults of the rest. An unknown field is refused."""
        offered = fields.offered(form.fields)
        # A field that only other jobs are asked may be sent empty.
        not_asked = set(self.declared.fields()) - set(offered)
        given = {name: value for name, value in sent.items() if value or name not in not_asked}
        if unknown := {*given, *self.request.FILES} - set(offered):
            names = (name.encode(errors="replace").decode() for name in sorted(unknown))
            raise ValidationError({name: ["There is no such field here."] for name in names})
        defaults = {name: self._default(form, name) for name in offered}
        return fields.as_posted(defaults | given, offered)


def _sent(request: Request) -> dict[str, Any]:
    """The request's fields, without its files."""
    data: Any = request.data
    if isinstance(data, MultiValueDict):
        return {
            name: values if len(values) > 1 else values[0]
            for name, values in data.lists()
            if name not in request.FILES
        }
    if not isinstance(data, dict):
        raise ValidationError({"body": ["Send a JSON object."]})
    return dict(data)


def _idempotency_key(request: Request) -> str:
    key = request.headers.get("Idempotency-Key", "")
    if len(key) > _LONGEST_KEY or not key.isprintable():
        fault = f"Give up to {_LONGEST_KEY} printable characters."
        raise ValidationError({"Idempotency-Key": [fault]})
    return key


def _fingerprint(request: Request, sent: dict[str, Any]) -> str:
    """A hash of the address, fields and files, which tells a repeat from another request."""
    digest = hashlib.sha256(json.dumps([request.path, sent], sort_keys=True).encode())
    for _, files in request.FILES.lists():
        for file in files:
            for chunk in file.chunks():
                digest.update(chunk)
            file.seek(0)
    return digest.hexdigest()
