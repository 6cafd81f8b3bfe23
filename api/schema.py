"""The OpenAPI schema, and the same for people to read."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from django.http import HttpRequest, JsonResponse
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import OpenApiParameter

from accounts.access import public
from api import fields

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
_SOMETIMES_ASKED = ("cell", "emf_mv", "hot_h")
_VERSION = {"type": "integer", "description": "The record's. If it has changed since, 409."}


class Described(AutoSchema):
    problems = PROBLEMS

    def get_operation(self, *args: Any, **kwargs: Any) -> Any:
        if operation := super().get_operation(*args, **kwargs):
            content = {"application/json": {"schema": {"$ref": "#/components/schemas/Problem"}}}
            for status, text in self.problems.items():
                operation["responses"][status] = {"description": text, "content": content}
        return operation


class OfAnAction(Described):
    view: Any
    problems = PROBLEMS | {"409": "The workflow refuses. Nothing was changed."}

    def get_operation_id(self) -> str:
        return f"{self.view.name}{'_form' * (self.method == 'GET')}"

    def get_tags(self) -> list[str]:
        return [self.view.offer.group]

    def get_summary(self) -> str:
        return f"{'The fields for: ' * (self.method == 'GET')}{self.view.offer.summary}"

    def get_description(self) -> str:  # type: ignore[override]
        kept = " What is not sent stays as it is." * self.view.offer.is_edit
        return f"For a {self.view.page.permission.who}.{kept}"

    def get_override_parameters(self) -> list[Any]:
        text = "A request that comes again with the same key is not done again."
        key = OpenApiParameter("Idempotency-Key", str, "header", description=text)
        return [key] if self.method == "POST" else []

    def get_request_serializer(self) -> Any:
        offer = self.view.offer
        offered = fields.offered(offer.fields())
        properties = {name: fields.schema(each) for name, each in offered.items()}
        body: dict[str, Any] = {"type": "object", "properties": properties | {"version": _VERSION}}
        needed = [n for n, f in offered.items() if f.required and f.initial is None]
        if needed := [n for n in needed if not offer.is_edit and n not in _SOMETIMES_ASKED]:
            body["required"] = needed
        texts = {n: p for n, p in body["properties"].items() if p.get("format") != "binary"}
        with_file = {"multipart/form-data": body} if texts != body["properties"] else {}
        return {"application/json": body | {"properties": texts}, **with_file}

    def get_response_serializers(self) -> Any:
        return {200: _DONE if self.method == "POST" else _FORM}


@cache
def generated() -> dict[str, Any]:
    found: dict[str, Any] = SchemaGenerator().get_schema(public=True)
    found["components"]["schemas"]["Problem"] = PROBLEM
    return found


@public
def schema(request: HttpRequest) -> JsonResponse:
    return JsonResponse(generated())


def for_reading() -> list[tuple[str, list[dict[str, Any]]]]:
    groups: dict[str, list[dict[str, Any]]] = {}
    for path, operations in generated()["paths"].items():
        method = "post" if "post" in operations else "get"
        operation = operations[method]
        asked = [each for each in operation.get("parameters", []) if each["in"] == "query"]
        tables = {
            "Filters": [_row(each["name"], each["schema"] | each) for each in asked],
            "Send": list(_rows(operation.get("requestBody", {}), is_sent=True)),
            "Answer": list(_rows(operation["responses"]["200"])),
        }
        shown = {"method": method.upper(), "path": path}
        shown |= {name: operation.get(name, "") for name in ("summary", "description")}
        filled = [(title, rows) for title, rows in tables.items() if rows]
        groups.setdefault(operation["tags"][0], []).append(shown | {"tables": filled})
    return sorted(groups.items())


def _resolved(part: dict[str, Any]) -> dict[str, Any]:
    part = part.get("allOf", part.get("oneOf", [part]))[0]
    name = part.get("$ref", "").rpartition("/")[2]
    return generated()["components"]["schemas"][name] if name else part


def _rows(body: dict[str, Any], *, is_sent: bool = False) -> Iterator[dict[str, Any]]:
    for content in list(body.get("content", {}).values())[-1:]:
        found = _resolved(content["schema"])
        for name, each in found.get("properties", {}).items():
            yield _row(name, each) | {"is_required": is_sent and name in found.get("required", ())}


def _row(name: str, part: dict[str, Any]) -> dict[str, Any]:
    inner = _resolved(part)
    listed = f" One of: {', '.join(map(str, inner['enum']))}." if "enum" in inner else ""
    text = part.get("description", part.get("title", "")).partition("* `")[0]
    kind = inner.get("format") if inner.get("type") == "string" else None
    return {"name": name, "type": kind or inner.get("type", "JSON"), "text": text + listed}
