"""The page on which one thing is done to a job."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from accounts.access import StaffRequest
from calibration.models import Job
from common.pages import form_page


def get_job(pk: int) -> Job:
    return get_object_or_404(Job.objects.select_related("thermometer", "customer"), pk=pk)


def job_page(
    request: StaffRequest,
    job: Job,
    form: forms.BaseForm,
    verb: Callable[[dict[str, Any]], object],
    **options: Any,
) -> HttpResponse:
    """A `form_page` that returns to the job."""

    def act(data: dict[str, Any]) -> str:
        verb(data)
        return job.get_absolute_url()

    return form_page(
        request, form, act, subject=job, job=job, back=job.get_absolute_url(), **options
    )
