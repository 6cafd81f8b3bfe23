"""Pages of a thermocouple at fixed points, and of a comparison."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration import lots, references
from calibration.courses import ComparisonCourse, ThermocoupleCourse, course_of
from calibration.courses.observed import ObservedCourse
from calibration.courses.thermocouple import FIRST_ANNEAL
from calibration.forms import observations as forms
from calibration.models import Observation, Order
from calibration.views.base import get_job, job_page
from calibration.workflow import comparison_runs, comparisons, observations, scans, thermocouples
from calibration.workflow.observations import Source
from common import charts, files
from common.forms import Form
from common.pages import form_page, posted, refusal_as_message
from common.refusals import Refusal, link
from instruments.forms import ReferenceThermometerForm, StandardSprtForm
from instruments.models import CheckThermocouple, EmfBench, Scan
from instruments.views import equipment_form_page


def course_or_404(pk: int, kind: type[Any]) -> Any:
    course = course_of(get_job(pk))
    if not (isinstance(course, kind) and course.job.thermometer.kind):
        raise Http404
    return course


@requires(Permission.WORK)
def record_anneal(request: StaffRequest, pk: int) -> HttpResponse:
    course, form = course_or_404(pk, ThermocoupleCourse), forms.AnnealForm(posted(request))
    if course.anneal_due != FIRST_ANNEAL:
        del form.fields["hot_h"]

    def verb(data: dict[str, Any]) -> None:
        hours, source = (data.get("hot_h"), data["overnight_h"]), Source(data["measured_on"])
        thermocouples.record_anneal(course.job, *hours, data["departure"], source, request.user)

    return job_page(
        request,
        course.job,
        form,
        verb,
        guard=lambda: thermocouples.expect_anneal(course.job),
        title="Record the anneal",
        intro="In air, at the fullest immersion that the furnace allows.",
        submit="Record it",
    )


@requires(Permission.WORK)
def record_emf(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ThermocoupleCourse)
    point = next(iter(course.pending), "Ice")
    form = forms.EmfForm(posted(request), request.FILES or None, point=point)

    def verb(data: dict[str, Any]) -> None:
        source, cell = form.source("voltmeter"), data.get("cell")
        rows = form.rows(source)
        thermocouples.record_emf(course.job, cell, rows, data["junction_c"], source, request.user)

    def guard() -> None:
        observations.expect_unscanned(thermocouples.expect_emf(course.job))
        expect_choices(form, "voltmeter", "cell")

    return job_page(
        request, course.job, form, verb, guard=guard, title=f"Record {point}", submit="Record it"
    )


def expect_choices(form: Any, *names: str) -> None:
    for name in (each for each in names if each in form.fields):
        if not form.fields[name].queryset.exists():
            what = form[name].label.lower()
            raise Refusal(f"The register has no {what} for this.", link("Equipment", "register"))


@requires(Permission.WORK)
def record_check_emf(request: StaffRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(CheckThermocouple, pk=pk)
    form = forms.EmfForm(posted(request), point=check.point, is_profile=False)

    def act(data: dict[str, Any]) -> str:
        values = (data["cell"], data["emf_mv"], data["junction_c"], form.source("voltmeter"))
        thermocouples.record_check(check, *values, request.user)
        messages.success(request, "Recorded. It goes on its chart.")
        return reverse("assurance_of", args=[pk])

    title, back = f"{check} at {check.point}", check.get_absolute_url()
    return form_page(request, form, act, title=title, submit="Record it", back=back)


@requires(Permission.WORK)
def record_comparison(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ComparisonCourse)
    form = forms.ComparisonForm(posted(request), request.FILES or None, course=course)

    def verb(data: dict[str, Any]) -> None:
        conditions = {name: data.get(name) for name in ("junction_c", "current_ma")}
        source = form.source("bridge", "resistor", "voltmeter")
        comparisons.upload(
            course.job, data["reference"], data["bath"], conditions, source, request.user
        )

    def guard() -> None:
        observations.expect_unscanned(comparisons.expect_comparing(course.job))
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
def set_aside(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ObservedCourse)
    return job_page(
        request,
        course.job,
        forms.SetAsideForm(posted(request), course=course),
        lambda data: observations.set_aside(
            course.job, data["ids"], data["reason"], request.user, is_mistake=data["is_mistake"]
        ),
        guard=lambda: observations.expect_correctable(course.job),
        title="Set records aside",
        intro="They stay on view, and must be measured or entered again.",
        submit="Set them aside",
    )


@requires(Permission.VIEW)
def download(request: StaffRequest, pk: int) -> HttpResponse:
    row = get_object_or_404(Observation.objects.exclude(stored_name=""), pk=pk)
    return files.send(row.stored_name, row.sha256, row.file_name, "application/octet-stream")


@requires(Permission.WORK)
def measure_emf(request: StaffRequest) -> HttpResponse:
    sockets = {
        f"{b.pk}/{port}": (b, port) for b in EmfBench.objects.all() for port in b.port_numbers
    }
    if socket := sockets.get(request.POST.get("socket", "")):
        with refusal_as_message(request):
            scans.start(*socket, request.POST.get("step", ""), request.user)
    elif request.method == "POST":
        messages.error(request, "Choose the port that the thermocouple is wired to.")
    return redirect("bench")


@requires(Permission.WORK)
def book_scan(request: StaffRequest, pk: int) -> HttpResponse:
    scan = get_object_or_404(Scan, pk=pk)

    def act(data: dict[str, Any]) -> str:
        if scan.booking:
            scans.book(scan.pk, request.user)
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


@requires(Permission.WORK)
def start_comparison(request: StaffRequest) -> HttpResponse:
    form = forms.RunForm(posted(request))

    def act(data: dict[str, Any]) -> str:
        standards = (data["bath"], data["reference"], data["reference_socket"])
        settings = {name: data[name] for name in form.SETTINGS}
        comparison_runs.start(*standards, form.jobs(), settings, request.user)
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


@requires(Permission.SET_STANDARDS)
def make_reference(request: StaffRequest, pk: int) -> HttpResponse:
    job = get_job(pk)
    try:
        initial = references.from_report(job)
    except Refusal as refusal:
        messages.error(request, refusal.message)
        return redirect(job)
    intro = (
        "These figures are from its report. Add how far it may drift, and until when it is valid."
    )
    form_class = ReferenceThermometerForm if "kind" in initial else StandardSprtForm
    form = form_class(posted(request), initial=initial)
    return equipment_form_page(request, form, title="Use it as a reference", intro=intro)


@requires(Permission.VIEW)
def lot(request: StaffRequest, pk: int) -> HttpResponse:
    order, found = get_object_or_404(Order, pk=pk), []
    for kind, jobs in lots.of(order).items():
        if len(results := [job.analysis.results for job in jobs if job.analysis]) > 1:
            summary = lots.statistics(kind, results)
            found.append(
                summary | {"kind": kind, "jobs": jobs, "chart": _lot_chart(summary["rows"])}
            )
    return render(request, "calibration/lot.html", {"order": order, "lots": found})


def _lot_chart(rows: list[dict[str, Any]]) -> str:
    each = [[row["t90_c"], value] for row in rows for value in row["values"]]
    series = [
        {"label": "Each", "style": "dots", "points": each},
        {"label": "Mean", "style": "line", "points": [[row["t90_c"], row["mean"]] for row in rows]},
    ]
    return charts.scatter_chart(series, "t90 / °C", "Deviation / µV")
