"""Hashes of plain values. Stored hashes depend on every detail here, so none may change."""

import hashlib
import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import Any


def fingerprint(value: Any) -> str:
    text = json.dumps(_canonical(value), sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()


def _canonical(value: Any) -> Any:
    """The value in a form that is the same from any database.

    PostgreSQL reorders the keys of JSON, and respells numbers such as 1e22 and -0.0.
    """
    if value is None or isinstance(value, bool | str):
        return value
    if isinstance(value, int | float):
        return value + 0.0  # an integer becomes a float, and -0.0 becomes 0.0
    if isinstance(value, Mapping):
        return {str(key): _canonical(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_canonical(item) for item in value]
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    return str(value)


def fields_of(row: object, names: str) -> list[Any]:
    """The values of the attributes that `names` lists, separated by spaces."""
    return [getattr(row, name) for name in names.split()]
