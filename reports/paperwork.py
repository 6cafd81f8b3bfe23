"""The papers that go with a job. They are printed from the records as they stand, and not stored.

Each public function returns the context of its template in `reports/layout/templates`.
"""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any, TypedDict

from django.urls import reverse
from django.utils import timezone

from accounts.models import Laboratory
from calibration.models import Customer, Job, Order, Outcome, SpecialTest
from calibration.models.orders import PORTAL_OPEN_DAYS
from common import qr
from common.refusals import Refusal
from reports import particulars
from reports.content import assembly
from reports.models import Document


def acceptance_form(order: Order, password: str, site: str) -> dict[str, Any]:
    """The form of NIST SP 250-81 section 3.7. It may show the password, so it is never stored."""
    laboratory = Laboratory.objects.get()
    our_contact = (laboratory.contact_name or laboratory.name, laboratory.email, laboratory.phone)
    return {
        **_heading("acceptance_form.html", order.customer, order),
        **_fees(list(order.jobs.exclude(outcome=Outcome.CANCELLED).order_by("id")), order),
        "received_on": str(order.received_on),
        "estimated_completion": str(order.estimated_completion or ""),
        "our_contact": ", ".join(filter(None, our_contact)),
        "portal_url": laboratory.url_of(reverse("portal"), site),
        "username": order.portal_username,
        "password": password,
        "open_days": PORTAL_OPEN_DAYS,
    }


def fee_statement(job: Job) -> dict[str, Any]:
    """The fees of the job's whole order."""
    jobs = list(job.order.jobs.order_by("id")) if job.order else [job]
    return {
        **_heading("fee_statement.html", job.customer, job.order),
        **_fees([other for other in jobs if other.outcome], job.order),
        "unfinished": [str(other.thermometer) for other in jobs if not other.outcome],
    }


def packing_list(job: Job) -> dict[str, Any]:
    order = job.order
    shipping = {
        "Carrier": job.carrier or (order.shipping_method if order else ""),
        "Account": order.shipping_account if order else "",
        "Insurance": order.insurance if order else "",
        "Shipped on": str(job.shipped_on or ""),
        "Tracking number": job.tracking_number,
    }
    return {
        **_heading("packing_list.html", job.customer, order),
        "lab_id": job.thermometer.lab_id,
        "ship_to": order.ship_to if order else f"{job.customer}\n{job.customer.address}",
        "shipping": [(name, value) for name, value in shipping.items() if value],
        "items": [f"Thermometer, {job.thermometer}", *_enclosed(job)],
    }


def label(job: Job, url: str) -> dict[str, Any]:
    thermometer = job.thermometer
    service_code = job.service.code if job.service else ""
    return {
        "template": "label.html",
        "lab_id": thermometer.lab_id,
        "lines": [
            f"{thermometer.manufacturer} {thermometer.model}",
            f"s/n {thermometer.serial_number}",
            job.customer.name,
            f"{job} · {service_code}" if service_code else str(job),
        ],
        "qr": qr.svg(url),
    }


def _enclosed(job: Job) -> list[str]:
    """The documents that go with the thermometer. After shipment, the report that went with it."""
    documents = job.documents.exclude(kind=Document.Kind.DRAFT)
    if not job.closed_at or job.outcome != Outcome.APPROVED:
        return [str(document) for document in documents if document.standing == "issued"]
    shipped = documents.filter(created_at__lte=job.closed_at).first()
    if shipped is None:
        return []
    if shipped.standing == "issued":
        return [str(shipped)]
    return [f"{shipped} (since {shipped.standing})"]


def letterhead() -> dict[str, Any]:
    laboratory = particulars.of_laboratory()
    with suppress(Refusal):  # a lost logo need not hold up a shipment
        return assembly.letterhead(laboratory)
    return {"laboratory": laboratory}


def _heading(template: str, customer: Customer, order: Order | None) -> dict[str, Any]:
    return {
        **letterhead(),
        "template": template,
        "simulated": Laboratory.objects.get().is_demonstration,
        "day": str(timezone.localdate()),
        "customer": {"name": customer.name, "address": customer.address},
        "order": order.number if order else "",
        "contact": order.contact_name if order else "",
    }


class _FeeLine(TypedDict):
    thermometer: str  # or the item of a special test
    service: str
    fee: str


def _fees(jobs: Sequence[Job], order: Order | None) -> dict[str, Any]:
    tests = list(order.special_tests.filter(cancel_reason="").order_by("id")) if order else []
    charged: list[Job | SpecialTest] = [*(job for job in jobs if job.fee_code), *tests]
    lines = [
        _FeeLine(
            thermometer=str(job.thermometer),
            service=_charged_for(job),
            fee=_fee(job) if job.fee_code else "no charge",
        )
        for job in jobs
    ]
    lines += [
        _FeeLine(thermometer=str(test), service=test.wanted, fee=_fee(test)) for test in tests
    ]
    total = sum((work.fee or 0 for work in charged), Decimal(0))
    return {
        "currency": Laboratory.objects.get().currency,
        "fees": lines,
        "total": f"{total:.2f}",
        "is_priced": all(work.fee is not None for work in charged),
    }


def _charged_for(job: Job) -> str:
    if job.outcome in (Outcome.REJECTED, Outcome.CANCELLED):
        return f"{job.fee_code} {job.get_outcome_display()}".strip()
    return f"{job.fee_code} {job.ordered_service.name}"


def _fee(work: Job | SpecialTest) -> str:
    return "to be agreed" if work.fee is None else f"{work.fee:.2f}"
