"""The page on which one thing is done to a job, or to another record."""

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


def action_page(
    request: StaffRequest,
    form: forms.BaseForm,
    verb: Callable[[dict[str, Any]], object],
    *,
    back: str,
    **options: Any,
) -> HttpResponse:
    """A `form_page` that goes to the address `back`, both after `verb` and on cancelling."""

    def act(data: dict[str, Any]) -> str:
        verb(data)
        return back

    return form_page(request, form, act, back=back, **options)


def job_page(
    request: StaffRequest,
    job: Job,
    form: forms.BaseForm,
    verb: Callable[[dict[str, Any]], object],
    **options: Any,
) -> HttpResponse:
    """An `action_page` that changes a job, and returns to it."""
    back = job.get_absolute_url()
    return action_page(request, form, verb, back=back, subject=job, job=job, **options)
