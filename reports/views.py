from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.plan import Plan
from calibration.views.base import get_job, job_page
from calibration.workflow import logout
from common import files
from common.forms import Form
from common.pages import posted
from reports import approval
from reports.models import Document


@requires(Permission.VIEW)
def document(request: StaffRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Document, pk=pk)
    # The stored bytes cannot say that they are withdrawn, so the page and the file's name do.
    is_withdrawn = found.standing == "withdrawn"
    if is_withdrawn and "withdrawn" not in request.GET:
        return render(request, "reports/withdrawn.html", {"document": found, "job": found.job})
    mark = "WITHDRAWN " if is_withdrawn else ""
    name = f"{mark}{found} {found.job.thermometer.lab_id}.pdf".replace(" ", "-")
    return files.send(found.stored_name, found.sha256, name, "application/pdf")


@requires(Permission.APPROVE)
def review(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)

    def guard() -> None:
        logout.expect_approvable(job)
        approval.expect_current_draft(job)

    return job_page(
        request,
        job,
        Form(posted(request)),
        lambda data: approval.approve(job, request.user),
        guard=guard,
        title="Review and approve",
        submit="Approve the report",
        template="reports/review.html",
        draft=approval.draft_of(job),
        set_aside=[each for each in Plan(job).recorded if not each.counts],
    )
