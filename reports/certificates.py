"""A certificate from draft to signature, under the rules that a job's report has."""

import secrets
from typing import Any

from django.http import Http404, HttpResponse
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.identity import Proof
from accounts.models import AuditHead, Laboratory, User
from accounts.roles import Permission
from background import queue
from calibration.models import SpecialTest
from calibration.workflow.logout import next_report_number
from calibration.workflow.transition import require_text
from common import files, qr
from common.refusals import Refusal
from reports import approval, keys, particulars
from reports.content import assembly
from reports.models import Certificate, CertificateDecision, CertificateFile


def last_approved(about: str) -> Certificate | None:
    return Certificate.objects.filter(about=about, decisions__is_withdrawal=False).first()


def current(special_test: SpecialTest) -> Certificate | None:
    return next((c for c in special_test.certificates.all() if c.standing == "issued"), None)


@audit.exclusive()
def prepare(
    about: str,
    content: dict[str, Any],
    basis: dict[str, list[int]],
    user: User,
    *,
    special_test: SpecialTest | None = None,
    change: str = "",
) -> Certificate:
    """`change` says what differs from the one that was issued before, and why."""
    user.require(Permission.PREPARE)
    content = content | {"laboratory": particulars.of_laboratory()}
    if earlier := last_approved(about):
        reason = require_text(change, "What has changed, and why,", "change")
        content["replaces"] = {"number": str(earlier.approval), "reason": reason}
    certificate = Certificate.objects.create(
        about=about, special_test=special_test, content=content, basis=basis, prepared_by=user
    )
    audit.seal_own(certificate)
    audit.record(user, "certificate.drafted", certificate, f"{certificate} prepared")
    _queue(certificate, "Rendering the draft", is_signed=False)
    return certificate


def expect_approvable(certificate: Certificate, user: User) -> CertificateFile:
    draft = certificate.draft
    if certificate.standing != "awaiting approval" or draft is None:
        raise Refusal(f"It is {certificate.standing}, so it cannot be approved.")
    may_approve_own = Laboratory.objects.get().measurer_may_approve
    if user.pk in certificate.basis["measurers"] and not may_approve_own:
        raise Refusal("You made these tests, so another signatory must approve.")
    if certificate.content["laboratory"] != particulars.of_laboratory():
        raise Refusal("The laboratory's details have changed since. Prepare a new draft.")
    is_intact = files.intact(draft.stored_name, draft.sha256)
    if not (is_intact and audit.is_as_it_sealed(certificate) and audit.is_as_it_sealed(draft)):
        raise Refusal("The stored draft is missing or has been altered. Prepare a new one.")
    if draft.missing_glyphs:
        raise Refusal(approval.no_font_has(draft.missing_glyphs))
    keys.expect_usable()
    return draft


@audit.exclusive()
def approve(certificate: Certificate, proof: Proof, site: str) -> None:
    """A certificate has one draft, so that is what the signatory was shown."""
    user = proof.user
    user.require(Permission.APPROVE)
    draft, token = expect_approvable(certificate, user), secrets.token_urlsafe(16)
    decision = CertificateDecision.by(
        user,
        certificate=certificate,
        number=next_report_number(),
        draft_sha256=draft.sha256,
        token=token,
        check_url=Laboratory.objects.get().url_of(reverse("check", args=[token]), site),
    )
    audit.seal_own(decision)
    summary = f"{certificate} approved, signed with {proof}"
    audit.record(user, "certificate.approved", certificate, summary, draft_sha256=draft.sha256)
    _queue(certificate, "Issuing the certificate", is_signed=True)


@audit.exclusive()
def withdraw(certificate: Certificate, reason: str, proof: Proof) -> None:
    proof.user.require(Permission.APPROVE)
    if certificate.standing not in ("issued", "being signed"):
        raise Refusal(f"It is {certificate.standing}, so it cannot be withdrawn.")
    audit.seal_own(
        CertificateDecision.by(
            proof.user, certificate=certificate, is_withdrawal=True, reason=require_text(reason)
        )
    )
    summary = f"{certificate} withdrawn, signed with {proof}: {reason}"
    audit.record(proof.user, "certificate.withdrawn", certificate, summary)


def _queue(certificate: Certificate, title: str, *, is_signed: bool) -> None:
    queue.enqueue(
        "reports.certificate",
        title,
        certificate,
        queue=queue.SIGN if is_signed else queue.RENDER,
        certificate_id=certificate.pk,
        sign=is_signed,
    )


def render(certificate_id: int, sign: bool) -> None:
    """The task."""
    from reports import rendering, signatures  # these take a second
    from reports.layout import pdf

    certificate = Certificate.objects.get(pk=certificate_id)
    same = certificate.files.filter(is_signed=sign)
    if same.exists():
        return
    content = certificate.content | assembly.letterhead(certificate.content["laboratory"])
    decision, key = certificate.approval, keys.current() if sign else None
    if decision and key:
        if not (audit.is_as_it_sealed(certificate) and audit.is_as_it_sealed(decision)):
            raise ValueError("what was approved has been altered since, so it is not signed")
        day = str(timezone.localdate(decision.at))
        content |= {
            "number": decision.number,
            "approval": {"name": decision.name, "job_title": decision.job_title, "day": day},
            "signature": rendering.signature_text(key),
            "check_url": decision.check_url,
            "qr": decision.check_url and qr.svg(decision.check_url),
        }
    rendered = pdf.render(content | {"mark": "" if key else "DRAFT"})
    data = rendered.data
    if key:
        if rendered.missing_glyphs:
            raise ValueError(f"no font on the worker's machine has {rendered.missing_glyphs!a}")
        data = signatures.sign(data, keys.path_of(key).read_bytes(), AuditHead.objects.get().sha256)
    stored = rendering.stored(data, "pdf")
    with audit.exclusive():
        if not same.exists():
            file = certificate.files.create(
                is_signed=sign, missing_glyphs=rendered.missing_glyphs, signed_with=key, **stored
            )
            audit.seal_own(file)


def send(certificate: Certificate) -> HttpResponse:
    if not (file := certificate.signed or certificate.draft):
        raise Http404
    mark = "" if certificate.standing == "issued" else f"{certificate.standing.upper()} "
    name = f"{mark}{certificate}.pdf".replace(" ", "-")
    return files.send(file.stored_name, file.sha256, name, "application/pdf")
