"""A customer's cell or bridge, from its order to its return (SP 250-81 section 3.9)."""

from datetime import date

from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from assurance.models import Trial
from calibration.models import SpecialTest
from calibration.workflow.transition import require_text
from common.refusals import Refusal
from reports import certificates

# The fields that a test's results were worked out with.
_FIXED_ONCE_TESTED = ("kind", "point", "immersion_cm", "pressure_kpa", "arrived_on")


@audit.exclusive()
def save(test: SpecialTest, user: User) -> None:
    if test.pk and Trial.objects.filter(special_test=test, voiding=None).exists():
        stored = SpecialTest.objects.get(pk=test.pk)
        for name in _FIXED_ONCE_TESTED:
            if getattr(stored, name) != getattr(test, name):
                raise Refusal("Its tests rest on this. They must be made void first.", field=name)
    audit.save(test, user, Permission.WORK)


def expect_shippable(test: SpecialTest) -> None:
    if test.closed_at or not test.arrived_on:
        raise Refusal(f"It is not in the laboratory: {test.status.lower()}.")
    if not (test.cancel_reason or certificates.current(test)):
        raise Refusal("Nothing ships until its report is issued, or its tests are cancelled.")


@audit.exclusive()
def ship(
    test: SpecialTest, shipped_on: date, carrier: str, tracking_number: str, user: User
) -> None:
    user.require(Permission.WORK)
    audit.claim(test)
    expect_shippable(test)
    last = Trial.objects.filter(special_test=test).first()
    earliest = last.day if last else test.arrived_on
    if earliest and shipped_on < earliest:
        raise Refusal(f"It was still here on {earliest}.", field="shipped_on")
    test.shipped_on = shipped_on
    test.closed_at = timezone.now()
    test.carrier = require_text(carrier, "The carrier", "carrier")
    test.tracking_number = tracking_number
    test.save()
    audit.record(user, "specialtest.shipped", test, f"Shipped on {shipped_on} by {carrier}")


def expect_cancellable(test: SpecialTest) -> None:
    if test.closed_at or test.cancel_reason:
        raise Refusal(f"It is too late: {test.status.lower()}.")
    if any(
        certificate.standing in ("issued", "being signed")
        for certificate in test.certificates.all()
    ):
        raise Refusal("A signatory must first withdraw its report.")


@audit.exclusive()
def cancel(test: SpecialTest, reason: str, user: User) -> None:
    user.require(Permission.INTERRUPT)
    audit.claim(test)
    expect_cancellable(test)
    test.cancel_reason = require_text(reason)
    test.closed_at = None if test.arrived_on else timezone.now()
    test.save()
    audit.record(user, "specialtest.cancelled", test, f"Cancelled: {reason}")
