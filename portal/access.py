"""A customer's way in: one username and password for one order (NIST SP 250-81 section 3.7)."""

from datetime import timedelta

from django.contrib.auth.hashers import check_password, make_password
from django.http import HttpRequest
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts import lockout
from accounts.idle import PORTAL_SESSION_KEY
from calibration.models import Order
from calibration.models.orders import PORTAL_OPEN_DAYS
from common.refusals import Refusal


def sign_in(request: HttpRequest, username: str, password: str) -> None:
    order = Order.objects.filter(portal_username=username.lower()).first()

    def is_right() -> bool:
        if order is None:
            make_password(password)  # so that an unknown name takes as long as a wrong password
            return False
        return check_password(password, order.portal_password)

    if not lockout.attempt(lockout.PORTAL, username, is_right, order) or order is None:
        raise Refusal("That username and password do not match.")
    if _has_closed(order):
        raise Refusal(
            f"This order was completed more than {PORTAL_OPEN_DAYS} days ago, "
            "so its status page is closed."
        )
    request.session.cycle_key()
    request.session[PORTAL_SESSION_KEY] = [order.pk, _fingerprint(order)]


def sign_out(request: HttpRequest) -> None:
    request.session.pop(PORTAL_SESSION_KEY, None)


def signed_in_order(request: HttpRequest) -> Order | None:
    pk, fingerprint = request.session.get(PORTAL_SESSION_KEY, (None, None))
    order = Order.objects.filter(pk=pk).first()
    if order is None or fingerprint != _fingerprint(order) or _has_closed(order):
        return None
    return order


def _fingerprint(order: Order) -> str:
    """A hash of the password for the session to keep, so that a new password ends old sessions."""
    return salted_hmac("portal", order.portal_password, algorithm="sha256").hexdigest()


def _has_closed(order: Order) -> bool:
    """Whether the order has work, and all of it was closed more than `PORTAL_OPEN_DAYS` ago."""
    closing_times = [job.closed_at for job in order.jobs.all()]
    closing_times += [test.closed_at for test in order.special_tests.all()]
    if not closing_times:
        return False
    cutoff = timezone.now() - timedelta(days=PORTAL_OPEN_DAYS)
    return all(closed_at is not None and closed_at < cutoff for closed_at in closing_times)
