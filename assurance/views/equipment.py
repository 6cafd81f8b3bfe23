"""One piece of equipment: its parameters, its holds, and what depended on it."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import affected, enforcement, equipment_tests, programme
from assurance.forms.programme import HoldForm, ReleaseForm, RuleForm, SpanForm
from assurance.methods import catalogue
from assurance.models import Finding, Rule
from assurance.plots import plot, series
from assurance.subjects import Subject
from assurance.types import Series
from assurance.views.base import (
    EXPORTED_TRIALS,
    exported_tests,
    get_parameter,
    get_subject,
    tests_of,
)
from common import charts, files, lists, spreadsheets
from common.pages import form_page, posted
from common.refusals import Refusal
from common.searching import PAGE_SIZE


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    subject = get_subject(pk)
    if lists.wants_export(request):
        return exported_tests(request, subject)
    context = tests_of(request, subject) | {
        "standings": programme.standings([subject]),
        "holds": subject.row.blocking_holds().select_related("equipment"),
        "is_held": subject.row.holds.filter(released_at=None).exists(),
        "released": subject.row.holds.exclude(released_at=None)[:PAGE_SIZE],
    }
    return render(request, "assurance/equipment.html", context)


def _standing(subject: Subject, key: str) -> programme.Standing:
    parameter = get_parameter(subject, key)
    return next(
        standing for standing in programme.standings([subject]) if standing.parameter == parameter
    )


@requires(Permission.VIEW)
def history(request: StaffRequest, pk: int, parameter: str) -> HttpResponse:
    subject = get_subject(pk)
    standing = _standing(subject, parameter)
    counted = programme.counted(standing.day).filter(trial__equipment=pk, parameter=parameter)
    listed = equipment_tests.of(subject).filter(findings__parameter=parameter)
    if lists.wants_export(request):
        return lists.export(request, listed, EXPORTED_TRIALS)
    context = {
        "subject": subject,
        "standing": standing,
        "methods": [
            method for method in catalogue.for_subject(subject) if parameter in method.parameters
        ],
        "chart": _history_chart(
            standing, list(counted.exclude(value=None).select_related("trial"))
        ),
        "page": Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page")),
        "rules": Rule.objects.filter(equipment=pk, parameter=parameter).order_by("-id"),
    }
    return render(request, "assurance/history.html", context)


def _history_chart(standing: programme.Standing, findings: list[Finding]) -> str:
    if not findings:
        return ""

    def marks(label: str, style: str, *, passed: bool) -> Series:
        marked = [finding for finding in findings if finding.passed == passed]
        days = [finding.trial.day.toordinal() for finding in marked]
        return series(label, style, days, [abs(finding.value or 0) for finding in marked])

    ends = [min(finding.trial.day for finding in findings).toordinal(), standing.day.toordinal()]
    unit = standing.parameter.unit
    history_plot = plot(
        "Date",
        f"Size / {unit}" if unit else "Size",
        marks("Passed", "dots", passed=True),
        marks("Failed", "crosses", passed=False),
        series("Limit today", "dashes", ends, [standing.limit or 0] * 2),
        is_dated=True,
    )
    return charts.scatter_chart(**history_plot)


@requires(Permission.RELEASE)
def edit_rule(request: StaffRequest, pk: int, parameter: str) -> HttpResponse:
    subject = get_subject(pk)
    standing = _standing(subject, parameter)
    initial = {
        "limit": standing.limit,
        "months": standing.months,
        "waiver": standing.rule.waiver if standing.rule else None,
    }

    def act(data: dict[str, Any]) -> str:
        limit = data.get("limit")
        months = data["months"]
        waiver = data["waiver"]
        enforcement.set_rule(standing, limit, months, waiver, request.user)
        messages.success(request, "Saved. Tests already made keep the verdict of their day.")
        return subject.url

    return form_page(
        request,
        RuleForm(posted(request), parameter=standing.parameter, initial=initial),
        act,
        title=f"{standing.parameter.title} of {subject}",
        intro=f"{standing.parameter.figure}. A new limit applies to later tests only.",
        back=subject.url,
    )


@requires(Permission.CHECK)
def hold(request: StaffRequest, pk: int) -> HttpResponse:
    subject = get_subject(pk)

    def act(data: dict[str, Any]) -> str:
        enforcement.hold_by_hand(subject, data["reason"], data["doubtful_from"], request.user)
        return subject.url

    return form_page(
        request,
        HoldForm(posted(request)),
        act,
        title=f"Put {subject} on hold",
        intro="Until the quality manager releases it, it can only be tested.",
        submit="Put it on hold",
        back=subject.url,
    )


@requires(Permission.RELEASE)
def release(request: StaffRequest, pk: int) -> HttpResponse:
    subject = get_subject(pk)
    holds = list(subject.row.holds.filter(released_at=None))
    unresolved = enforcement.outstanding(subject)
    form = ReleaseForm(posted(request), initial={"seen": " ".join(str(hold.pk) for hold in holds)})
    if not unresolved:
        form.asked_on_refusal = ("until",)

    def guard() -> None:
        if not holds:
            raise Refusal(f"{subject} is not on hold.")

    def act(data: dict[str, Any]) -> str:
        # Any 18 digits fit in the database's integer.
        seen = [int(digits[:18]) for digits in data["seen"].split()]
        enforcement.release(subject, seen, data["reason"], data["until"], request.user)
        return subject.url

    return form_page(
        request,
        form,
        act,
        guard=guard,
        title=f"Release {subject}",
        submit="Release it",
        template="assurance/release.html",
        holds=holds,
        left=unresolved,
        back=subject.url,
    )


@requires(Permission.VIEW)
def affected_reports(request: StaffRequest, pk: int) -> HttpResponse:
    subject = get_subject(pk)
    today = timezone.localdate()
    doubts = subject.row.holds.filter(released_at=None).exclude(doubtful_from=None)
    usual = min((hold.doubtful_from for hold in doubts), default=programme.months_ago(12))
    asked = {"first": request.GET.get("first", usual), "last": request.GET.get("last", today)}
    form = SpanForm(asked)
    rows = affected.rows(subject, **form.cleaned_data) if form.is_valid() else []
    if form.is_valid() and "csv" in request.GET:
        content = spreadsheets.written(affected.table(rows), "csv")
        return files.download(content, f"Reports-{subject}.csv", spreadsheets.CONTENT_TYPES["csv"])
    if form.is_valid() and lists.wants_export(request):
        return lists.send(request, affected.table(rows), f"Reports-{subject}")
    context = {
        "subject": subject,
        "form": form,
        "rows": rows,
        "customers": affected.customers(rows),
    }
    return render(request, "assurance/affected.html", context)
