"""Finds what a program written for one OpenAPI 3.0 schema would miss in a later one."""

import json
from functools import cache

from tests.published import ROOT

RELEASED = sorted((ROOT / "tests/data/openapi").glob("*.json"))
PATTERNED = "x-patternProperties"
_LOWER_BOUNDS = ("minimum", "minLength", "minItems", "minProperties")
_UPPER_BOUNDS = ("maximum", "maxLength", "maxItems", "maxProperties")
# Each of these narrows what is valid, so it may be dropped, but neither added nor changed.
_RESTRICTIONS = ("pattern", "multipleOf", "exclusiveMinimum", "exclusiveMaximum", "uniqueItems")


@cache
def load(path):
    return json.loads(path.read_text(encoding="utf-8"))


def breaks(old, new):
    """Each break in words, with its place. An addition is not a break."""
    return list(dict.fromkeys(_Comparison(old, new).paths()))


class _Comparison:
    def __init__(self, old, new):
        self.old = old
        self.new = new

    def paths(self):
        for path, methods in self.old["paths"].items():
            if path not in self.new["paths"]:
                yield f"{path}: the path is gone"
                continue
            for method, operation in methods.items():
                place = f"{method.upper()} {path}"
                if method in self.new["paths"][path]:
                    yield from self.operation(place, operation, self.new["paths"][path][method])
                else:
                    yield f"{place}: the method is gone"

    def operation(self, place, old, new):
        if old["operationId"] != new.get("operationId"):
            yield f"{place}: the operationId has changed"
        if any(way not in new.get("security", []) for way in old.get("security", [])):
            yield f"{place}: a way to authenticate is gone"
        yield from self.parameters(place, old.get("parameters", []), new.get("parameters", []))
        old_body = old.get("requestBody", {})
        new_body = new.get("requestBody", {})
        if new_body.get("required") and not old_body.get("required"):
            yield f"{place} request: has become required"
        yield from self.content(f"{place} request", old_body, new_body, is_request=True)
        for status, response in old["responses"].items():
            here = f"{place} response {status}"
            if status in new["responses"]:
                yield from self.content(here, response, new["responses"][status], is_request=False)
            else:
                yield f"{here}: is gone"

    def parameters(self, place, old_list, new_list):
        old = {f"{parameter['in']} {parameter['name']}": parameter for parameter in old_list}
        new = {f"{parameter['in']} {parameter['name']}": parameter for parameter in new_list}
        for name, parameter in old.items():
            here = f"{place} {name}"
            if name in new:
                yield from self.schema(here, parameter["schema"], new[name]["schema"], True)
            else:
                yield f"{here}: is gone"
        for name, parameter in new.items():
            if parameter.get("required") and not old.get(name, {}).get("required"):
                yield f"{place} {name}: has become required"

    def content(self, place, old, new, *, is_request):
        for media_type, content in old.get("content", {}).items():
            if media_type in new.get("content", {}):
                new_schema = new["content"][media_type]["schema"]
                yield from self.schema(place, content["schema"], new_schema, is_request)
            else:
                yield f"{place}: {media_type} is gone"

    def schema(self, place, old, new, is_request):
        old = _flattened(old, self.old)
        new = _flattened(new, self.new)
        if is_request and old.get("nullable") and not new.get("nullable"):
            yield f"{place}: may not be null any more"
        if not is_request and new.get("nullable") and not old.get("nullable"):
            yield f"{place}: has become nullable"
        if _alternatives(old) or _alternatives(new):
            yield from self.alternatives(place, old, new, is_request)
            return
        for keyword in ("type", "format"):
            if old.get(keyword) != new.get(keyword):
                yield f"{place}: the {keyword} was {old.get(keyword)}, and is {new.get(keyword)}"
        if "default" in old and old["default"] != new.get("default"):
            yield f"{place}: the default has changed"
        yield from _lost_values(place, old, new, is_request)
        yield from _tighter_bounds(place, old, new)
        yield from self.fields(place, old, new, is_request)
        if "items" in old or "items" in new:
            yield from self.schema(
                f"{place}[]", old.get("items", {}), new.get("items", {}), is_request
            )

    def alternatives(self, place, old, new, is_request):
        """Each old alternative must live on in a new one. An answer may gain none."""
        olds = _alternatives(old) or [old]
        news = _alternatives(new) or [new]

        def is_kept(old_one, new_one):
            return not any(self.schema(place, old_one, new_one, is_request))

        if not all(any(is_kept(old_one, new_one) for new_one in news) for old_one in olds):
            yield f"{place}: one of its alternatives is gone"
        if not is_request and len(news) > len(olds):
            yield f"{place}: may be of another type"

    def fields(self, place, old, new, is_request):
        for keyword in ("properties", PATTERNED):
            for name, field in old.get(keyword, {}).items():
                here = f"{place}.{name}"
                if name in new.get(keyword, {}):
                    yield from self.schema(here, field, new[keyword][name], is_request)
                else:
                    yield f"{here}: is gone"

        was_required = set(old.get("required", []))
        is_required = set(new.get("required", []))
        if is_request:
            for name in sorted(is_required - was_required):
                yield f"{place}.{name}: has become required"
        else:
            for name in sorted(was_required - is_required):
                yield f"{place}.{name}: is not required any more"

        old_others = old.get("additionalProperties", True)
        new_others = new.get("additionalProperties", True)
        if isinstance(old_others, dict) and isinstance(new_others, dict):
            yield from self.schema(f"{place}.*", old_others, new_others, is_request)
        elif old_others != new_others and not (is_request and new_others is True):
            yield f"{place}: its other fields have changed"


def _flattened(schema, document):
    """The schema with its reference followed. drf-spectacular wraps some in a lone `allOf`."""
    if "$ref" in schema:
        name = schema["$ref"].rpartition("/")[2]
        return _flattened(document["components"]["schemas"][name], document)
    if "allOf" in schema:
        (wrapped,) = schema["allOf"]
        beside = {keyword: value for keyword, value in schema.items() if keyword != "allOf"}
        return _flattened(wrapped, document) | beside
    return schema


def _alternatives(schema):
    return schema.get("oneOf") or schema.get("anyOf")


def _lost_values(place, old, new, is_request):
    if "enum" not in new:
        return
    if is_request and "enum" not in old:
        yield f"{place}: is limited to a list of values"
    for value in old.get("enum", []):
        if value not in new["enum"]:
            yield f"{place}: the value {value!r} is gone"


def _tighter_bounds(place, old, new):
    for keyword in _LOWER_BOUNDS:
        if keyword in new and (keyword not in old or new[keyword] > old[keyword]):
            yield f"{place}: the {keyword} is tighter"
    for keyword in _UPPER_BOUNDS:
        if keyword in new and (keyword not in old or new[keyword] < old[keyword]):
            yield f"{place}: the {keyword} is tighter"
    for keyword in _RESTRICTIONS:
        if new.get(keyword) and new[keyword] != old.get(keyword):
            yield f"{place}: the {keyword} is tighter"
