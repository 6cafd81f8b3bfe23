"""The OpenAPI schema. docs/openapi.json is a copy, which tests/api holds to its promises."""

from functools import cache
from typing import Any

from django.http import HttpRequest, JsonResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from accounts.access import public
from api import fields
from calibration.action_types import Action

# OpenAPI 3.0 has no patternProperties, so fields whose names vary are under this extension.
PATTERNED = "x-patternProperties"
_TEXTS = {"type": "array", "items": {"type": "string"}}
PROBLEM = {
    "type": "object",
    "required": ["detail"],
    "properties": {
        "detail": {"type": "string"},
        "errors": {"type": "object", "additionalProperties": _TEXTS, "description": "By field."},
    },
}
PROBLEMS = {
    "400": "The input is wrong.",
    "401": "There is no valid token.",
    "403": "The token or its owner may not.",
    "404": "There is no such record.",
    "429": "Too many requests. Retry-After says how long to wait.",
}
_DONE = {
    "type": "object",
    "required": ["record", "notes", "credentials"],
    "properties": {
        "record": {
            "type": "object",
            "nullable": True,
            "description": "The job, order, customer, thermometer, batch or firing, as it is now.",
        },
        "notes": {
            "type": "array",
            "items": {"type": "string"},
            "description": "What a person would have been told.",
        },
        "credentials": {
            "type": "object",
            "nullable": True,
            "description": "For a new order's status page. They are given only once.",
        },
    },
}
_FORM = {
    "type": "object",
    "required": ["refusal", "fields"],
    "properties": {
        "refusal": {"type": "string", "nullable": True, "description": "Why not now, if not."},
        "fields": {"type": "object", "description": "Each with its choices and its default."},
    },
}
_VERSION = {"type": "integer", "description": "The record's. If it has changed since, 409."}


class Described(AutoSchema):
    """Adds the refusals to each operation's responses."""

    problems = PROBLEMS

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            content = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
            for status, text in self.problems.items():
                operation["responses"][status] = {"description": text, "content": content}
        return operation


class OfAnAction(Described):
    """Describes an action from its declaration, since its view has no serializer."""

    view: Any
    problems = PROBLEMS | {"409": "The workflow refuses. Nothing was changed."}

    @property
    def _action(self) -> Action:
        return self.view.declared

    def get_operation_id(self) -> str:
        if self.method == "GET":
            return f"{self._action.name}_form"
        return self._action.name

    def get_tags(self) -> list[str]:
        return [self._action.group.value]

    def get_summary(self) -> str:
        if self.method == "GET":
            return f"The fields for: {self._action.summary}"
        return self._action.summary

    def get_description(self) -> str:  # type: ignore[override]
        description = f"For a {self.view.permission.who}."
        if self._action.is_edit:
            description += " What is not sent stays as it is."
        return description

    def get_override_parameters(self) -> list[Any]:
        text = "A request that comes again with the same key is not done again."
        key = OpenApiParameter("Idempotency-Key", str, "header", description=text)
        return [key] if self.method == "POST" else []

    def get_request_serializer(self) -> Any:
        body = _request_body(self._action)
        without_files = {
            name: field
            for name, field in body["properties"].items()
            if field.get("format") != "binary"
        }
        by_media_type = {"application/json": body | {"properties": without_files}}
        if without_files != body["properties"]:
            by_media_type["multipart/form-data"] = body
        return by_media_type

    def get_response_serializers(self) -> Any:
        return {200: _DONE if self.method == "POST" else _FORM}


def _request_body(action: Action) -> dict[str, Any]:
    offered = fields.offered(action.fields())
    properties = {name: fields.schema(field) for name, field in offered.items()}
    body: dict[str, Any] = {"type": "object", "properties": properties | {"version": _VERSION}}
    required = [
        name
        for name, field in offered.items()
        if field.required and field.initial is None and name not in action.sometimes_required
    ]
    if required and not action.is_edit:
        body["required"] = required
    if action.patterned_fields:
        body[PATTERNED] = {
            pattern: fields.schema(field) for pattern, field in action.patterned_fields.items()
        }
    return body


@cache
def generated() -> dict[str, Any]:
    document: dict[str, Any] = SchemaGenerator().get_schema(public=True)
    document["components"]["schemas"]["Problem"] = PROBLEM
    return document


@public
def schema(request: HttpRequest) -> JsonResponse:
    return JsonResponse(generated())
