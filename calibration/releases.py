"""Work done with equipment that was released from a failed or late test. It is a departure from
the method, which the report must list (ISO/IEC 17025 section 7.8.2.1 n).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.utils import timezone

from calibration import evidence
from common.types import Release
from instruments import holds
from instruments.models import Hold


@dataclass(frozen=True)
class Use:
    """The equipment of one record."""

    equipment_ids: set[int]
    measured_on: date
    recorded_at: datetime


def bearing_on(uses: Sequence[Use], until: datetime | None = None) -> list[Release]:
    """The releases up to `until` that these uses rest on, oldest first."""
    all_holds = holds.concerning(set().union(*(use.equipment_ids for use in uses)))
    releases: list[Release] = []
    for hold in all_holds.filter(released_at__lte=until or timezone.now()).order_by("id"):
        affected_uses = (use for use in uses if _rests_on_release(use, hold))
        if any(hold in holds.concerning(use.equipment_ids) for use in affected_uses):
            releases.append(
                {
                    "equipment": hold.equipment.name,
                    "held_for": hold.reason,
                    "released_on": str(timezone.localdate(hold.released_at)),
                    "reason": hold.release_reason,
                }
            )
    return releases


def _rests_on_release(use: Use, hold: Hold) -> bool:
    """Whether the work falls in a time that the hold put in doubt, or its release excused."""
    assert hold.released_at is not None, "only released holds are looked at"
    released_on = timezone.localdate(hold.released_at)
    precedes_release = use.recorded_at < hold.released_at or use.measured_on < released_on
    if precedes_release:
        is_concerned = bool(hold.doubtful_from and hold.doubtful_from <= use.measured_on)
    else:
        is_concerned = bool(hold.excused_until and use.measured_on <= hold.excused_until)
    if not is_concerned:
        return False
    return not evidence.programme().was_cleared(hold, use.measured_on, use.recorded_at)
