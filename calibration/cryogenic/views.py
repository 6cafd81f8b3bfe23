"""Pages of the oxygen point and the cryostat."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.cryogenic import bench, forms, workflow
from calibration.cryogenic.course import HEATING, ComparedCourse
from calibration.observations import recording
from calibration.observations.forms import equipment_chosen
from calibration.observations.recording import Source
from calibration.observations.views import course_or_404, expect_choices
from calibration.views.base import job_page
from common.forms import Form
from common.pages import form_page, posted


def _guard(course: ComparedCourse, form: Form) -> None:
    recording.expect_unscanned(workflow.expect_comparing(course.job))
    expect_choices(form, "first", "block", "bridge")


@requires(Permission.WORK)
def record(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ComparedCourse)
    form = forms.ReadingsForm(posted(request), request.FILES or None)

    def verb(data: dict[str, Any]) -> None:
        source = form.source("bridge", "resistor")
        workflow.upload(
            course.job,
            data["first"],
            data["second"],
            data["block"],
            source,
            request.user,
            is_retyped=data["is_retyped"],
        )

    pending = ", ".join(name for name in course.pending if name != HEATING)
    return job_page(
        request,
        course.job,
        form,
        verb,
        guard=lambda: _guard(course, form),
        title="Readings against the standard SPRT",
        intro=f"Still to be measured: {pending}. Each row is of one moment, at 1 mA.",
        submit="Record them",
    )


@requires(Permission.WORK)
def record_heating(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ComparedCourse)
    form = forms.HeatingForm(posted(request))

    def verb(data: dict[str, Any]) -> None:
        source = Source(data["measured_on"], equipment_chosen(form, "bridge", "resistor"))
        readings_ohm = (data["at_1_ma_ohm"], data["at_2_ma_ohm"])
        workflow.record_heating(course.job, readings_ohm, source, request.user)

    return job_page(
        request,
        course.job,
        form,
        verb,
        guard=lambda: _guard(course, form),
        title="Self-heating in vacuum",
        intro="Near 90 K, with the space around the block pumped. A leak shows as excess.",
        submit="Record it",
    )


@requires(Permission.WORK)
def start(request: StaffRequest) -> HttpResponse:
    form = forms.RunForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        standards = [(data["first"], data["first_socket"]), (data["second"], data["second_socket"])]
        settings: bench.Settings = {
            "window_min": data["window_min"],
            "longest_wait_h": data["longest_wait_h"],
            "repeats": data["repeats"],
        }
        bench.start(data["block"], standards, form.jobs(), settings, request.user)
        return reverse("bench")

    return form_page(
        request,
        form,
        act,
        guard=lambda: expect_choices(form, "first", "block"),
        title="Compare with the standard SPRTs",
        intro="Put the thermometers and both standards into the block, and pump the space around "
        "it. The run needs nobody there. Each job is worked out on its own scale.",
        submit="Start",
        back=reverse("bench"),
    )
