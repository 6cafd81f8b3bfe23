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
from assurance.methods.base import plot, series
from assurance.models import Finding, Rule
from assurance.subjects import Subject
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
    return next(each for each in programme.standings([subject]) if each.parameter == parameter)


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
            each for each in catalogue.for_subject(subject) if parameter in each.parameters
        ],
        "chart": _history_chart(
            standing, list(counted.exclude(value=None).select_related("trial"))
        ),
        "page": Paginator(listed, PAGE_SIZE).get_page(request.GET.get("page")),
        "rules": Rule.objects.filter(equipment=pk, parameter=parameter).order_by("-id"),
    }
    return render(request, "assurance/history.html", context)


def _history_chart(standing: programme.Standing, found: list[Finding]) -> str:
    if not found:
        return ""

    def marks(label: str, style: str, passed: bool) -> dict[str, Any]:
        own = [each for each in found if each.passed == passed]
        days = [each.trial.day.toordinal() for each in own]
        return series(label, style, days, [abs(each.value or 0) for each in own])

    ends = [min(each.trial.day for each in found).toordinal(), standing.day.toordinal()]
    limit = series("Limit today", "dashes", ends, [standing.limit or 0] * 2)
    label = " / ".join(filter(None, ("Size", standing.parameter.unit)))
    both = marks("Passed", "dots", True), marks("Failed", "crosses", False)
    return charts.scatter_chart(**plot("Date", label, *both, limit, is_dated=True))


@requires(Permission.RELEASE)
def edit_rule(request: StaffRequest, pk: int, parameter: str) -> HttpResponse:
    subject = get_subject(pk)
    standing = _standing(subject, parameter)
    initial = {"limit": standing.limit, "months": standing.months}
    initial["waiver"] = standing.rule and standing.rule.waiver  # type: ignore[assignment]

    def act(data: dict[str, Any]) -> str:
        limit, months, waiver = data.get("limit"), data["months"], data["waiver"]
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
    holds, left = list(subject.row.holds.filter(released_at=None)), enforcement.outstanding(subject)
    form = ReleaseForm(posted(request), initial={"seen": " ".join(str(h.pk) for h in holds)})
    if not left:
        form.asked_on_refusal = ("until",)

    def guard() -> None:
        if not holds:
            raise Refusal(f"{subject} is not on hold.")

    def act(data: dict[str, Any]) -> str:
        seen = [int(each[:18]) for each in data["seen"].split()]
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
        left=left,
        back=subject.url,
    )


@requires(Permission.VIEW)
def affected_reports(request: StaffRequest, pk: int) -> HttpResponse:
    subject, today = get_subject(pk), timezone.localdate()
    doubts = subject.row.holds.filter(released_at=None).exclude(doubtful_from=None)
    usual = min((each.doubtful_from for each in doubts), default=programme.months_after(today, -12))
    asked = {"first": request.GET.get("first", usual), "last": request.GET.get("last", today)}
    form = SpanForm(asked)
    found = affected.rows(subject, **form.cleaned_data) if form.is_valid() else []
    if form.is_valid() and "csv" in request.GET:
        content = spreadsheets.written(affected.table(found), "csv")
        return files.download(content, f"Reports-{subject}.csv", spreadsheets.CONTENT_TYPES["csv"])
    if form.is_valid() and lists.wants_export(request):
        return lists.send(request, affected.table(found), f"Reports-{subject}")
    context = {"subject": subject, "form": form, "rows": found}
    context["customers"] = affected.customers(found)
    return render(request, "assurance/affected.html", context)
