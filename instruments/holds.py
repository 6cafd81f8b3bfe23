"""Putting equipment on hold, and releasing it."""

from collections.abc import Iterable, Sequence
from datetime import date

from django.db.models import Q, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from common.refusals import Conflict, Refusal
from instruments.models import Equipment, Hold


def bearing_on(equipment_ids: Iterable[int]) -> QuerySet[Hold]:
    """The open holds of these, and of the furnaces and baths that they are kept in."""
    ids = list(equipment_ids)
    concerned = Q(equipment__in=ids) | Q(equipment__furnace__cells__in=ids)
    concerned |= Q(equipment__furnace__resistors__in=ids)
    return Hold.objects.filter(concerned, released_at=None).select_related("equipment").distinct()


@audit.exclusive()
def place(hold: Hold, user: User | None = None) -> bool:
    """Whether it is new. One for a failure is not hidden by one for lateness."""
    is_late = hold.doubtful_from is None
    same = Hold.objects.filter(equipment=hold.equipment, cause=hold.cause, released_at=None)
    if (same if is_late else same.filter(reason=hold.reason)).exists():
        return False
    hold.save()
    summary = f"{hold.equipment} put on hold: {hold.reason}"
    audit.record(user, "equipment.held", hold.equipment.as_its_kind(), summary, hold=hold.pk)
    return True


@audit.exclusive()
def release(
    equipment: Equipment, seen: Sequence[int], reason: str, until: date | None, user: User
) -> None:
    """`seen` are the holds that the user was shown."""
    user.require(Permission.RELEASE)
    held = equipment.holds.filter(released_at=None)
    ids = set(held.values_list("pk", flat=True))
    if not ids:
        raise Refusal(f"{equipment} is not on hold.")
    if ids != set(seen):
        raise Conflict("Its holds have changed since you opened the page. Open it again.")
    if not reason.strip():
        raise Refusal("A reason is required.", field="reason")
    held.update(
        released_at=timezone.now(), released_by=user, release_reason=reason, excused_until=until
    )
    summary = f"{equipment} released{f' until {until}' if until else ''}: {reason}"
    audit.record(user, "equipment.released", equipment.as_its_kind(), summary, holds=sorted(ids))
