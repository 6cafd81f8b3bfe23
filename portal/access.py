"""A customer's way in: one username and password for one order (NIST SP 250-81 section 3.7)."""

from datetime import timedelta

from django.contrib.auth.hashers import check_password, make_password
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from calibration.models import Order
from common.refusals import Refusal

OPEN_AFTER_COMPLETION = timedelta(days=60)
_SESSION_KEY = "portal"


def sign_in(request: HttpRequest, username: str, password: str) -> None:
    order = Order.objects.filter(portal_username=username.lower()).first()
    if order is None:
        make_password(password)  # takes as long as a wrong password does
    if order is None or not check_password(password, order.portal_password):
        raise Refusal("That username and password do not match.")
    if _has_closed(order):
        raise Refusal(
            f"This order was completed more than {OPEN_AFTER_COMPLETION.days} days ago, "
            "so its status page is closed."
        )
    request.session.cycle_key()
    request.session[_SESSION_KEY] = [order.pk, _fingerprint(order)]


def sign_out(request: HttpRequest) -> None:
    request.session.pop(_SESSION_KEY, None)


def signed_in_order(request: HttpRequest) -> Order | None:
    pk, fingerprint = request.session.get(_SESSION_KEY, (None, None))
    order = Order.objects.filter(pk=pk).first()
    return (
        order if order and fingerprint == _fingerprint(order) and not _has_closed(order) else None
    )


def _fingerprint(order: Order) -> str:
    """Replacing the password ends the sessions that used the old one."""
    return salted_hmac("portal", order.portal_password, algorithm="sha256").hexdigest()


def _has_closed(order: Order) -> bool:
    closings = list(order.jobs.values_list("closed_at", flat=True))
    cutoff = timezone.now() - OPEN_AFTER_COMPLETION
    return bool(closings) and all(each is not None and each < cutoff for each in closings)
