"""The audit trail's hash chain. Functions take their models, so that migrations can use them."""

import json
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder

from common.fingerprints import fields_of, fingerprint

SEALED = "sealed"


def entry_sha256(entry: Any) -> str:
    names = "previous_sha256 at user_id actor action subject summary details"
    return fingerprint(fields_of(entry, names))


def append(entry: Any, head_model: Any) -> None:
    """The caller holds the laboratory's lock."""
    head = head_model.objects.first() or head_model()
    entry.details = json.loads(json.dumps(entry.details, cls=DjangoJSONEncoder))
    entry.previous_sha256 = head.sha256
    head.sha256 = entry.sha256 = entry_sha256(entry)
    head.length += 1
    entry.save()
    head.save()


def seal_fields(row: Any, contents: Any) -> dict[str, Any]:
    """The entry that fixes what a record holds, so that a later change to it shows."""
    return {
        "actor": "Triplepoint",
        "action": SEALED,
        "subject": f"{row._meta.model_name}:{row.pk}",
        "summary": f"{str(row._meta.verbose_name).capitalize()} {row.pk} sealed",
        "details": {"sha256": fingerprint(contents)},
    }


def faults(entries: Iterable[Any], head: Any) -> Iterator[str]:
    """`entries` come oldest first."""
    last, length = "", 0
    for entry in entries:
        if entry.previous_sha256 != last:
            yield f"audit entry {entry.pk}: the entry before it was removed or replaced"
        if entry_sha256(entry) != entry.sha256:
            yield f"audit entry {entry.pk} was changed"
        last, length = entry.sha256, length + 1
    if head is None:
        yield "the audit trail's head was removed"
    elif (head.sha256, head.length) != (last, length):
        ending = "" if head.sha256 == last else ", and its newest is not the last that was written"
        yield f"the audit trail has {length} entries where {head.length} were written{ending}"
