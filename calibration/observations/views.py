"""Pages of a thermocouple at fixed points, and of a comparison."""

from typing import Any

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


def course_or_404(pk: int, kind: type[Any]) -> Any:
    course = course_of(get_job(pk))
    if not (isinstance(course, kind) and course.job.thermometer.kind):
        raise Http404
    return course


def expect_choices(form: Any, *names: str) -> None:
    for name in (each for each in names if each in form.fields):
        if not form.fields[name].queryset.exists():
            what = form[name].label.lower()
            raise Refusal(f"The register has no {what} for this.", link("Equipment", "register"))


@requires(Permission.WORK)
def set_aside(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ObservedCourse)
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

    intro, back = f"They were not taken: {scan.unbooked}", scan.get_absolute_url()
    return form_page(
        request,
        Form(posted(request)),
        act,
        title="Record the results",
        intro=intro,
        submit="Try again",
        back=back,
    )
