"""The audit trail's hash chain. Functions take their models, so that migrations can use them."""

import json
from collections.abc import Iterable, Iterator
from typing import Any, TypedDict

from django.core.serializers.json import DjangoJSONEncoder

from common.fingerprints import fields_of, fingerprint

SEALED = "sealed"


class SealDetails(TypedDict):
    sha256: str  # the fingerprint of the record's contents


class SealFields(TypedDict):
    """The fields of the audit entry that seals a record."""

    actor: str
    action: str
    subject: str
    summary: str
    details: SealDetails


def subject_key(row: Any) -> str:
    return f"{row._meta.model_name}:{row.pk}"


def entry_sha256(entry: Any) -> str:
    names = "previous_sha256 at user_id actor action subject summary details"
    return fingerprint(fields_of(entry, names))


def append(entry: Any, head_model: Any) -> None:
    """Save `entry` as the chain's newest. The caller must hold the laboratory's lock."""
    head = head_model.objects.first() or head_model()
    # The hash must be of the details as they will be read back, with dates and decimals as text.
    entry.details = json.loads(json.dumps(entry.details, cls=DjangoJSONEncoder))
    entry.previous_sha256 = head.sha256
    entry.sha256 = entry_sha256(entry)
    head.sha256 = entry.sha256
    head.length += 1
    entry.save()
    head.save()


def seal_fields(row: Any, contents: Any) -> SealFields:
    """The entry that fixes what a record holds, so that a later change to it shows."""
    return {
        "actor": "Triplepoint",
        "action": SEALED,
        "subject": subject_key(row),
        "summary": f"{str(row._meta.verbose_name).capitalize()} {row.pk} sealed",
        "details": {"sha256": fingerprint(contents)},
    }


def faults(entries: Iterable[Any], head: Any) -> Iterator[str]:
    """Describe every break in the chain. `entries` must come oldest first."""
    last_sha256 = ""
    length = 0
    for entry in entries:
        if entry.previous_sha256 != last_sha256:
            yield f"audit entry {entry.pk}: the entry before it was removed or replaced"
        if entry_sha256(entry) != entry.sha256:
            yield f"audit entry {entry.pk} was changed"
        last_sha256 = entry.sha256
        length += 1
    if head is None:
        yield "the audit trail's head was removed"
    elif head.sha256 != last_sha256 or head.length != length:
        fault = f"the audit trail has {length} entries where {head.length} were written"
        if head.sha256 != last_sha256:
            fault += ", and its newest is not the last that was written"
        yield fault
