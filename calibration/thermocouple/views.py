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
from calibration.observations.views import course_or_404, expect_choices
from calibration.thermocouple import bench, lots, workflow
from calibration.thermocouple.course import FIRST_ANNEAL, ThermocoupleCourse
from calibration.thermocouple.forms import AnnealForm, EmfForm
from calibration.views.base import job_page
from common import charts
from common.pages import form_page, posted, refusal_as_message
from instruments.models import CheckThermocouple, EmfBench


@requires(Permission.WORK)
def record_anneal(request: StaffRequest, pk: int) -> HttpResponse:
    course, form = course_or_404(pk, ThermocoupleCourse), AnnealForm(posted(request))
    if course.anneal_due != FIRST_ANNEAL:
        del form.fields["hot_h"]

    def verb(data: dict[str, Any]) -> None:
        hours, source = (data.get("hot_h"), data["overnight_h"]), Source(data["measured_on"])
        workflow.record_anneal(course.job, *hours, data["departure"], source, request.user)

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
    point = next(iter(course.pending), "Ice")
    form = EmfForm(posted(request), request.FILES or None, point=point)

    def verb(data: dict[str, Any]) -> None:
        source, cell = form.source("voltmeter"), data.get("cell")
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
        values = (data["cell"], data["emf_mv"], data["junction_c"], form.source("voltmeter"))
        workflow.record_check(check, *values, request.user)
        messages.success(request, "Recorded. It goes on its chart.")
        return reverse("assurance_of", args=[pk])

    title, back = f"{check} at {check.point}", check.get_absolute_url()
    return form_page(request, form, act, title=title, submit="Record it", back=back)


@requires(Permission.WORK)
def measure_emf(request: StaffRequest) -> HttpResponse:
    sockets = {
        f"{b.pk}/{port}": (b, port) for b in EmfBench.objects.all() for port in b.port_numbers
    }
    if socket := sockets.get(request.POST.get("socket", "")):
        with refusal_as_message(request):
            bench.start(*socket, request.POST.get("step", ""), request.user)
    elif request.method == "POST":
        messages.error(request, "Choose the port that the thermocouple is wired to.")
    return redirect("bench")


@requires(Permission.VIEW)
def lot(request: StaffRequest, pk: int) -> HttpResponse:
    order, found = get_object_or_404(Order, pk=pk), []
    for kind, jobs in lots.of(order).items():
        if len(results := [job.analysis.results for job in jobs if job.analysis]) > 1:
            summary = lots.statistics(kind, results)
            found.append(
                summary | {"kind": kind, "jobs": jobs, "chart": _lot_chart(summary["rows"])}
            )
    return render(request, "calibration/thermocouple/lot.html", {"order": order, "lots": found})


def _lot_chart(rows: list[dict[str, Any]]) -> str:
    each = [[row["t90_c"], value] for row in rows for value in row["values"]]
    series = [
        {"label": "Each", "style": "dots", "points": each},
        {"label": "Mean", "style": "line", "points": [[row["t90_c"], row["mean"]] for row in rows]},
    ]
    return charts.scatter_chart(series, "t90 / °C", "Deviation / µV")
