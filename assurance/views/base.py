from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from accounts.access import StaffRequest
from assurance import equipment_tests, guided_tests, parameters
from assurance.methods import catalogue
from assurance.methods.base import Method
from assurance.models import Sitting
from assurance.subjects import OWNERS, Subject
from common import lists
from common.searching import search_page, searched

_SEARCHED = ["title", "note"]
EXPORTED_TRIALS = "day title by findings has_failed is_void note file_name"


def get_subject(pk: int, owner: str = "equipment") -> Subject:
    if owner not in OWNERS:
        raise Http404
    return Subject.of(get_object_or_404(OWNERS[owner], pk=pk))


def get_method(subject: Subject, key: str) -> Method:
    method = catalogue.METHODS.get(key)
    if not (method and method.suits(subject)):
        raise Http404
    return method


def get_parameter(subject: Subject, key: str) -> parameters.Parameter:
    parameter = parameters.PARAMETERS.get(key)
    if parameter is None or parameter not in parameters.of(subject):
        raise Http404
    return parameter


def bench_url(subject: Subject, method: Method) -> str:
    """The address that begins this test on a bench, or "" if no bench can make it."""
    if not guided_tests.benches_for(subject, method).exists():
        return ""
    return reverse("begin_sitting", args=[subject.owner, subject.row.pk, method.key])


def tests_of(request: StaffRequest, subject: Subject) -> dict[str, Any]:
    """The context of assurance/parts/tests.html."""
    return {
        "subject": subject,
        "methods": [
            (method, bench_url(subject, method)) for method in catalogue.for_subject(subject)
        ],
        "sittings": Sitting.objects.filter(**subject.field, is_open=True),
        "page": search_page(request, equipment_tests.of(subject), _SEARCHED),
    }


def exported_tests(request: StaffRequest, subject: Subject) -> HttpResponse:
    return lists.export(
        request, searched(request, equipment_tests.of(subject), _SEARCHED), EXPORTED_TRIALS
    )
