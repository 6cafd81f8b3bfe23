"""A cell's certificate and the report of a special test, from draft to signature."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.clickjacking import xframe_options_sameorigin

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm, SignedReasonForm
from accounts.roles import Permission
from assurance import certifying
from assurance.models import Trial
from calibration.models import SpecialTest
from common.forms import Form, NoteField
from common.pages import form_page, posted, reload_when, site_of
from reports import certificates
from reports.models import Certificate

_OF_TESTS = Certificate.objects.exclude(about__startswith="comparison:")


@requires(Permission.PREPARE)
def prepare_for_cell(request: StaffRequest, pk: int) -> HttpResponse:
    return _prepare(request, get_object_or_404(Trial, pk=pk), "certificate")


@requires(Permission.PREPARE)
def prepare_for_customer(request: StaffRequest, pk: int) -> HttpResponse:
    return _prepare(request, get_object_or_404(SpecialTest, pk=pk), "report")


def _prepare(request: StaffRequest, about: Trial | SpecialTest, what: str) -> HttpResponse:
    form = Form(posted(request))
    if earlier := certificates.last_approved(audit.key(about)):
        form.fields["change"] = NoteField(label=f"What has changed since {earlier}, and why")

    def act(data: dict[str, Any]) -> str:
        certificate = certifying.prepare(about, data.get("change", ""), request.user)
        return certificate.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=lambda: certifying.expect_preparable(about),
        title=f"Prepare the {what}",
        intro="It gathers the tests as they stand now. A signatory then reads and approves it.",
        submit="Make the draft",
        back=about.get_absolute_url(),
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(_OF_TESTS, pk=pk)
    context = certificates.page_context(certificate, certifying.about_of(certificate))
    return render(request, "reports/certificate.html", context)


@requires(Permission.VIEW)
def progress(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    has_failed = bool(certificates.worker_failure(certificate))
    return reload_when(has_failed or not certificates.is_with_a_worker(certificate))


@requires(Permission.VIEW)
@xframe_options_sameorigin
def download(request: StaffRequest, pk: int) -> HttpResponse:
    return certificates.send(get_object_or_404(Certificate, pk=pk))


@requires(Permission.APPROVE)
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(_OF_TESTS, pk=pk)
    form = ProofForm.of(request.user, posted(request))

    def act(data: dict[str, Any]) -> str:
        certifying.approve(certificate, form.prove(request.user), site_of(request))
        return certificate.get_absolute_url()

    about = certifying.about_of(certificate)
    subject = about.subject.field if isinstance(about, Trial) else {"special_test": about}
    # The signatory is shown the subject's void tests, which the draft leaves out.
    left_out = Trial.objects.filter(**subject).exclude(pk__in=certificate.basis["trials"])
    return form_page(
        request,
        form,
        act,
        guard=lambda: certifying.expect_approvable(certificate, request.user),
        title=f"Review and approve: {certificate.content['title']}",
        submit="Approve it",
        template="assurance/approve.html",
        certificate=certificate,
        page=left_out.exclude(voiding=None),
        back=certificate.get_absolute_url(),
    )


@requires(Permission.APPROVE)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    certificate = get_object_or_404(Certificate, pk=pk)
    form = SignedReasonForm.of(request.user, posted(request))

    def act(data: dict[str, Any]) -> str:
        certificates.withdraw(certificate, data["reason"], form.prove(request.user))
        return certificate.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        title=f"Withdraw {certificate}",
        intro="Its QR code and the status page will say that it must not be used.",
        submit="Withdraw it",
        back=certificate.get_absolute_url(),
    )
