"""Slows the guessing of passwords and codes. A name that does not exist is treated as one that
does, so that neither the answer nor the lock tells them apart.
"""

from collections.abc import Callable
from datetime import timedelta

from django.db import models
from django.utils import timezone
from django.utils.crypto import salted_hmac

from accounts import audit
from accounts.models import Failures
from common.refusals import Refusal

MOST_FAILURES = 5
MINUTES = 15

# A door is a place where a password is asked for. Each counts its own failures, so that getting in
# by one does not wipe the failures at another.
SIGN_IN = "sign-in"
SIGNING = "signing"
PASSWORD_CHANGE = "password change"
STAFF_DOORS = (SIGN_IN, SIGNING, PASSWORD_CHANGE)
PORTAL = "portal"


def attempt(
    door: str, name: str, is_right: Callable[[], object], owner: models.Model | None
) -> bool:
    """Count one attempt at `door` under `name`, and return whether `is_right` accepts it.

    While the name is locked, this refuses without calling `is_right`. `owner` is the user or order
    that has the name, if any does; a lock is noted in its audit trail.
    """
    now = timezone.now()
    # The attempt is counted before it is checked, so that guesses sent together get no extra turns.
    with audit.exclusive():
        Failures.objects.filter(last_at__lt=now - timedelta(minutes=MINUTES)).delete()
        failures, _ = Failures.objects.get_or_create(key=_key(door, name))
        if failures.count >= MOST_FAILURES:
            raise Refusal(
                f"There have been too many failed attempts. Try again in {MINUTES} minutes."
            )
        failures.count += 1
        failures.last_at = now
        failures.save()
    if is_right():
        clear(name, door)
        return True
    if failures.count == MOST_FAILURES and owner:
        summary = f"Locked out of {door} for {MINUTES} minutes after repeated failures: {owner}"
        audit.record(None, "access.locked", owner, summary)
    return False


def clear(name: str, *doors: str) -> None:
    Failures.objects.filter(key__in=[_key(door, name) for door in doors]).delete()


def is_locked(name: str, *doors: str) -> bool:
    return Failures.objects.filter(
        key__in=[_key(door, name) for door in doors],
        count__gte=MOST_FAILURES,
        last_at__gte=timezone.now() - timedelta(minutes=MINUTES),
    ).exists()


def _key(door: str, name: str) -> str:
    """A hash of the name, since people type passwords into a username's field by mistake.

    The name is put in upper case before it is folded, because a database may match "ı" to "I".
    """
    return salted_hmac(door, name.upper().casefold(), algorithm="sha256").hexdigest()
