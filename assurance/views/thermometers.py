"""A job's thermometer: its tests, its past, and its place among others."""

from django.http import HttpResponse
from django.shortcuts import render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from assurance import trends
from assurance.views.base import exported_tests, get_subject, tests_of
from common import charts, lists


@requires(Permission.VIEW)
def of_job(request: StaffRequest, pk: int) -> HttpResponse:
    subject = get_subject(pk, "job")
    job = subject.row
    if lists.wants_export(request):
        return exported_tests(request, subject)
    context = tests_of(request, subject) | {
        "job": job,
        "places": [
            (place, charts.scatter_chart(**place.plot) if place.plot else None)
            for place in trends.population(job)
        ],
        "least": trends.LEAST_POPULATION,
    }
    if job.is_decided or not job.arrived_on:
        context["methods"] = []
    return render(request, "assurance/job.html", context)
