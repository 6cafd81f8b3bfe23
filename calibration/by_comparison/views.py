"""The pages of a comparison."""

from typing import Any

from django.http import HttpResponse
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.by_comparison import bench, workflow
from calibration.by_comparison.course import ComparisonCourse
from calibration.by_comparison.forms import ComparisonForm, RunForm
from calibration.observations import recording
from calibration.observations.views import course_or_404, expect_choices
from calibration.views.base import job_page
from common.pages import form_page, posted


@requires(Permission.WORK)
def record_comparison(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ComparisonCourse)
    form = ComparisonForm(posted(request), request.FILES or None, course=course)

    def verb(data: dict[str, Any]) -> None:
        conditions: workflow.Conditions = {
            "junction_c": data["junction_c"],
            "current_ma": data.get("current_ma"),
        }
        source = form.source("bridge", "resistor", "voltmeter")
        workflow.upload(
            course.job, data["reference"], data["bath"], conditions, source, request.user
        )

    def guard() -> None:
        recording.expect_unscanned(workflow.expect_comparing(course.job))
        expect_choices(form, "reference", "bath")

    return job_page(
        request,
        course.job,
        form,
        verb,
        guard=guard,
        title="Readings of the comparison",
        intro=f"Still to be measured: {', '.join(course.pending)}. Read the reference, this "
        "thermometer and the reference again, at equal intervals.",
        submit="Record them",
    )


@requires(Permission.WORK)
def start_comparison(request: StaffRequest) -> HttpResponse:
    form = RunForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        settings: bench.Settings = {
            "window_min": data["window_min"],
            "drift_mk_per_min": data["drift_mk_per_min"],
            "band_mk": data["band_mk"],
            "longest_wait_h": data["longest_wait_h"],
            "repeats": data["repeats"],
            "junction_c": data["junction_c"],
        }
        bench.start(
            data["bath"],
            data["reference"],
            data["reference_socket"],
            form.jobs(),
            settings,
            request.user,
        )
        return reverse("bench")

    return form_page(
        request,
        form,
        act,
        guard=lambda: expect_choices(form, "reference", "bath"),
        title="Start a comparison",
        intro="Put the thermometers into the bath, close to the reference. The run takes the bath "
        "through their set points, from the coldest up, and needs nobody there.",
        submit="Start",
        back=reverse("bench"),
    )
