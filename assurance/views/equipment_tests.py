"""Recording a test or a review, and what can be done with its result."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render

from accounts import audit
from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import equipment_tests, parameters, proposals, subjects
from assurance.forms.equipment_tests import ReviewForm, TrialForm
from assurance.methods.catalogue import METHODS
from assurance.models import Trial
from assurance.subjects import Subject
from assurance.views.base import bench_url, get_method, get_parameter, get_subject
from common import charts, files
from common.forms import Form, ReasonForm
from common.pages import form_page, posted
from common.refusals import Refusal
from reports.models import Certificate
from thermometry import formatting


@requires(Permission.CHECK)
def enter(request: StaffRequest, owner: str, pk: int, method: str) -> HttpResponse:
    subject = get_subject(pk, owner)
    chosen = get_method(subject, method)
    form = TrialForm(posted(request), request.FILES or None, subject=subject, method=chosen)

    def act(data: dict[str, Any]) -> str:
        trial = equipment_tests.record(subject, chosen, form.evidence(), request.user)
        return trial.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=lambda: equipment_tests.expect_testable(subject, chosen),
        title=f"{chosen.title}: {subject}",
        intro=chosen.guide,
        submit="Work it out and record it",
        template="assurance/enter.html",
        bench_url=bench_url(subject, chosen),
        back=subject.url,
    )


@requires(Permission.RELEASE)
def review(request: StaffRequest, pk: int, parameter: str) -> HttpResponse:
    subject = get_subject(pk)
    reviewed = get_parameter(subject, parameter)
    if reviewed.example is not None:
        raise Http404
    others = [
        other
        for other in subjects.in_service()
        if other != subject and reviewed in parameters.of(other)
    ]
    form = ReviewForm(posted(request), request.FILES or None, others=others)

    def act(data: dict[str, Any]) -> str:
        covered = [subject, *map(Subject.of, data.get("others", []))]
        equipment_tests.review(
            covered, parameter, data["is_in_order"], form.evidence(), request.user
        )
        messages.success(request, "The review is recorded.")
        return subject.url

    return form_page(
        request,
        form,
        act,
        title=f"Review: {reviewed.title.lower()} of {subject}",
        intro=f"{reviewed.figure}. See NIST SP 250-81 section {reviewed.section}.",
        submit="Record the review",
        back=subject.url,
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk)
    subject = trial.subject
    plots = [trial.typed_outcome["record"], trial.typed_outcome["plot"]]
    is_certification = trial.method == "certification" and subject.is_own
    context = {
        "trial": trial,
        "subject": subject,
        "method": METHODS.get(trial.method),
        "charts": [charts.scatter_chart(**plot) for plot in plots if plot],
        "proposals": proposals.of(trial),
        "register_changes": proposals.register_changes(trial),
        "parts": Trial.objects.filter(pk__in=trial.facts.get("trials", [])),
        "is_certifiable": is_certification and not (trial.is_void or trial.has_failed),
        "certificates": Certificate.objects.filter(about=audit.key(trial)),
        "holds": subject.row.blocking_holds() if subject.is_own else [],
    }
    return render(request, "assurance/trial.html", context)


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial.objects.exclude(stored_name=""), pk=pk)
    return files.send(trial.stored_name, trial.sha256, trial.file_name, "application/octet-stream")


@requires(Permission.CHECK)
def void(request: StaffRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk)
    if not trial.special_test_id:
        request.user.require(Permission.RELEASE)

    def act(data: dict[str, Any]) -> str:
        equipment_tests.void(trial, data["reason"], request.user)
        return trial.get_absolute_url()

    return form_page(
        request,
        ReasonForm(posted(request)),
        act,
        title=f"Make void: {trial}",
        intro="It stays on view, and no longer counts. A hold that it caused stays until released.",
        submit="Make it void",
        back=trial.get_absolute_url(),
    )


@requires(Permission.SET_STANDARDS)
def take_proposals(request: StaffRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk)
    later = equipment_tests.of(trial.subject).filter(
        method=trial.method, day__gt=trial.day, voiding=None
    )
    intro = "Each replaces the component of its name in the budget's draft, or is added to it."
    if later.exists():
        intro += " There is a later test of this kind."
    offered = proposals.of(trial)
    form = Form(posted(request))
    form.fields["chosen"] = forms.TypedMultipleChoiceField(
        label="Components",
        choices=[(index, _described(proposal)) for index, proposal in enumerate(offered)],
        coerce=int,
        initial=list(range(len(offered))),
        widget=forms.CheckboxSelectMultiple,
    )

    def guard() -> None:
        if not offered:
            raise Refusal("This test proposes nothing.")

    def act(data: dict[str, Any]) -> str:
        proposals.draft(trial, data["chosen"], request.user)
        messages.success(request, "They are in the drafts, which apply once they are approved.")
        return trial.get_absolute_url()

    return form_page(
        request,
        form,
        act,
        guard=guard,
        title="Take into the next version of the budget",
        intro=intro,
        submit="Put them in the drafts",
        back=trial.get_absolute_url(),
    )


def _described(proposal: proposals.Proposal) -> str:
    now, new = ("none" if size is None else formatting.uncertainty(size) for size in proposal.sizes)
    return f"{proposal.target}: {proposal.component.name}, from {now} to {new} {proposal.unit}"


@requires(Permission.SET_STANDARDS)
def enter_in_register(request: StaffRequest, pk: int) -> HttpResponse:
    trial = get_object_or_404(Trial, pk=pk)
    row = trial.subject.row

    def act(data: dict[str, Any]) -> str:
        proposals.enter_in_register(trial, request.user)
        return str(row.get_absolute_url())

    return form_page(
        request,
        Form(posted(request)),
        act,
        title=f"Update the register's entry of {trial.subject}",
        steps=[
            audit.change(row._meta.get_field(name).verbose_name, getattr(row, name), value)
            for name, value in proposals.register_changes(trial).items()
        ],
        submit="Update it",
        back=trial.get_absolute_url(),
    )
