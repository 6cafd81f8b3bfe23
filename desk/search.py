"""The one search box."""

import re
from typing import Any, NamedTuple

from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import redirect, render

from accounts.access import StaffRequest, requires
from accounts.roles import Permission
from calibration.models import Customer, Job, Order, Thermometer
from common.searching import newest, searched
from instruments.models import Equipment
from reports.models import CertificateDecision, Document

_MOST = 10  # of each kind


class Hit(NamedTuple):
    url: str
    title: str
    detail: str = ""


@requires(Permission.VIEW)
def search(request: StaffRequest) -> HttpResponse:
    asked = request.GET.get("q", "").replace("\0", " ").strip()
    found = {name: hits for name, hits in _hits(request, asked).items() if hits} if asked else {}
    if len(every := [hit for hits in found.values() for hit in hits]) == 1:
        return redirect(every[0].url)
    groups = [(name, hits[:_MOST], len(hits) > _MOST) for name, hits in found.items()]
    return render(request, "desk/search.html", {"asked": asked, "groups": groups})


def _hits(request: StaffRequest, asked: str) -> dict[str, list[Hit]]:
    def some(rows: QuerySet[Any], *fields: str) -> list[Any]:
        """Whatever has exactly that text comes first."""
        found = list(newest(searched(request, rows, fields), _MOST + 1))
        if len(found) > _MOST:
            exact = Q(*[(f"{each}__iexact", asked[:200]) for each in fields], _connector=Q.OR)
            found = list(
                dict.fromkeys([*searched(request, rows.filter(exact), fields)[:_MOST], *found])
            )
        return sorted(
            found, key=lambda row: asked.upper() not in (getattr(row, f).upper() for f in fields)
        )

    number = re.fullmatch(r"job ?([0-9]{1,9})", asked, re.IGNORECASE)
    jobs = Job.objects.filter(pk=number[1]) if number else []
    identity = ("lab_id", "serial_number", "manufacturer", "model")
    reports = Document.objects.exclude(number="").prefetch_related("job__thermometer")
    decisions = CertificateDecision.objects.select_related("certificate").order_by("-id")
    return {
        "Jobs": [Hit(j.get_absolute_url(), str(j), str(j.thermometer)) for j in jobs],
        "Thermometers": [
            Hit(each.get_absolute_url(), each.lab_id, str(each))
            for each in some(Thermometer.objects.all(), *identity)
        ],
        "Reports": [
            Hit(each.job.get_absolute_url(), str(each), str(each.job.thermometer))
            for each in some(reports, "number")
        ]
        + [
            Hit(each.certificate.get_absolute_url(), each.number)
            for each in some(decisions, "number")
        ],
        "Orders": [
            Hit(each.get_absolute_url(), each.number, each.customer.name)
            for each in some(Order.objects.prefetch_related("customer"), "number")
        ],
        "Customers": [
            Hit(each.get_absolute_url(), each.name) for each in some(Customer.objects.all(), "name")
        ],
        "Equipment": [
            Hit(each.get_absolute_url(), each.name, each.serial_number)
            for each in some(Equipment.objects.all(), "name", "serial_number")
        ],
    }
