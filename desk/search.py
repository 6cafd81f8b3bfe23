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

_MOST = 10  # hits of each kind


class Hit(NamedTuple):
    url: str
    title: str
    detail: str = ""


@requires(Permission.VIEW)
def search(request: StaffRequest) -> HttpResponse:
    asked = request.GET.get("q", "").replace("\0", " ").strip()
    by_kind = _hits(request, asked) if asked else {}
    all_hits = [hit for hits in by_kind.values() for hit in hits]
    if len(all_hits) == 1:
        return redirect(all_hits[0].url)
    groups = [(name, hits[:_MOST], len(hits) > _MOST) for name, hits in by_kind.items() if hits]
    return render(request, "desk/search.html", {"asked": asked, "groups": groups})


def _hits(request: StaffRequest, asked: str) -> dict[str, list[Hit]]:
    def matching(rows: QuerySet[Any], *fields: str) -> list[Any]:
        """The newest matches. Whatever has exactly the text that was asked for comes first."""

        def is_exact(row: Any) -> bool:
            return any(getattr(row, field).upper() == asked.upper() for field in fields)

        matches = list(newest(searched(request, rows, fields), _MOST + 1))
        if len(matches) > _MOST:
            # An exact match may be older than all of these.
            exact = Q(*[(f"{field}__iexact", asked[:200]) for field in fields], _connector=Q.OR)
            exact_matches = searched(request, rows.filter(exact), fields)[:_MOST]
            matches = list(dict.fromkeys([*exact_matches, *matches]))
        return sorted(matches, key=lambda row: not is_exact(row))

    number = re.fullmatch(r"job ?([0-9]{1,9})", asked, re.IGNORECASE)
    jobs = Job.objects.filter(pk=number[1]) if number else []
    identity = ("lab_id", "serial_number", "manufacturer", "model")
    reports = Document.objects.exclude(number="").prefetch_related("job__thermometer")
    decisions = CertificateDecision.objects.select_related("certificate").order_by("-id")
    return {
        "Jobs": [Hit(job.get_absolute_url(), str(job), str(job.thermometer)) for job in jobs],
        "Thermometers": [
            Hit(thermometer.get_absolute_url(), thermometer.lab_id, str(thermometer))
            for thermometer in matching(Thermometer.objects.all(), *identity)
        ],
        "Reports": [
            Hit(report.job.get_absolute_url(), str(report), str(report.job.thermometer))
            for report in matching(reports, "number")
        ]
        + [
            Hit(decision.certificate.get_absolute_url(), decision.number)
            for decision in matching(decisions, "number")
        ],
        "Orders": [
            Hit(order.get_absolute_url(), order.number, order.customer.name)
            for order in matching(Order.objects.prefetch_related("customer"), "number")
        ],
        "Customers": [
            Hit(customer.get_absolute_url(), customer.name)
            for customer in matching(Customer.objects.all(), "name")
        ],
        "Equipment": [
            Hit(equipment.get_absolute_url(), equipment.name, equipment.serial_number)
            for equipment in matching(Equipment.objects.all(), "name", "serial_number")
        ],
    }
