"""The pages of a thermocouple at fixed points."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Order
from calibration.observations import recording
from calibration.observations.recording import Source
from calibration.observations.sockets import sockets_on
from calibration.observations.views import course_or_404, expect_choices
from calibration.thermocouple import bench, lots, workflow
from calibration.thermocouple.analysis import ICE
from calibration.thermocouple.course import FIRST_ANNEAL, ThermocoupleCourse
from calibration.thermocouple.forms import AnnealForm, EmfForm
from calibration.thermocouple.types import results_of
from calibration.views.base import job_page
from common import charts
from common.pages import form_page, posted, refusal_as_message
from instruments.models import CheckThermocouple, EmfBench


@requires(Permission.WORK)
def record_anneal(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ThermocoupleCourse)
    form = AnnealForm(posted(request))
    if course.anneal_due != FIRST_ANNEAL:
        del form.fields["hot_h"]

    def verb(data: dict[str, Any]) -> None:
        workflow.record_anneal(
            course.job,
            data.get("hot_h"),
            data["overnight_h"],
            data["departure"],
            Source(data["measured_on"]),
            request.user,
        )

    return job_page(
        request,
        course.job,
        form,
        verb,
        guard=lambda: workflow.expect_anneal(course.job),
        title="Record the anneal",
        intro="In air, at the fullest immersion that the furnace allows.",
        submit="Record it",
    )


@requires(Permission.WORK)
def record_emf(request: StaffRequest, pk: int) -> HttpResponse:
    course = course_or_404(pk, ThermocoupleCourse)
    point = course.pending[0] if course.pending else ICE
    form = EmfForm(posted(request), request.FILES or None, point=point)

    def verb(data: dict[str, Any]) -> None:
        source = form.source("voltmeter")
        cell = data.get("cell")
        rows = form.rows(source)
        workflow.record_emf(course.job, cell, rows, data["junction_c"], source, request.user)

    def guard() -> None:
        recording.expect_unscanned(workflow.expect_emf(course.job))
        expect_choices(form, "voltmeter", "cell")

    return job_page(
        request, course.job, form, verb, guard=guard, title=f"Record {point}", submit="Record it"
    )


@requires(Permission.WORK)
def record_check_emf(request: StaffRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(CheckThermocouple, pk=pk)
    form = EmfForm(posted(request), point=check.point, is_profile=False)

    def act(data: dict[str, Any]) -> str:
        source = form.source("voltmeter")
        workflow.record_check(
            check, data["cell"], data["emf_mv"], data["junction_c"], source, request.user
        )
        messages.success(request, "Recorded. It goes on its chart.")
        return reverse("assurance_of", args=[pk])

    title = f"{check} at {check.point}"
    back = check.get_absolute_url()
    return form_page(request, form, act, title=title, submit="Record it", back=back)


@requires(Permission.WORK)
def measure_emf(request: StaffRequest) -> HttpResponse:
    ports = {socket.key: socket for socket in sockets_on(EmfBench.objects.all())}
    if socket := ports.get(request.POST.get("socket", "")):
        assert isinstance(socket.bench, EmfBench), "no other kind was listed"
        with refusal_as_message(request):
            bench.start(socket.bench, socket.port, request.POST.get("step", ""), request.user)
    elif request.method == "POST":
        messages.error(request, "Choose the port that the thermocouple is wired to.")
    return redirect("bench")


@requires(Permission.VIEW)
def lot(request: StaffRequest, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    shown = []
    for kind, jobs in lots.of(order).items():
        results = [results_of(job.analysis) for job in jobs if job.analysis]
        if len(results) > 1:
            statistics = lots.statistics(kind, results)
            chart = _lot_chart(statistics["rows"])
            shown.append({**statistics, "kind": kind, "jobs": jobs, "chart": chart})
    return render(request, "calibration/thermocouple/lot.html", {"order": order, "lots": shown})


def _lot_chart(rows: list[lots.LotRow]) -> str:
    deviations = [[row["t90_c"], value] for row in rows for value in row["values"]]
    means = [[row["t90_c"], row["mean"]] for row in rows]
    series = [
        {"label": "Each", "style": "dots", "points": deviations},
        {"label": "Mean", "style": "line", "points": means},
    ]
    return charts.scatter_chart(series, "t90 / °C", "Deviation / µV")
