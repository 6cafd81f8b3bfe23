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
from thermometry.comparisons import submissions
from thermometry.files import submissions as submission_files


def shown(stay: Stay) -> dict[str, Any]:
    if not (submission := stay.submission):
        return {"stay": stay}
    values = submission.values
    rows = [
        row | {"combined": submissions.combined(own) if own else None}
        for row in values["measurements"]
        for own in [[e for e in values["budget"] if e["point"] == row["point"] != "TPW"]]
    ]
    found = {"stay": stay, "submission": submission, "rows": rows}
    return found | {"findings": submissions.findings(values), "missing": submission.missing}


def entry_page(
    request: HttpRequest, stay: Stay, user: User | None, way: str, back: str, **options: Any
) -> HttpResponse:
    """`way` is "form" or "workbook"."""
    points, earlier = stay.artefact.comparison.points, stay.submission
    form: Any = forms.WorkbookForm(posted(request), request.FILES or None)
    if way == "form":
        form = forms.SubmissionForm(posted(request), points, earlier.values if earlier else None)

    def act(data: dict[str, Any]) -> str:
        if way == "form":
            submitting.submit(stay, form.values(), user)
            return back
        content = data["file"].read()
        with refusing_bad_values(field="file"):
            values = submission_files.read_workbook(content)
        submitting.submit(stay, values, user, (data["file"].name, content))
        return back

    title, template = f"Results of {stay}", "interlaboratory/submit.html"
    return form_page(
        request, form, act, title=title, submit="Submit", back=back, template=template, **options
    )


def template_of(comparison: Comparison) -> HttpResponse:
    data = spreadsheets.workbook(submission_files.template(comparison.points))
    return files.download(data, "results-template.xlsx", spreadsheets.CONTENT_TYPES["xlsx"])


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    stay = get_object_or_404(Stay, pk=pk)
    return render(
        request, "interlaboratory/stay.html", shown(stay) | {"entries": audit.trail(stay)}
    )


@requires(Permission.PILOT)
def enter(request: StaffRequest, pk: int, way: str) -> HttpResponse:
    stay = get_object_or_404(Stay, pk=pk)
    return entry_page(request, stay, request.user, way, stay.get_absolute_url())


@requires(Permission.VIEW)
def template(request: StaffRequest, pk: int) -> HttpResponse:
    return template_of(get_object_or_404(Comparison, pk=pk))


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Submission.objects.exclude(stored_name=""), pk=pk)
    return files.send(row.stored_name, row.sha256, row.file_name, "application/octet-stream")


@requires(Permission.PILOT)
def take_from_job(request: StaffRequest, pk: int) -> HttpResponse:
    stay, form = get_object_or_404(Stay, pk=pk), Form(posted(request))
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

    options: Any = {"title": "Take the results from a job", "submit": "Take them", "guard": guard}
    return form_page(request, form, act, back=stay.get_absolute_url(), **options)
