"""The papers round a job: printed on request from the records as they stand, and not stored."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from typing import Any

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
    """NIST SP 250-81 section 3.7. With its password, it must be kept nowhere."""
    laboratory = Laboratory.objects.get()
    ours = (laboratory.contact_name or laboratory.name, laboratory.email, laboratory.phone)
    return {
        **_heading("acceptance_form.html", order.customer, order),
        **_fees(list(order.jobs.exclude(outcome=Outcome.CANCELLED).order_by("id")), order),
        "received_on": str(order.received_on),
        "estimated_completion": str(order.estimated_completion or ""),
        "our_contact": ", ".join(filter(None, ours)),
        "portal_url": laboratory.url_of(reverse("portal"), site),
        "username": order.portal_username,
        "password": password,
        "open_days": PORTAL_OPEN_DAYS,
    }


def fee_statement(job: Job) -> dict[str, Any]:
    """For the whole of the job's order."""
    jobs = list(job.order.jobs.order_by("id")) if job.order else [job]
    return {
        **_heading("fee_statement.html", job.customer, job.order),
        **_fees([each for each in jobs if each.outcome], job.order),
        "unfinished": [str(each.thermometer) for each in jobs if not each.outcome],
    }


def packing_list(job: Job) -> dict[str, Any]:
    order = job.order
    shipping = {
        "Carrier": job.carrier or (order and order.shipping_method),
        "Account": order and order.shipping_account,
        "Insurance": order and order.insurance,
        "Shipped on": job.shipped_on and str(job.shipped_on),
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
    return {
        "template": "label.html",
        "lab_id": thermometer.lab_id,
        "lines": [
            f"{thermometer.manufacturer} {thermometer.model}",
            f"s/n {thermometer.serial_number}",
            job.customer.name,
            " · ".join(str(each) for each in (job, job.service and job.service.code) if each),
        ],
        "qr": qr.svg(url),
    }


def _enclosed(job: Job) -> list[str]:
    """Once it has been shipped, what went with it then."""
    documents = job.documents.exclude(kind=Document.Kind.DRAFT)
    if not job.closed_at or job.outcome != Outcome.APPROVED:
        return [str(each) for each in documents if each.standing == "issued"]
    return [
        str(each) if each.standing == "issued" else f"{each} (since {each.standing})"
        for each in documents.filter(created_at__lte=job.closed_at)[:1]
    ]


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


def _fees(jobs: Sequence[Job], order: Order | None) -> dict[str, Any]:
    tests = list(order.special_tests.filter(cancel_reason="").order_by("id")) if order else []
    charged: list[Job | SpecialTest] = [*(job for job in jobs if job.fee_code), *tests]
    lines = [(job.thermometer, _charged_for(job), job) for job in jobs]
    return {
        "currency": Laboratory.objects.get().currency,
        "fees": [
            {"thermometer": str(item), "service": service, "fee": _fee(each, each in charged)}
            for item, service, each in [*lines, *((each, each.wanted, each) for each in tests)]
        ],
        "total": f"{sum((each.fee or 0 for each in charged), Decimal(0)):.2f}",
        "is_priced": all(each.fee is not None for each in charged),
    }


def _charged_for(job: Job) -> str:
    if job.outcome in (Outcome.REJECTED, Outcome.CANCELLED):
        return f"{job.fee_code} {job.get_outcome_display()}".strip()
    return f"{job.fee_code} {job.ordered_service.name}"


def _fee(work: Any, is_charged: bool) -> str:
    if not is_charged:
        return "no charge"
    return "to be agreed" if work.fee is None else f"{work.fee:.2f}"
