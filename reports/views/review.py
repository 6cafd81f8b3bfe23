"""The page on which a signatory reads and signs."""

from typing import Any

from django import forms
from django.http import HttpResponse

from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm
from accounts.models import Laboratory
from accounts.roles import Permission
from calibration.models import Job
from calibration.procedure import course_of, procedure_named
from calibration.views.base import get_job, job_page
from common.pages import posted, site_of
from reports import approval, restatement
from reports.content import assembly
from reports.models import Document, SigningKey


class SigningForm(ProofForm):
    shown_sha256 = forms.CharField(max_length=64, required=False, widget=forms.HiddenInput)
    sections = {"Sign": ["password", "code"]}


@requires(Permission.APPROVE)
def review(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    user = request.user
    draft = approval.draft_of(job)
    shown_sha256 = draft.sha256 if draft else ""
    form = SigningForm.of(user, posted(request), initial={"shown_sha256": shown_sha256})
    return job_page(
        request,
        job,
        form,
        lambda data: approval.approve(
            job, data["shown_sha256"], form.prove(user), site_of(request)
        ),
        guard=lambda: approval.expect_approvable(job, shown_sha256, user),
        title="Review and approve",
        submit="Approve the report",
        template="reports/review.html",
        draft=draft,
        course=course_of(job),
        changes=_changes(job, draft),
        restated=_restated(draft),
        cautions=_cautions(job, site_of(request)),
        **_since_last_time(job),
    )


def _changes(job: Job, draft: Document | None) -> list[tuple[str, str, str]] | None:
    """What an amendment changes in the issued report, or None if this is no amendment."""
    if not (job.amendment_id and draft):
        return None
    try:
        return list(assembly.stored_with(draft)["amendment"]["changes"])
    except (ValueError, KeyError):  # the guard says what is wrong with this draft
        return None


def _restated(draft: Document | None) -> restatement.Restatement | None:
    """What today's software would print differently, if another version made the analysis."""
    if not (draft and draft.analysis and draft.analysis.is_of_another_version):
        return None
    restated = restatement.of(draft)
    return restated if restated.printed else None


def _since_last_time(job: Job) -> dict[str, Any]:
    """The thermometer's last current report by this procedure, and how it has changed since."""
    if not job.analysis:
        return {}
    earlier = Document.objects.filter(
        kind=Document.Kind.REPORT,
        job__thermometer=job.thermometer,
        job__lt=job.pk,
        analysis__procedure=job.analysis.procedure,
    ).order_by("-job", "-id")
    last = next((report for report in earlier if report.standing == "issued"), None)
    if not (last and last.analysis):
        return {}
    procedure = assembly.report_of(job.analysis)
    return {"last": last, "change": procedure.change(last.analysis.results, job.analysis.results)}


def _cautions(job: Job, site: str) -> list[str]:
    """What an assessor would ask about, though none of it makes a number wrong."""
    if not job.analysis:
        return []
    cautions = []
    if job.ambient_low_c is None:
        cautions.append("The ambient conditions were not recorded.")
    cautions += procedure_named(job.analysis.procedure).cautions(job.analysis)
    key = SigningKey.objects.first()
    if not key or key.is_self_made:
        cautions.append("It will be signed with a self-made key, and will say so.")
    laboratory = Laboratory.objects.get()
    if not laboratory.public_url:
        cautions.append(f"No address for customers is set, so the QR code will lead to {site}.")
    if not laboratory.country:
        cautions.append("The laboratory's country is not set; the DCC will say ZZ.")
    return cautions
