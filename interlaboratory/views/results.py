"""One stay's results. The pilot's pages and the participant's share these."""

from typing import Any

from django import forms as django_forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.models import User
from accounts.roles import Permission
from common import files, spreadsheets
from common.forms import Form
from common.pages import form_page, posted
from common.refusals import Refusal, refusing_bad_values
from interlaboratory import forms, submitting
from interlaboratory.models import Comparison, Stay, Submission
from interlaboratory.submission_form import SubmissionForm
from thermometry.comparisons import submissions
from thermometry.files import submissions as submission_files


def context_of(stay: Stay) -> dict[str, object]:
    """What interlaboratory/results.html shows of a stay."""
    submission = stay.submission
    if submission is None:
        return {"stay": stay}
    values = submission.values
    rows = []
    for row in values["measurements"]:
        budget = [line for line in values["budget"] if line["point"] == row["point"]]
        combined = submissions.combined(budget) if budget and row["point"] != "TPW" else None
        rows.append({**row, "combined": combined})
    return {
        "stay": stay,
        "submission": submission,
        "rows": rows,
        "findings": submissions.findings(values),
        "missing": submission.missing,
    }


def entry_page(
    request: HttpRequest, stay: Stay, user: User | None, way: str, back: str, **options: Any
) -> HttpResponse:
    """The page that takes a stay's results. `way` is "form" or "workbook"."""
    form: SubmissionForm | forms.WorkbookForm
    if way == "form":
        earlier = stay.submission
        points = stay.artefact.comparison.points
        form = SubmissionForm(posted(request), points, earlier.values if earlier else None)
    else:
        form = forms.WorkbookForm(posted(request), request.FILES or None)

    def act(data: dict[str, Any]) -> str:
        if isinstance(form, SubmissionForm):
            submitting.submit(stay, form.values(), user)
        else:
            content = data["file"].read()
            with refusing_bad_values(field="file"):
                values = submission_files.read_workbook(content)
            submitting.submit(stay, values, user, (data["file"].name, content))
        return back

    return form_page(
        request,
        form,
        act,
        title=f"Results of {stay}",
        submit="Submit",
        back=back,
        template="interlaboratory/submit.html",
        **options,
    )


def template_of(comparison: Comparison) -> HttpResponse:
    data = spreadsheets.workbook(submission_files.template(comparison.points))
    return files.download(data, "results-template.xlsx", spreadsheets.CONTENT_TYPES["xlsx"])


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    stay = get_object_or_404(Stay, pk=pk)
    context = {**context_of(stay), "entries": audit.trail(stay)}
    return render(request, "interlaboratory/stay.html", context)


@requires(Permission.PILOT)
def enter(request: StaffRequest, pk: int, way: str) -> HttpResponse:
    stay = get_object_or_404(Stay, pk=pk)
    return entry_page(request, stay, request.user, way, stay.get_absolute_url())


@requires(Permission.VIEW)
def template(request: StaffRequest, pk: int) -> HttpResponse:
    return template_of(get_object_or_404(Comparison, pk=pk))


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    submission = get_object_or_404(Submission.objects.exclude(stored_name=""), pk=pk)
    return files.send(
        submission.stored_name, submission.sha256, submission.file_name, "application/octet-stream"
    )


@requires(Permission.PILOT)
def take_from_job(request: StaffRequest, pk: int) -> HttpResponse:
    stay = get_object_or_404(Stay, pk=pk)
    form = Form(posted(request))
    jobs = {str(job.pk): job for job in submitting.jobs_for(stay)}
    form.fields["job"] = django_forms.TypedChoiceField(
        choices=[(key, f"{job}, report {job.approval}") for key, job in jobs.items()],
        coerce=jobs.__getitem__,
    )

    def guard() -> None:
        if not jobs:
            raise Refusal(f"No report on the ITS-90's fixed points is issued for {stay.artefact}.")

    def act(data: dict[str, Any]) -> str:
        submitting.take_from_job(stay, data["job"], request.user)
        return stay.artefact.comparison.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=guard,
        title="Take the results from a job",
        submit="Take them",
        back=stay.get_absolute_url(),
    )
