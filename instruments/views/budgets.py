"""The pages of a budget. In their addresses, equipment 0 is the measuring system."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from common import files, spreadsheets
from common.pages import form_page, posted
from common.refusals import Conflict
from instruments import budgets
from instruments.forms import budgets as budget_forms
from instruments.models import BudgetVersion, Cell, Equipment
from instruments.models.connected import bridges
from thermometry.files.budgets import budget_rows
from thermometry.uncertainty import Budget, Component, water
from thermometry.uncertainty.budgets import CHOICES


def _subject(pk: int) -> Equipment | None:
    if not pk:
        return None
    return Cell.objects.filter(pk=pk).first() or get_object_or_404(bridges(), pk=pk)


def _chosen(
    request: StaffRequest, subject: Equipment | None
) -> tuple[Budget, BudgetVersion | None]:
    """The version that the address names, or else the budget that applies today."""
    if not (number := request.GET.get("number")):
        return budgets.applying(subject)
    if not (number.isascii() and number.isdecimal() and len(number) < 10):
        raise Http404
    version = get_object_or_404(BudgetVersion, subject=subject, number=number)
    return version.budget, version


def _described(component: Component, size_mk: float | None) -> dict[str, Any]:
    labels = {name: choices[getattr(component, name)] for name, choices in CHOICES.items()}
    marks = {"is_relative": component.is_relative, "is_water_share": water.is_share(component)}
    return vars(component) | labels | marks | {"size_mk": size_mk}


def _table(subject: Equipment | None, budget: Budget) -> dict[str, Any]:
    """The context of a budget's table. Only a cell's components have a size in mK."""
    tabulated = None
    if isinstance(subject, Cell):
        tabulated = budget.at_cell(subject.point, subject.conditions)
        components = [_described(component, size_mk) for component, size_mk in tabulated.parts]
    else:
        components = [_described(component, None) for component in budget.components]
    probability = budget.coverage.probability
    return {
        "components": components,
        "tabulated": tabulated,
        "factor": budget.coverage.factor,
        "percent": 100 * probability if probability else None,
    }


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    subject = _subject(pk)
    budget, version = _chosen(request, subject)
    versions = BudgetVersion.objects.filter(subject=subject)
    context = {
        "pk": pk,
        "subject": subject,
        "shown": version,
        "versions": versions,
        "in_force": budgets.applying(subject)[1],
        "draft": BudgetVersion.draft(subject),
        "today": timezone.localdate(),
        "entries": audit.trail(*versions).exclude(action="sealed"),
    }
    return render(request, "instruments/budget.html", context | _table(subject, budget))


@requires(Permission.VIEW)
def export(request: StaffRequest, pk: int, kind: str) -> HttpResponse:
    budget, version = _chosen(request, _subject(pk))
    if kind not in spreadsheets.CONTENT_TYPES:
        raise Http404
    name = f"{version or 'Example budget'}.{kind}".replace(",", "").replace(" ", "-")
    content = spreadsheets.written(budget_rows(budget), kind)
    return files.download(content, name, spreadsheets.CONTENT_TYPES[kind])


def _draft_page(
    request: StaffRequest,
    subject: Equipment | None,
    form: forms.BaseForm,
    verb: Callable[[dict[str, Any], BudgetVersion | None], BudgetVersion | None],
    **options: Any,
) -> HttpResponse:
    """`verb` gets the draft as the user saw it, and returns the version to show next."""
    draft = BudgetVersion.draft(subject)
    back = reverse("budget", args=[subject.pk if subject else 0])
    form.initial["draft"] = draft.pk if draft else None

    def act(data: dict[str, Any]) -> str:
        if data.get("draft") != form.initial["draft"]:
            form.data = {**form.data.dict(), "draft": form.initial["draft"]}  # type: ignore[attr-defined]
            raise Conflict(
                "Someone else has begun, approved or discarded a draft after you opened the page. "
                "If your entry still applies, submit it again."
            )
        to_show = verb(data, draft)
        return to_show.get_absolute_url() if to_show else back

    return form_page(request, form, act, subject=draft, back=back, **options)


@requires(Permission.SET_STANDARDS)
def edit(request: StaffRequest, pk: int) -> HttpResponse:
    subject = _subject(pk)
    draft = BudgetVersion.draft(subject)
    form = budget_forms.BudgetForm(
        posted(request),
        subject=subject,
        start=draft.budget if draft else _chosen(request, subject)[0],
        initial={"note": draft.note if draft else ""},
    )
    return _draft_page(
        request,
        subject,
        form,
        lambda data, seen: budgets.save_draft(
            subject, seen, data["budget"], data["note"], request.user
        ),
        title=f"Draft budget of {subject or 'the measuring system'}",
        submit="Save the draft",
        template="instruments/budget_editor.html",
        is_of_cell=isinstance(subject, Cell),
    )


@requires(Permission.SET_STANDARDS)
def import_file(request: StaffRequest, pk: int) -> HttpResponse:
    subject = _subject(pk)
    form = budget_forms.ImportForm(posted(request), request.FILES or None)
    return _draft_page(
        request,
        subject,
        form,
        lambda data, seen: budgets.save_draft(
            subject, seen, form.budget, f"Imported from {data['file'].name}", request.user
        ),
        title=f"Import a budget of {subject or 'the measuring system'}",
        intro="It becomes the draft, in place of any present one.",
        submit="Import it",
    )


@requires(Permission.SET_STANDARDS)
def approve(request: StaffRequest, pk: int) -> HttpResponse:
    subject = _subject(pk)
    if not (draft := BudgetVersion.draft(subject)):
        return redirect("budget", pk)

    def verb(data: dict[str, Any], seen: Any) -> Any:
        budgets.approve(seen, data["in_force_on"], request.user)
        return seen

    return _draft_page(
        request,
        subject,
        budget_forms.ApprovalForm(posted(request), initial={"in_force_on": timezone.localdate()}),
        verb,
        title=f"Approve: {draft}",
        submit="Approve it",
        template="instruments/budget_approval.html",
        **_table(subject, draft.budget),
    )


@requires(Permission.SET_STANDARDS)
def discard(request: StaffRequest, pk: int) -> HttpResponse:
    subject = _subject(pk)
    if not (draft := BudgetVersion.draft(subject)):
        return redirect("budget", pk)

    def verb(data: dict[str, Any], seen: Any) -> None:
        budgets.discard(seen, request.user)

    form = budget_forms.DiscardForm(posted(request))
    return _draft_page(request, subject, form, verb, title=f"Discard: {draft}", submit="Discard it")
