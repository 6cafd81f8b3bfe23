"""Pages that change what a report says, before or after it is issued."""

from django.forms.models import model_to_dict
from django.http import HttpResponse

from accounts.access import StaffRequest, requires
from accounts.forms import SignedReasonForm
from accounts.roles import Permission
from calibration.forms import report as forms
from calibration.views.base import get_job, job_page
from calibration.workflow import amendments, drafts
from common.forms import Form, ReasonForm
from common.pages import posted


@requires(Permission.ANALYSE)
def report_details(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    form = forms.DetailsForm(posted(request), initial=model_to_dict(job, drafts.DETAILS))
    return job_page(
        request,
        job,
        form,
        lambda data: drafts.change_details(job, form.details(), request.user),
        guard=lambda: drafts.expect_detailable(job),
        title="Details for the report",
        intro="Names and addresses are on the pages of the customer, order and thermometer.",
    )


@requires(Permission.ANALYSE)
def draft_again(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        Form(posted(request)),
        lambda data: drafts.draft_again(job, request.user),
        guard=lambda: drafts.expect_draft(job),
        title="Make a new draft",
        intro="It has today's names, addresses and details. The analysis stays as it is.",
        submit="Make a new draft",
    )


@requires(Permission.APPROVE)
def amend(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        forms.AmendmentForm(posted(request), help_text="It is printed on the new report."),
        lambda data: amendments.amend(job, user=request.user, **data),
        guard=lambda: amendments.expect_amendable(job),
        title="Amend the report",
        intro="A new report, with its own number, will replace the issued one and list what "
        "changed. Until it is approved, the issued one stands.",
        submit="Begin the amendment",
    )


@requires(Permission.APPROVE)
def abandon_amendment(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    return job_page(
        request,
        job,
        ReasonForm(posted(request)),
        lambda data: amendments.abandon(job, data["reason"], request.user),
        guard=lambda: amendments.expect_abandonable(job),
        title="Abandon the amendment",
        intro="The issued report stays as it is.",
        submit="Abandon it",
    )


@requires(Permission.APPROVE)
def withdraw(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    form = SignedReasonForm.of(request.user, posted(request))
    return job_page(
        request,
        job,
        form,
        lambda data: amendments.withdraw(job, data["reason"], form.prove(request.user)),
        guard=lambda: amendments.expect_withdrawable(job),
        title="Withdraw the report",
        intro="Its QR code will say that it is withdrawn, and a customer who has it is told. This "
        "cannot be undone, though an amendment can replace the report.",
        submit="Withdraw it",
    )
