"""A certificate from draft to signature, under the rules that a job's report has."""

from collections.abc import Callable
from dataclasses import dataclass

from django.http import Http404, HttpResponse

from accounts import audit
from accounts.identity import Proof
from accounts.models import User
from accounts.roles import Permission
from background import queue
from background.models import Task
from calibration.models import SpecialTest
from calibration.workflow.transition import require_text
from common import files
from common.refusals import Refusal
from reports import authorization, particulars
from reports.certificate_models import Basis, CertificateContent, Replaced
from reports.models import Certificate, CertificateDecision, CertificateFile

# A function that refuses if the records that a certificate reports have changed, or are in doubt.
RecordsCheck = Callable[[Certificate], None]


def last_approved(about: str) -> Certificate | None:
    return Certificate.objects.filter(about=about, decisions__is_withdrawal=False).first()


def current(special_test: SpecialTest) -> Certificate | None:
    """The special test's report that is issued, and neither replaced nor withdrawn."""
    for certificate in special_test.certificates.all():
        if certificate.standing == "issued":
            return certificate
    return None


@audit.exclusive()
def prepare(
    about: str,
    content: CertificateContent,
    basis: Basis,
    user: User,
    *,
    special_test: SpecialTest | None = None,
    change: str = "",
) -> Certificate:
    """Store a certificate and queue its draft. `change` says why it replaces an approved one."""
    user.require(Permission.PREPARE)
    stored = {**content, "laboratory": particulars.of_laboratory()}
    if earlier := last_approved(about):
        reason = require_text(change, "What has changed, and why,", "change")
        stored["replaces"] = Replaced(number=str(earlier.approval), reason=reason)
    certificate = Certificate.objects.create(
        about=about, special_test=special_test, content=stored, basis=basis, prepared_by=user
    )
    audit.seal_own(certificate)
    audit.record(user, "certificate.drafted", certificate, f"{certificate} prepared")
    _queue(certificate, "Rendering the draft", is_signed=False)
    return certificate


@dataclass(frozen=True)
class _Candidate:
    """A certificate, as an `authorization.Candidate`."""

    certificate: Certificate
    check_records: RecordsCheck

    def expect_awaiting_approval(self) -> None:
        standing = self.certificate.standing
        if standing != "awaiting approval":
            raise Refusal(f"It is {standing}, so it cannot be approved.")

    def is_work_of(self, user: User) -> bool:
        return user.pk in self.certificate.basis["measurers"]

    def current_draft(self) -> CertificateFile:
        if self.certificate.content["laboratory"] != particulars.of_laboratory():
            raise Refusal("The laboratory's details have changed since. Prepare a new draft.")
        return self._draft()

    def is_as_sealed(self) -> bool:
        return audit.is_as_it_sealed(self.certificate) and audit.is_as_it_sealed(self._draft())

    def expect_unchanged(self) -> None:
        self.check_records(self.certificate)

    def own_work_refusal(self) -> Refusal:
        return Refusal("You made these tests, so another signatory must approve.")

    def altered_draft_refusal(self) -> Refusal:
        return Refusal("The stored draft is missing or has been altered. Prepare a new one.")

    def missing_glyphs_refusal(self, sentence: str) -> Refusal:
        return Refusal(sentence)

    def _draft(self) -> CertificateFile:
        return self.certificate.files.get(is_signed=False)


def expect_approvable(certificate: Certificate, check_records: RecordsCheck, user: User) -> None:
    """Raise what `approve` would raise, without approving."""
    candidate = _Candidate(certificate, check_records)
    authorization.expect_approvable(candidate, authorization.Signatory(user))


def approve(certificate: Certificate, check_records: RecordsCheck, proof: Proof, site: str) -> None:
    """Approve the certificate's one draft, and queue its signing."""
    user = proof.user
    signatory = authorization.Signatory(user)
    with audit.exclusive():
        granted = authorization.authorize(_Candidate(certificate, check_records), signatory, site)
        decision = CertificateDecision.by(
            user,
            certificate=certificate,
            number=granted.number,
            draft_sha256=granted.draft_sha256,
            token=granted.token,
            check_url=granted.check_url,
        )
        audit.seal_own(decision)
        summary = f"{certificate} approved, signed with {proof}"
        audit.record(
            user, "certificate.approved", certificate, summary, draft_sha256=granted.draft_sha256
        )
        _queue(certificate, "Issuing the certificate", is_signed=True)


@audit.exclusive()
def withdraw(certificate: Certificate, reason: str, proof: Proof) -> None:
    proof.user.require(Permission.APPROVE)
    if certificate.standing not in ("issued", "being signed"):
        raise Refusal(f"It is {certificate.standing}, so it cannot be withdrawn.")
    withdrawal = CertificateDecision.by(
        proof.user, certificate=certificate, is_withdrawal=True, reason=require_text(reason)
    )
    audit.seal_own(withdrawal)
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


def is_with_a_worker(certificate: Certificate) -> bool:
    return certificate.standing in ("being rendered", "being signed")


def worker_failure(certificate: Certificate) -> str:
    """The error with which the certificate's latest task failed for good, if it did."""
    task = queue.latest(certificate)
    if task and task.state == Task.State.FAILED:
        return task.error
    return ""


def page_context(certificate: Certificate, about: object) -> dict[str, object]:
    """The context of reports/certificate.html, and of the templates that extend it."""
    return {
        "certificate": certificate,
        "about": about,
        "is_moving": is_with_a_worker(certificate),
        "failure": worker_failure(certificate),
        "entries": audit.trail(certificate),
    }


def send(certificate: Certificate) -> HttpResponse:
    """Send the signed PDF, or else the draft. Unless it is current, the file's name says so."""
    file = certificate.signed or certificate.draft
    if file is None:
        raise Http404
    mark = "" if certificate.standing == "issued" else f"{certificate.standing.upper()} "
    name = f"{mark}{certificate}.pdf".replace(" ", "-")
    return files.send(file.stored_name, file.sha256, name, "application/pdf")
