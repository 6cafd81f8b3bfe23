"""The checker of schemas finds each kind of break, and lets additions pass."""

import json

import pytest

from tests.api.compatibility import PATTERNED, breaks

GONE = object()
JOB = {"$ref": "#/components/schemas/Job"}
SENT = {
    "type": "object",
    "required": ["reason"],
    "properties": {
        "reason": {"type": "string", "maxLength": 100},
        "point": {"type": "string", "enum": ["Sn", "Zn"]},
        "current_ma": {"type": "number", "minimum": 0, "maximum": 50, "nullable": True},
        "ids": {"type": "array", "items": {"oneOf": [{"type": "string"}, {"type": "integer"}]}},
    },
    PATTERNED: {"^job_[0-9]+$": {"type": "string"}},
}
OPERATION = {
    "operationId": "hold",
    "security": [{"token": []}],
    "parameters": [{"in": "query", "name": "kind", "schema": {"type": "string", "default": "a"}}],
    "requestBody": {"content": {"json": {"schema": SENT}}},
    "responses": {"200": {"content": {"json": {"schema": {"type": "array", "items": JOB}}}}},
}
SCHEMAS = {
    "Job": {
        "type": "object",
        "required": ["id"],
        "properties": {
            "id": {"type": "integer"},
            "step": {"type": "integer", "enum": [1, 2]},
            "day": {"type": "string", "format": "date", "nullable": True},
            "order": {"allOf": [{"$ref": "#/components/schemas/Order"}], "readOnly": True},
            "errors": {"type": "object", "additionalProperties": {"type": "string"}},
        },
    },
    "Order": {"type": "object", "properties": {"number": {"type": "string"}}},
}
OLD = {"paths": {"/hold/": {"post": OPERATION}}, "components": {"schemas": SCHEMAS}}

POST = "paths /hold/ post"
BODY = f"{POST} requestBody content json schema"
ASKED = f"{BODY} properties"
GIVEN = "components schemas Job properties"


def changed(keys, value):
    document = json.loads(json.dumps(OLD))
    *above, last = (int(key) if key.isdecimal() and len(key) == 1 else key for key in keys.split())
    part = document
    for key in above:
        part = part[key]
    if value is GONE:
        del part[last]
    elif isinstance(part, list) and last == len(part):
        part.append(value)
    else:
        part[last] = value
    return document


def parameter(**options):
    return {"in": "query", "name": "new", "schema": {"type": "string"}, **options}


@pytest.mark.parametrize(
    ("keys", "value", "told"),
    [
        ("paths /hold/", GONE, "/hold/: the path is gone"),
        (POST, GONE, "POST /hold/: the method is gone"),
        (f"{POST} operationId", "pause", "the operationId has changed"),
        (f"{POST} security", [{"cookie": []}], "a way to authenticate is gone"),
        (f"{POST} parameters 0", GONE, "query kind: is gone"),
        (f"{POST} parameters 0 in", "header", "query kind: is gone"),
        (f"{POST} parameters 0 required", True, "query kind: has become required"),
        (f"{POST} parameters 0 schema type", "integer", "the type was string, and is integer"),
        (f"{POST} parameters 0 schema default", "b", "query kind: the default has changed"),
        (f"{POST} parameters 1", parameter(required=True), "query new: has become required"),
        (f"{POST} requestBody", GONE, "request: json is gone"),
        (f"{POST} requestBody required", True, "request: has become required"),
        (f"{ASKED} point", GONE, "request.point: is gone"),
        (f"{ASKED} point enum", ["Zn"], "request.point: the value 'Sn' is gone"),
        (f"{ASKED} reason enum", ["None"], "request.reason: is limited to a list of values"),
        (f"{ASKED} current_ma type", "integer", "the type was number, and is integer"),
        (f"{ASKED} current_ma minimum", 0.01, "request.current_ma: the minimum is tighter"),
        (f"{ASKED} current_ma maximum", 49, "request.current_ma: the maximum is tighter"),
        (f"{ASKED} current_ma exclusiveMinimum", True, "the exclusiveMinimum is tighter"),
        (f"{ASKED} current_ma nullable", GONE, "current_ma: may not be null any more"),
        (f"{ASKED} reason maxLength", 99, "request.reason: the maxLength is tighter"),
        (f"{ASKED} reason minLength", 1, "request.reason: the minLength is tighter"),
        (f"{ASKED} reason pattern", "^a", "request.reason: the pattern is tighter"),
        (f"{ASKED} ids maxItems", 5, "request.ids: the maxItems is tighter"),
        (f"{ASKED} ids items", {"type": "integer"}, "ids[]: one of its alternatives is gone"),
        (f"{BODY} required 1", "point", "request.point: has become required"),
        (f"{BODY} required 1", "new", "request.new: has become required"),
        (f"{BODY} additionalProperties", False, "request: its other fields have changed"),
        (f"{BODY} {PATTERNED}", GONE, "request.^job_[0-9]+$: is gone"),
        (f"{POST} responses 200", GONE, "response 200: is gone"),
        (f"{POST} responses 200 content json", GONE, "response 200: json is gone"),
        (f"{GIVEN} day", GONE, "response 200[].day: is gone"),
        (f"{GIVEN} id type", "string", "[].id: the type was integer, and is string"),
        (f"{GIVEN} id", {"oneOf": [{"type": "integer"}, {"type": "string"}]}, "of another type"),
        (f"{GIVEN} day format", "date-time", "the format was date, and is date-time"),
        (f"{GIVEN} step enum", [1], "[].step: the value 2 is gone"),
        (f"{GIVEN} id nullable", True, "[].id: has become nullable"),
        (f"{GIVEN} order nullable", True, "[].order: has become nullable"),
        (f"{GIVEN} errors additionalProperties type", "array", "was string, and is array"),
        ("components schemas Job required", [], "[].id: is not required any more"),
        ("components schemas Order properties number", GONE, "[].order.number: is gone"),
    ],
)
def test_a_break_is_found(keys, value, told):
    (found,) = breaks(OLD, changed(keys, value))
    assert found.endswith(told)


@pytest.mark.parametrize(
    ("keys", "value"),
    [
        ("paths /resume/", {"post": OPERATION}),
        ("paths /hold/ get", OPERATION),
        (f"{POST} summary", "Other words"),
        (f"{POST} parameters 1", parameter()),
        (f"{POST} requestBody content multipart", {"schema": SENT}),
        (f"{POST} responses 409", {}),
        (f"{ASKED} note", {"type": "string"}),
        (f"{ASKED} point enum 2", "Al"),
        (f"{ASKED} point enum", GONE),
        (f"{ASKED} point nullable", True),
        (f"{ASKED} current_ma minimum", -1),
        (f"{ASKED} current_ma maximum", GONE),
        (f"{ASKED} reason maxLength", 101),
        (f"{ASKED} ids items oneOf 2", {"type": "boolean"}),
        (f"{BODY} required", GONE),
        (f"{GIVEN} fee", {"type": "string", "nullable": True}),
        (f"{GIVEN} step enum 2", 3),
        (f"{GIVEN} day nullable", GONE),
        (f"{GIVEN} order", SCHEMAS["Order"]),
        ("components schemas Job required 1", "step"),
    ],
)
def test_an_addition_is_no_break(keys, value):
    new = changed(keys, value)
    assert new != OLD
    assert breaks(OLD, new) == []
