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

# Counted apart, so that getting in by one does not wipe the failures at another.
SIGN_IN, SIGNING, PASSWORD_CHANGE = STAFF_DOORS = ("sign-in", "signing", "password change")
PORTAL = "portal"


def attempt(
    door: str, name: str, is_right: Callable[[], object], owner: models.Model | None
) -> bool:
    """Whether `is_right`; refuses without asking it while the name is locked."""
    now = timezone.now()
    # Counted before it is checked, so that guesses sent together get no extra turns.
    with audit.exclusive():
        Failures.objects.filter(last_at__lt=now - timedelta(minutes=MINUTES)).delete()
        failures, _ = Failures.objects.get_or_create(key=_key(door, name))
        if failures.count >= MOST_FAILURES:
            raise Refusal(
                f"There have been too many failed attempts. Try again in {MINUTES} minutes."
            )
        failures.count, failures.last_at = failures.count + 1, now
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
    """Hashed, since people type passwords there. A database may match "ı" to "I"."""
    return salted_hmac(door, name.upper().casefold(), algorithm="sha256").hexdigest()
