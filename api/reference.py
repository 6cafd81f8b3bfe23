"""The schema, arranged for the page that people read."""

from dataclasses import dataclass
from typing import Any

from api.schema import PATTERNED, generated


@dataclass(frozen=True)
class Row:
    """A filter, or a field of a request or of an answer."""

    name: str
    type: str
    text: str
    is_required: bool


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    summary: str
    description: str
    tables: list[tuple[str, list[Row]]]  # each with its title


def groups() -> list[tuple[str, list[Operation]]]:
    """Each heading with its operations. An action is shown by its POST alone."""
    by_heading: dict[str, list[Operation]] = {}
    for path, methods in generated()["paths"].items():
        method = "post" if "post" in methods else "get"
        described = methods[method]
        operation = Operation(
            method=method.upper(),
            path=path,
            summary=described.get("summary", ""),
            description=described.get("description", ""),
            tables=_tables(described),
        )
        by_heading.setdefault(described["tags"][0], []).append(operation)
    return sorted(by_heading.items())


def _tables(operation: dict[str, Any]) -> list[tuple[str, list[Row]]]:
    filters = [
        _row(parameter["name"], parameter["schema"] | parameter)
        for parameter in operation.get("parameters", [])
        if parameter["in"] == "query"
    ]
    tables = {
        "Filters": filters,
        "Send": _rows(operation.get("requestBody", {}), is_request=True),
        "Answer": _rows(operation["responses"]["200"], is_request=False),
    }
    return [(title, rows) for title, rows in tables.items() if rows]


def _rows(body: dict[str, Any], *, is_request: bool) -> list[Row]:
    if not body.get("content"):
        return []
    # The last media type is multipart/form-data, if there is one, and that has the files too.
    *_, content = body["content"].values()
    schema = _resolved(content["schema"])
    required = schema.get("required", ()) if is_request else ()
    fields = schema.get("properties", {}) | schema.get(PATTERNED, {})
    return [_row(name, field, is_required=name in required) for name, field in fields.items()]


def _row(name: str, field: dict[str, Any], *, is_required: bool = False) -> Row:
    schema = _resolved(field)
    # drf-spectacular ends a description with a Markdown list of the choices.
    text = field.get("description", field.get("title", "")).partition("* `")[0]
    if "enum" in schema:
        text += f" One of: {', '.join(map(str, schema['enum']))}."
    type_name = schema.get("type", "JSON")
    if type_name == "string":
        type_name = schema.get("format", type_name)
    return Row(name, type_name, text, is_required)


def _resolved(schema: dict[str, Any]) -> dict[str, Any]:
    """The schema itself, or its first alternative, with any reference followed."""
    for keyword in ("allOf", "oneOf"):
        if keyword in schema:
            return _resolved(schema[keyword][0])
    if "$ref" in schema:
        return generated()["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
    return schema
