"""The analysis, its tables as files, and the reports."""

from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm
from accounts.roles import Permission
from background import queue
from common import files, spreadsheets
from common.forms import Form, NoteField
from common.pages import form_page, posted, site_of
from interlaboratory import reporting, tables
from interlaboratory.models import Comparison
from interlaboratory.study import Study
from interlaboratory.views.pilot import page
from reports import certificates
from reports.models import Certificate

_REPORTS = Certificate.objects.filter(about__startswith="comparison:")


def table_file(sections: list[dict[str, Any]], key: str, kind: str) -> HttpResponse:
    """The key "all" gives a workbook with a sheet for each."""
    found = {each["key"]: tables.as_cells(each) for own in sections for each in own["tables"]}
    if kind not in spreadsheets.CONTENT_TYPES or not (
        key in found or (key, kind) == ("all", "xlsx")
    ):
        raise Http404
    data = spreadsheets.workbook(found) if key == "all" else spreadsheets.written(found[key], kind)
    return files.download(data, f"{key}.{kind}", spreadsheets.CONTENT_TYPES[kind])


@requires(Permission.VIEW)
def analysis(request: StaffRequest, pk: int) -> HttpResponse:
    study = Study(get_object_or_404(Comparison, pk=pk))
    context = {
        "comparison": study.comparison,
        "study": study,
        "sections": reporting.sections_of(study),
    }
    return render(request, "interlaboratory/analysis.html", context)


@requires(Permission.VIEW)
def table(request: StaffRequest, pk: int, key: str, kind: str) -> HttpResponse:
    found = tables.of(Study(get_object_or_404(Comparison, pk=pk)))
    return table_file([{"tables": each} for each in found.values()], key, kind)


@requires(Permission.PILOT)
def prepare(request: StaffRequest, pk: int) -> HttpResponse:
    comparison, form = get_object_or_404(Comparison, pk=pk), Form(posted(request))
    form.fields["stage"] = forms.ChoiceField(
        choices=[(e, e) for e in reporting.stages_open(comparison)]
    )
    if earlier := certificates.last_approved(audit.key(comparison)):
        form.fields["change"] = NoteField(label=f"What has changed since {earlier}")

    def verb(data: dict[str, Any]) -> str:
        stage, change = data["stage"], data.get("change", "")
        return reporting.prepare(comparison, stage, change, request.user).get_absolute_url()

    return page(
        request,
        comparison,
        form,
        verb,
        guard=lambda: reporting.expect_preparable(comparison),
        title="Prepare a report",
        intro="It freezes the analysis as it stands. A signatory approves it, and you release it.",
        submit="Prepare it",
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(_REPORTS, pk=pk)
    task = queue.latest(report)
    context = {
        "certificate": report,
        "about": reporting.comparison_of(report),
        "is_moving": report.standing in ("being rendered", "being signed"),
        "failure": task.error if task and task.state == "failed" else "",
        "entries": audit.trail(report),
    }
    return render(request, "interlaboratory/report.html", context)


@requires(Permission.VIEW)
def frozen_table(request: StaffRequest, pk: int, key: str, kind: str) -> HttpResponse:
    return table_file(get_object_or_404(_REPORTS, pk=pk).content["sections"], key, kind)


@requires(Permission.APPROVE)
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    report, form = get_object_or_404(_REPORTS, pk=pk), ProofForm.of(request.user, posted(request))

    def act(data: dict[str, Any]) -> str:
        reporting.approve(report, form.prove(request.user), site_of(request))
        return report.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=lambda: reporting.expect_approvable(report, request.user),
        title=f"Review and approve: {report.content['title']}",
        submit="Approve it",
        template="reports/approve_certificate.html",
        certificate=report,
        back=report.get_absolute_url(),
    )


@requires(Permission.PILOT)
def release(request: StaffRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(_REPORTS, pk=pk)
    return page(
        request,
        reporting.comparison_of(report),
        Form(posted(request)),
        lambda data: reporting.release(report, site_of(request), request.user),
        guard=lambda: reporting.expect_releasable(report),
        title=f"Release {report}",
        intro="Every participant will see every result, and can no longer change its own.",
        submit="Release it",
    )
