"""A guided test on a bench."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import equipment_tests, guided_tests
from assurance.forms.equipment_tests import SittingForm
from assurance.methods.catalogue import METHODS
from assurance.models import Sitting
from assurance.views.base import bench_url, get_method, get_subject
from common.forms import ReasonForm
from common.pages import form_page, posted, refusal_as_message
from common.refusals import Refusal
from instruments.measuring import progress
from instruments.models import Run


@requires(Permission.WORK)
def begin(request: StaffRequest, owner: str, pk: int, method: str) -> HttpResponse:
    subject = get_subject(pk, owner)
    chosen = get_method(subject, method)
    form = SittingForm(posted(request), subject=subject, method=chosen)

    def guard() -> None:
        equipment_tests.expect_testable(subject, chosen)
        if not bench_url(subject, chosen):
            raise Refusal("No bench can make this test. Enter its readings instead.")

    return form_page(
        request,
        form,
        lambda data: guided_tests.begin(form.sitting(), request.user).get_absolute_url(),
        guard=guard,
        title=f"{chosen.title}: {subject}",
        intro=chosen.guide,
        submit="Begin",
        back=subject.url,
    )


@requires(Permission.VIEW)
def detail(request: StaffRequest, pk: int) -> HttpResponse:
    sitting = get_object_or_404(Sitting, pk=pk)
    steps = guided_tests.steps_of(sitting)
    latest = max((run for _, run in steps if run), key=lambda run: run.pk, default=None)
    waiting = [number for number, step in enumerate(steps) if not step.is_done]
    context = {
        "sitting": sitting,
        "subject": sitting.subject,
        "method": METHODS[sitting.method],
        "steps": [(taken.step, taken.run, taken.is_done) for taken in steps],
        "next": {"number": waiting[0], "step": steps[waiting[0]].step} if waiting else None,
        "shown": progress.of(latest) if latest else None,
        "is_free": sitting.is_open and not (latest and latest.state in Run.ACTIVE),
    }
    return render(request, "assurance/sitting.html", context)


@requires(Permission.WORK)
def take_step(request: StaffRequest, pk: int) -> HttpResponse:
    sitting = get_object_or_404(Sitting, pk=pk)
    step = request.POST.get("step", "")
    with refusal_as_message(request):
        if step == "conclude":
            guided_tests.conclude(sitting, request.user)
        elif step.isdecimal() and len(step) < 4:
            guided_tests.measure(sitting, int(step), request.user)
    return redirect(sitting.trial or sitting)


@requires(Permission.WORK)
def abandon(request: StaffRequest, pk: int) -> HttpResponse:
    sitting = get_object_or_404(Sitting, pk=pk)

    def act(data: dict[str, Any]) -> str:
        guided_tests.abandon(sitting, data["reason"], request.user)
        return sitting.subject.url

    return form_page(
        request,
        ReasonForm(posted(request)),
        act,
        title="Abandon the test",
        intro="Its readings are kept, and give no result.",
        submit="Abandon it",
        back=sitting.get_absolute_url(),
    )
