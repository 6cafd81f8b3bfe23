"""Carries a request to a page's view, and that view's answer back as JSON."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.core.serializers.json import DjangoJSONEncoder
from django.forms import BaseForm, ChoiceField, Field
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.urls import resolve
from django.utils.datastructures import MultiValueDict
from rest_framework.exceptions import ValidationError
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from accounts import audit
from accounts.models import User
from api import fields
from api.actions import ACTIONS, Action
from api.models import Answer
from api.records import RECORDS
from calibration.sprt import bench_steps
from calibration.thermocouple import bench
from common.forms import Form
from common.refusals import Conflict, Refusal
from instruments.models import Bench, EmfBench
from thermometry.files import notes

# Where a page leads afterwards, and the record that stands for it.
_LANDINGS = {
    "job": "jobs",
    "order": "orders",
    "customer": "customers",
    "thermometer": "thermometers",
    "batch": "batches",
    "firing": "firings",
}


class _Told(list[tuple[int, str, str]]):
    """Stands in for the store of a browser's messages."""

    def add(self, level: int, message: object, extra_tags: str = "") -> None:
        self.append((level, str(message), extra_tags))


class Acting(APIView):
    name = ""
    page: Callable[..., HttpResponse] | None = None

    @property
    def offer(self) -> Action:
        return ACTIONS[self.name]

    def get(self, request: Request, **place: Any) -> Response:
        form, refusal, _ = self._unfilled(place)
        described = {
            name: {
                **fields.schema(field),
                "required": field.required,
                "default": self._default(form, name),
                "choices": [{"value": k, "label": label} for k, label in fields.choices(field)],
            }
            for name, field in fields.offered(form.fields).items()
        }
        return Response({"refusal": refusal and refusal.message, "fields": described})

    def post(self, request: Request, **place: Any) -> Response:
        sent, key = _sent(request), request.headers.get("Idempotency-Key", "")
        if len(key) > 200 or not key.isprintable():
            raise ValidationError({"Idempotency-Key": ["Give up to 200 printable characters."]})
        sha256 = _fingerprint(request, sent)
        with audit.exclusive():
            earlier = key and Answer.objects.filter(user=self._user, key=key).first()
            if earlier and earlier.request_sha256 != sha256:
                raise Refusal("That Idempotency-Key was used for another request.")
            if earlier:
                return Response(earlier.body, headers={"Idempotent-Replayed": "true"})
            body = self._act(sent, place)
            if key:
                kept = json.loads(json.dumps(body | {"credentials": None}, cls=DjangoJSONEncoder))
                Answer.objects.create(user=self._user, key=key, request_sha256=sha256, body=kept)
        return Response(body)

    @property
    def _user(self) -> User:
        assert isinstance(self.request.user, User), "the token has been checked"
        return self.request.user

    def _visit(self, place: dict[str, Any], data: QueryDict | None = None) -> tuple[Any, _Told]:
        page: Any = self.page
        self._user.require(page.permission)
        if any(isinstance(each, int) and each >= 2**31 for each in place.values()):
            raise Http404
        inner: Any = HttpRequest()
        inner.META, inner.user, inner.session = self.request.META, self._user, {}
        inner.method, inner._messages = "GET", _Told()
        if data is not None:
            inner.method, inner.POST, inner.FILES = "POST", data, self.request.FILES
        return page(inner, **place), inner._messages

    def _unfilled(self, place: dict[str, Any]) -> tuple[BaseForm, Refusal | None, int]:
        response, _ = self._visit(place)
        if not self.offer.is_button:
            shown = response.context_data
            return shown["form"], shown["refusal"], shown["version"]
        form = Form()
        form.fields.update(_steps(self.name) or self.offer.fields())
        return form, None, 0

    def _default(self, form: BaseForm, name: str) -> Any:
        """Never last time's current or corrections, which a person would see before saving."""
        if self.offer.is_edit:
            return form[name].value()
        initial = form.fields[name].initial
        return form.fields[name].prepare_value(initial() if callable(initial) else initial)

    def _act(self, sent: dict[str, Any], place: dict[str, Any]) -> dict[str, Any]:
        blank, refusal, version = self._unfilled(place)
        if refusal:
            raise refusal
        if sent.pop("version", version) not in (version, str(version)):
            raise Conflict(f"The record has been changed since: its version is now {version}.")
        offered, usual = fields.offered(blank.fields), self.offer.fields()
        # A field that this job is not asked may be sent empty.
        sent = {n: v for n, v in sent.items() if n in offered or v or n not in usual}
        if unknown := {*sent, *self.request.FILES} - set(offered):
            names = (each.encode(errors="replace").decode() for each in unknown)
            raise ValidationError({name: ["There is no such field here."] for name in names})
        defaults = {name: self._default(blank, name) for name in offered}
        data = fields.as_posted(defaults | sent, offered)
        if self.offer.is_button:
            (checked := Form(data)).fields.update(offered)
            _require_valid(checked)
        with notes.collected() as said:
            response, told = self._visit(place, data)
        if shown := getattr(response, "context_data", None):
            if shown["refusal"]:
                raise shown["refusal"]
            _require_valid(shown["form"])
        for level, text, _ in told:
            if self.offer.is_button and level == messages.ERROR:
                raise Refusal(text)
        return {
            "record": _record_at(response.url),
            "notes": [*said, *(text for _, text, tag in told if not tag)],
            "credentials": next((json.loads(text) for _, text, tag in told if tag), None),
        }


def _sent(request: Request) -> dict[str, Any]:
    data: Any = request.data
    if isinstance(data, MultiValueDict):
        return {n: v if len(v) > 1 else v[0] for n, v in data.lists() if n not in request.FILES}
    if not isinstance(data, dict):
        raise ValidationError({"body": ["Send a JSON object."]})
    return dict(data)


def _fingerprint(request: Request, sent: dict[str, Any]) -> str:
    found = hashlib.sha256(json.dumps([request.path, sent], sort_keys=True).encode())
    for file in (each for _, files in request.FILES.lists() for each in files):
        for chunk in file.chunks():
            found.update(chunk)
        file.seek(0)
    return found.hexdigest()


def _require_valid(form: BaseForm) -> None:
    if form.errors:
        raise ValidationError({name: [*map(str, each)] for name, each in form.errors.items()})


def _steps(name: str) -> dict[str, Field]:
    """What the bench page would offer."""
    if name not in ("measure", "measure_emf"):
        return {}
    is_bridge = name == "measure"
    steps: list[Any] = [*(bench_steps.due() if is_bridge else bench.due())]
    benches: list[Any] = [*(Bench if is_bridge else EmfBench).objects.all()]
    sockets = [(f"{b.pk}/{p}", f"{b}, port {p}") for b in benches for p in b.port_numbers]
    return {
        "step": ChoiceField(
            choices=[
                (each.key, each.request.label if is_bridge else str(each.item)) for each in steps
            ]
        ),
        "socket": ChoiceField(choices=sockets),
    }


def _record_at(page: str) -> Any:
    match = resolve(page)
    if match.url_name not in _LANDINGS:
        return None
    records: Any = RECORDS[_LANDINGS[match.url_name]]
    row = records.queryset.get(pk=match.kwargs["pk"])
    return (records.detail_serializer or records.serializer_class)(row).data
