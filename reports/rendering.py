"""Making and storing documents. Each public function is a task, and is safe to run twice."""

import json
import uuid
from collections.abc import Mapping
from typing import TypedDict

from accounts import audit
from accounts.models import Laboratory, User
from calibration import seals as calibration_seals
from calibration.models import Analysis, Approval, Job, Outcome, Step
from calibration.procedure import course_of
from calibration.workflow import logout
from common import files
from reports import particulars, seals, signing
from reports.content import assembly
from reports.layout import exports, pdf
from reports.layout.checks import check_as_text
from reports.models import Attachment, Certificate, CertificateFile, Document

_Kind = Document.Kind
_ALTERED = "what was approved has been altered since, so it is not signed"


def draft(analysis_id: int, request: str | None = None) -> None:
    """Make a job's draft report, unless a newer one has been requested since."""
    analysis = Analysis.objects.get(pk=analysis_id)
    job = analysis.job
    request_id = uuid.UUID(request) if request else None
    identity = {"job": job, "analysis": analysis, "kind": _Kind.DRAFT, "request": request_id}
    if job.draft_request != request_id or Document.objects.filter(**identity).exists():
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
        identity,
        rendered.data,
        attached,
        particulars=printed,
        missing_glyphs=rendered.missing_glyphs,
    )


def issue(analysis_id: int, approval_id: int | None = None) -> None:
    """Make a job's signed report, from the content that was stored with its approved draft."""
    approvals = Approval.objects.filter(analysis=analysis_id)
    approval = approvals.get(pk=approval_id) if approval_id else approvals.earliest("id")
    identity = {"job": approval.analysis.job, "kind": _Kind.REPORT, "approval": approval}
    if Document.objects.filter(**identity).exists():
        return
    approved_draft = _approved_draft(approval)
    content = assembly.stored_with(approved_draft)
    signed = signing.sign(content, approval, exports.of)
    attached = {export.kind: export.data for export in signed.exports}
    attached[Attachment.CONTENT] = json.dumps(content).encode()
    _store(
        identity,
        signed.data,
        attached,
        analysis=approval.analysis,
        number=approval.report_number,
        particulars=approved_draft.particulars,
        replaces=approval.amendment.replaces.document if approval.amendment else None,
        signed_with=signed.key,
    )


def _approved_draft(approval: Approval) -> Document:
    drafts = approval.analysis.documents.filter(kind=_Kind.DRAFT)
    if approval.draft_sha256:  # an approval from before digital signatures has none
        drafts = drafts.filter(sha256=approval.draft_sha256)
    approved_draft = drafts.first()
    if not (
        approved_draft
        and audit.is_as_sealed(approved_draft, seals.document)
        and audit.is_as_sealed(approval, calibration_seals.approval)
        and audit.is_as_sealed(approval.analysis, calibration_seals.analysis)
    ):
        raise ValueError(_ALTERED)
    return approved_draft


def certificate(certificate_id: int, sign: bool) -> None:
    """Make a certificate's draft or, with `sign`, its signed document."""
    document = Certificate.objects.get(pk=certificate_id)
    if document.files.filter(is_signed=sign).exists():
        return
    content = {**document.content, **assembly.letterhead(document.content["laboratory"])}
    if sign:
        _sign_certificate(document, content)
    else:
        rendered = pdf.render({**content, "mark": "DRAFT"})
        file = CertificateFile(is_signed=False, missing_glyphs=rendered.missing_glyphs)
        _store_certificate_file(document, file, rendered.data)


def _sign_certificate(document: Certificate, content: Mapping[str, object]) -> None:
    approval = document.approval
    if not (approval and audit.is_as_it_sealed(document) and audit.is_as_it_sealed(approval)):
        raise ValueError(_ALTERED)
    try:
        signed = signing.sign(content, approval)
    except ValueError:
        if document.withdrawal:
            return  # nobody waits for it, and a failed task would stay on the status page for ever
        raise
    file = CertificateFile(is_signed=True, signed_with=signed.key)
    _store_certificate_file(document, file, signed.data)


def rejection_letter(job_id: int, number: str, user_id: int, day: str) -> None:
    job = Job.objects.get(pk=job_id)
    laboratory = Laboratory.objects.get()
    identity = {"job": job, "kind": _Kind.LETTER, "number": number}
    if Document.objects.filter(**identity).exists():
        return
    user = User.objects.get(pk=user_id)
    printed = particulars.of(job)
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
    _store(identity, rendered.data, {}, particulars=printed, missing_glyphs=rendered.missing_glyphs)


class _StoredFile(TypedDict):
    """The two fields by which a record refers to its file."""

    stored_name: str
    sha256: str


def _write_file(data: bytes, suffix: str) -> _StoredFile:
    name = files.store(f"{files.name_for('documents', data)}.{suffix}", data)
    return {"stored_name": name, "sha256": files.digest(data)}


def _store(
    identity: Mapping[str, object], data: bytes, attached: Mapping[str, bytes], **fields: object
) -> None:
    """Store a job's document, unless another worker has just stored one with the same `identity`.

    `identity` and `fields` are both fields of the Document. `attached` has its attachments by kind.
    """
    document = Document(**identity, **fields, **_write_file(data, "pdf"))
    attachments = [
        Attachment(kind=kind, **_write_file(content, kind)) for kind, content in attached.items()
    ]
    with audit.exclusive():
        if Document.objects.filter(**identity).exists():
            return
        job = Job.objects.get(pk=document.job_id)  # it may have changed during the rendering
        document.job = job
        document.save()
        for attachment in attachments:
            attachment.document = document
            attachment.save()
        audit.seal(document, seals.document)
        audit.record(None, "document.stored", job, f"{document} stored", sha256=document.sha256)
        if document.kind == _Kind.LETTER or (document.approval and job.outcome == Outcome.APPROVED):
            logout.note_issued(job.pk, document.number)


def _store_certificate_file(document: Certificate, file: CertificateFile, data: bytes) -> None:
    """Store a certificate's PDF, unless another worker has just done so."""
    written = _write_file(data, "pdf")
    file.certificate = document
    file.stored_name = written["stored_name"]
    file.sha256 = written["sha256"]
    with audit.exclusive():
        if not document.files.filter(is_signed=file.is_signed).exists():
            file.save()
            audit.seal_own(file)
