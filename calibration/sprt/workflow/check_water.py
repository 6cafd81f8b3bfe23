"""The check SPRT at the water point after its plateau, which gives its W (SP 250-81 6.6.1)."""

from datetime import timedelta

from django.db.models import Exists, OuterRef, QuerySet
from django.utils import timezone

from accounts import audit
from accounts.models import User
from accounts.roles import Permission
from background import queue
from calibration.models import Measurement, Plateau
from calibration.sprt.workflow import plateaus
from calibration.sprt.workflow.entries import Entry
from common.refusals import Refusal

WAITED_FOR = timedelta(days=14)
_WATER = Measurement.Purpose.CHECK_WATER


def closed() -> QuerySet[Plateau]:
    return Plateau.objects.filter(state__in=(Plateau.State.ACCEPTED, Plateau.State.FAILED))


def owing() -> QuerySet[Plateau]:
    """The closed plateaus whose check SPRT can still give its R(TPW), having been on no other
    plateau since.
    """
    later = Plateau.objects.filter(check_sprt=OuterRef("check_sprt"), pk__gt=OuterRef("pk"))
    recent = closed().filter(closed_at__gt=timezone.now() - WAITED_FOR, check_sprt__in_service=True)
    return recent.exclude(measurements__purpose=_WATER).exclude(Exists(later))


def _last_water(plateau: Plateau) -> Measurement | None:
    water_points = Measurement.objects.filter(
        purpose=_WATER, plateau__check_sprt=plateau.check_sprt_id
    )
    return water_points.filter(plateau__lte=plateau.pk).order_by("plateau").last()


def expect_owing(plateau: Plateau) -> None:
    if not owing().filter(pk=plateau.pk).exists():
        raise Refusal(
            f"The water point of {plateau.check_sprt} is taken once, within {WAITED_FOR.days} days "
            "of the plateau's closing, and before its next plateau."
        )


@audit.exclusive()
def record(plateau: Plateau, entry: Entry, user: User) -> Measurement:
    user.require(Permission.WORK)
    expect_owing(plateau)
    if entry.point != "TPW":
        raise Refusal("This is to be measured at the water point.")
    check_sprt = plateau.check_sprt
    entry.require_not_before(plateau.opening)
    draft = plateaus.draft_after_opening(plateau, entry)
    if last := _last_water(plateau):
        draft.query_if_far_from(last)
    measurement = draft.save(user, _WATER, plateau=plateau)
    summary = f"{check_sprt} at the water point, after the {plateau}: {entry}"
    audit.record(user, "plateau.water_point", plateau.batch, summary, plateau=plateau.pk)
    queue.enqueue("assurance.chart", "Charting", check_sprt)
    return measurement
