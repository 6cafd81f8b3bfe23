"""Putting equipment on hold, and releasing it."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Conflict, Refusal
from instruments.models import Equipment, Hold, Resistor
from instruments.models.connected import bridges


def bearing_on(equipment_ids: Iterable[int]) -> QuerySet[Hold]:
    """The open holds of this equipment, and of the furnaces and baths that it is kept in."""
    return concerning(equipment_ids).filter(released_at=None)


def concerning(equipment_ids: Iterable[int]) -> QuerySet[Hold]:
    """All holds, open or released, of this equipment and of the furnaces and baths it is in."""
    ids = list(equipment_ids)
    concerned = Q(equipment__in=ids) | Q(equipment__furnace__cells__in=ids)
    concerned |= Q(equipment__furnace__resistors__in=ids)
    return Hold.objects.filter(concerned).select_related("equipment").distinct()


@audit.exclusive()
def place(hold: Hold, user: User | None = None) -> bool:
    """Save the hold unless the same one is open already. Returns whether it was saved."""
    same = Hold.objects.filter(equipment=hold.equipment, cause=hold.cause, released_at=None)
    if same.filter(url=hold.url).exists():
        return False
    # The same reason with newer evidence is the same hold, which then links to that evidence.
    if same.filter(reason=hold.reason).update(url=hold.url):
        return False
    hold.save()
    summary = f"{hold.equipment} put on hold: {hold.reason}"
    audit.record(user, "equipment.held", hold.equipment.as_its_kind(), summary, hold=hold.pk)
    return True


@audit.exclusive()
def release(
    equipment: Equipment, seen: Sequence[int], reason: str, excused: Mapping[str, date], user: User
) -> None:
    """`seen` are the holds that the user was shown. `excused` gives the causes that are not
    put right, each with the last day of its release.
    """
    user.require(Permission.RELEASE)
    held = equipment.holds.filter(released_at=None)
    ids = set(held.values_list("pk", flat=True))
    if not ids:
        raise Refusal(f"{equipment} is not on hold.")
    if ids != set(seen):
        raise Conflict("Its holds have changed since you opened the page. Open it again.")
    if not reason.strip():
        raise Refusal("A reason is required.", field="reason")
    for cause, day in excused.items():
        held.filter(cause=cause).update(excused_until=day)
    held.update(released_at=timezone.now(), released_by=user, release_reason=reason)
    until = f" until {min(excused.values())}" if excused else ""
    summary = f"{equipment} released{until}: {reason}"
    audit.record(user, "equipment.released", equipment.as_its_kind(), summary, holds=sorted(ids))


def of_kind(kind: str) -> QuerySet[Hold]:
    """The open holds that bear on any "bridge" or "resistor" in service. A measurement that
    names none may have used any of them.
    """
    rows = bridges().exclude(instrument__simulated=True) if kind == "bridge" else Resistor.objects
    return bearing_on(rows.filter(in_service=True).values_list("pk", flat=True))
