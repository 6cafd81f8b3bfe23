"""What the seals of documents and keys cover. As in `calibration.seals`, no list ever changes."""

from collections.abc import Callable
from typing import Any

from common.fingerprints import fields_of


def document(row: Any) -> list[Any]:
    names = (
        "job_id analysis_id kind number particulars stored_name sha256 request missing_glyphs "
        "approval_id replaces_id signed_with_id"
    )
    attached = [
        fields_of(attachment, "kind stored_name sha256")
        for attachment in row.attachments.order_by("id")
    ]
    return [fields_of(row, names), attached]


def signingkey(row: Any) -> list[Any]:
    return fields_of(row, "sha256 subject issuer valid_until is_self_made")


BY_MODEL: dict[str, Callable[[Any], list[Any]]] = {
    "reports.document": document,
    "reports.signingkey": signingkey,
}
