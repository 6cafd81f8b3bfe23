"""The analysis, its tables as files, and the reports."""

from collections.abc import Iterable
from itertools import chain
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.forms import ProofForm
from accounts.roles import Permission
from common import files, spreadsheets
from common.forms import Form, NoteField
from common.pages import form_page, posted, site_of
from interlaboratory import reporting, tables
from interlaboratory.content import Table
from interlaboratory.models import Comparison
from interlaboratory.study import Study
from interlaboratory.views.pilot import page
from reports import certificates
from reports.models import Certificate

_REPORTS = Certificate.objects.filter(about__startswith="comparison:")


def _table_file(all_tables: Iterable[Table], key: str, kind: str) -> HttpResponse:
    """Download the table that has this key. The key "all" gives a workbook of every table."""
    sheets = {table["key"]: tables.as_cells(table) for table in all_tables}
    if (key, kind) == ("all", "xlsx"):
        data = spreadsheets.workbook(sheets)
    elif key in sheets and kind in spreadsheets.CONTENT_TYPES:
        data = spreadsheets.written(sheets[key], kind)
    else:
        raise Http404
    return files.download(data, f"{key}.{kind}", spreadsheets.CONTENT_TYPES[kind])


def frozen_table_file(report: Certificate, key: str, kind: str) -> HttpResponse:
    sections = reporting.frozen_sections(report)
    return _table_file([table for section in sections for table in section["tables"]], key, kind)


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
    by_section = tables.of(Study(get_object_or_404(Comparison, pk=pk)))
    return _table_file(chain.from_iterable(by_section.values()), key, kind)


@requires(Permission.PILOT)
def prepare(request: StaffRequest, pk: int) -> HttpResponse:
    comparison = get_object_or_404(Comparison, pk=pk)
    form = Form(posted(request))
    form.fields["stage"] = forms.ChoiceField(
        choices=[(stage, stage) for stage in reporting.stages_open(comparison)]
    )
    if earlier := certificates.last_approved(audit.key(comparison)):
        form.fields["change"] = NoteField(label=f"What has changed since {earlier}")

    def verb(data: dict[str, Any]) -> str:
        report = reporting.prepare(comparison, data["stage"], data.get("change", ""), request.user)
        return report.get_absolute_url()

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
    context = certificates.page_context(report, reporting.comparison_of(report))
    return render(request, "interlaboratory/report.html", context)


@requires(Permission.VIEW)
def frozen_table(request: StaffRequest, pk: int, key: str, kind: str) -> HttpResponse:
    return frozen_table_file(get_object_or_404(_REPORTS, pk=pk), key, kind)


@requires(Permission.APPROVE)
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    report = get_object_or_404(_REPORTS, pk=pk)
    form = ProofForm.of(request.user, posted(request))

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
