"""The pages that every job with observations has, and helpers for the procedures' own pages."""

from typing import Any, TypeVar

from django.forms import ModelChoiceField
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Observation
from calibration.observations import booking, forms, recording
from calibration.observations.course import ObservedCourse
from calibration.procedure import course_of
from calibration.views.base import get_job, job_page
from common import files
from common.forms import Form
from common.pages import form_page, posted
from common.refusals import Refusal, link
from instruments.models import Scan

_Course = TypeVar("_Course", bound=ObservedCourse)


def observed_course_or_404(pk: int) -> ObservedCourse:
    """The course of a job with observations, whose thermometer has been inspected."""
    course = course_of(get_job(pk))
    if not (isinstance(course, ObservedCourse) and course.job.thermometer.kind):
        raise Http404
    return course


def course_or_404(pk: int, kind: type[_Course]) -> _Course:
    course = observed_course_or_404(pk)
    if not isinstance(course, kind):
        raise Http404
    return course


def expect_choices(form: Form, *names: str) -> None:
    """Refuses if the register has nothing to offer in one of these fields that the form has."""
    for name in names:
        field = form.fields.get(name)
        if isinstance(field, ModelChoiceField) and not field.queryset:
            what = str(form[name].label).lower()
            raise Refusal(f"The register has no {what} for this.", link("Equipment", "register"))


@requires(Permission.WORK)
def set_aside(request: StaffRequest, pk: int) -> HttpResponse:
    course = observed_course_or_404(pk)
    return job_page(
        request,
        course.job,
        forms.SetAsideForm(posted(request), course=course),
        lambda data: recording.set_aside(
            course.job, data["ids"], data["reason"], request.user, is_mistake=data["is_mistake"]
        ),
        guard=lambda: recording.expect_correctable(course.job),
        title="Set records aside",
        intro="They stay on view, and must be measured or entered again.",
        submit="Set them aside",
    )


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Observation.objects.exclude(stored_name=""), pk=pk)
    return files.send(row.stored_name, row.sha256, row.file_name, "application/octet-stream")


@requires(Permission.WORK)
def book_scan(request: StaffRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)

    def act(data: dict[str, Any]) -> str:
        if scan.booking:
            booking.book(scan.pk, request.user)
        return scan.get_absolute_url()

    return form_page(
        request,
        Form(posted(request)),
        act,
        title="Record the results",
        intro=f"They were not taken: {scan.unbooked}",
        submit="Try again",
        back=scan.get_absolute_url(),
    )
