"""Turning approved content into a signed PDF. Every kind of signed document comes through here."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils import timezone

from accounts.models import AuditHead
from calibration.models import Approval
from common import qr
from reports import keys, signatures
from reports.layout import pdf, types
from reports.layout.exports import Export
from reports.models import CertificateDecision, SigningKey


@dataclass(frozen=True)
class Signed:
    data: bytes
    key: SigningKey
    exports: Sequence[Export]  # the files that are embedded in the PDF


def sign(
    content: Mapping[str, object],
    approval: Approval | CertificateDecision,
    make_exports: Callable[[Any], Sequence[Export]] | None = None,
) -> Signed:
    """Stamp the content with its number, signatory and QR code, lay it out, and sign it.

    `make_exports` makes the files to embed, from the stamped content. Raises ValueError if a
    character cannot be printed.
    """
    key = keys.current()
    stamped = {
        **content,
        "number": approval.report_number if isinstance(approval, Approval) else approval.number,
        "approval": types.Approval(
            name=approval.name,
            job_title=approval.job_title,
            day=str(timezone.localdate(approval.at)),
        ),
        "signature": _signature_text(key),
        "check_url": approval.check_url,
        "qr": qr.svg(approval.check_url) if approval.check_url else "",
    }
    exports = make_exports(stamped) if make_exports else []
    rendered = pdf.render(stamped, exports)
    if rendered.missing_glyphs:
        raise ValueError(f"no font on the worker's machine has {rendered.missing_glyphs!a}")
    audit_sha256 = AuditHead.objects.get().sha256
    data = signatures.sign(rendered.data, keys.path_of(key).read_bytes(), audit_sha256)
    return Signed(data, key, exports)


def _signature_text(key: SigningKey) -> str:
    if key.is_self_made:
        return "The PDF is digitally signed with a self-made key, which no authority has certified."
    return "The PDF is digitally signed with the laboratory's key."
