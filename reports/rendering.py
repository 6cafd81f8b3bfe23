"""Making and storing documents. Each function is a task, and safe to run twice."""

import json
import uuid
from collections.abc import Mapping
from typing import Any

from django.utils import timezone

from accounts import audit
from accounts.models import AuditHead, Laboratory, User
from calibration import seals as calibration_seals
from calibration.models import Analysis, Approval, Job, Outcome, Step
from calibration.procedure import course_of
from calibration.workflow import logout
from common import files, qr
from reports import keys, particulars, seals, signatures
from reports.content import assembly
from reports.layout import exports, pdf
from reports.layout.sprt.results import check_as_text
from reports.models import Attachment, Document, SigningKey

_Kind = Document.Kind


def draft(analysis_id: int, request: str | None = None) -> None:
    analysis = Analysis.objects.get(pk=analysis_id)
    job, asked = analysis.job, uuid.UUID(request) if request else None
    same = {"job": job, "analysis": analysis, "kind": _Kind.DRAFT, "request": asked}
    if job.draft_request != asked or Document.objects.filter(**same).exists():
        return
    printed = particulars.of(job)
    content = assembly.report(analysis, printed)
    if job.amendment:
        content["amendment"] = assembly.amendment(job.amendment, analysis, content)
    content["cover"] = pdf.fitting_cover(content)
    marked = content | {"mark": "DRAFT"}
    rendered = pdf.render(marked, exports.of(marked))
    attached = {Attachment.CONTENT: json.dumps(content).encode()}
    _store(
        same, rendered.data, attached, particulars=printed, missing_glyphs=rendered.missing_glyphs
    )


def issue(analysis_id: int, approval_id: int | None = None) -> None:
    """The approved draft's own content, with number, signatory and QR code, signed."""
    approvals = Approval.objects.filter(analysis=analysis_id)
    approval = approvals.get(pk=approval_id) if approval_id else approvals.earliest("id")
    same = {"job": approval.analysis.job, "kind": _Kind.REPORT, "approval": approval}
    if Document.objects.filter(**same).exists():
        return
    shown, key = _approved_draft(approval), keys.current()
    drafted = assembly.stored_with(shown)
    content = drafted | {
        "number": approval.report_number,
        "approval": {
            "name": approval.name,
            "job_title": approval.job_title,
            "day": str(timezone.localdate(approval.at)),
        },
        "signature": signature_text(key),
        "check_url": approval.check_url,
        "qr": approval.check_url and qr.svg(approval.check_url),
    }
    exported = exports.of(content)
    rendered = pdf.render(content, exported)
    if rendered.missing_glyphs:
        raise ValueError(f"no font on the worker's machine has {rendered.missing_glyphs!a}")
    head = AuditHead.objects.get().sha256
    _store(
        same,
        signatures.sign(rendered.data, keys.path_of(key).read_bytes(), head),
        {each.kind: each.data for each in exported}
        | {Attachment.CONTENT: json.dumps(drafted).encode()},
        analysis=approval.analysis,
        number=approval.report_number,
        particulars=shown.particulars,
        replaces=approval.amendment and approval.amendment.replaces.document,
        signed_with=key,
    )


def _approved_draft(approval: Approval) -> Document:
    drafts = approval.analysis.documents.filter(kind=_Kind.DRAFT)
    shown = (
        drafts.filter(sha256=approval.draft_sha256) if approval.draft_sha256 else drafts
    ).first()
    if not (
        shown
        and audit.is_as_sealed(shown, seals.document)
        and audit.is_as_sealed(approval, calibration_seals.approval)
        and audit.is_as_sealed(approval.analysis, calibration_seals.analysis)
    ):
        raise ValueError("what was approved has been altered since, so it is not signed")
    return shown


def signature_text(key: SigningKey) -> str:
    if key.is_self_made:
        return "The PDF is digitally signed with a self-made key, which no authority has certified."
    return "The PDF is digitally signed with the laboratory's key."


def rejection_letter(job_id: int, number: str, user_id: int, day: str) -> None:
    job, laboratory = Job.objects.get(pk=job_id), Laboratory.objects.get()
    same = {"job": job, "kind": _Kind.LETTER, "number": number}
    if Document.objects.filter(**same).exists():
        return
    user, printed = User.objects.get(pk=user_id), particulars.of(job)
    if job.step == Step.STABILIZATION:
        checks = course_of(job).stabilization_checks()
    else:
        checks = job.analysis.checks if job.analysis else []
    content = {
        **printed,
        **assembly.letterhead(printed["laboratory"]),
        "template": "rejection_letter.html",
        "simulated": laboratory.is_demonstration or course_of(job).is_simulated,
        "number": number,
        "day": day,
        "contact": job.order.contact_name if job.order else "",
        "step": job.get_step_display().lower(),
        "reason": job.outcome_reason,
        "checks": [check_as_text(check) for check in checks if not check.passed],
        "fee_code": job.fee_code,
        "fee": "" if job.fee is None else f"{job.fee} {laboratory.currency}".strip(),
        "author": {"name": user.full_name, "job_title": user.job_title},
    }
    rendered = pdf.render(content)
    _store(same, rendered.data, {}, particulars=printed, missing_glyphs=rendered.missing_glyphs)


def stored(data: bytes, kind: str) -> dict[str, str]:
    name = files.store(f"{files.name_for('documents', data)}.{kind}", data)
    return {"stored_name": name, "sha256": files.digest(data)}


def _store(same: dict[str, Any], data: bytes, attached: Mapping[str, bytes], **fields: Any) -> None:
    """Unless another worker has just stored the `same` document."""
    document = Document(**same, **fields, **stored(data, "pdf"))
    attachments = [Attachment(kind=kind, **stored(each, kind)) for kind, each in attached.items()]
    with audit.exclusive():
        if Document.objects.filter(**same).exists():
            return
        document.job = job = Job.objects.get(pk=document.job_id)
        document.save()
        for attachment in attachments:
            attachment.document = document
            attachment.save()
        audit.seal(document, seals.document)
        audit.record(None, "document.stored", job, f"{document} stored", sha256=document.sha256)
        if document.kind == _Kind.LETTER or (document.approval and job.outcome == Outcome.APPROVED):
            logout.note_issued(job.pk, document.number)
