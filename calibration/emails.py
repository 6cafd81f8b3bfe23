"""What the customer is told by e-mail. Like the status page, it gives no results or reasons."""

from django.template.loader import render_to_string
from django.urls import reverse

from accounts import audit
from accounts.models import Laboratory
from background import mail
from calibration.models import Job

_SUBJECTS = {
    "accepted": "Order accepted",
    "held": "Calibration on hold",
    "rejected": "Thermometer rejected",
    "shipped": "Thermometer shipped",
    "amended": "Report corrected",
    "withdrawn": "Report withdrawn",
}


def may_have_report(job: Job) -> bool:
    """Whether the report may have reached the customer, by shipment or by download."""
    downloads = audit.trail(job.order).filter(action="order.downloaded", details__job=job.pk)
    return bool(job.shipped_on) or downloads.exists()


def tell(job: Job, event: str) -> None:
    """Write to the order's contact about `event`, which is a key of `_SUBJECTS`."""
    if not (order := job.order):
        return
    laboratory = Laboratory.objects.get()
    context = {
        "job": job,
        "order": order,
        "laboratory": laboratory,
        "portal_url": laboratory.url_of(reverse("portal")),
    }
    subject = f"{_SUBJECTS[event]}: order {order}, serial number {job.thermometer.serial_number}"
    mail.write(order.contact_email, subject, render_to_string(f"mail/{event}.txt", context), order)
