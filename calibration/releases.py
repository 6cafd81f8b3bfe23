"""Work done with equipment that was released from a failed or late test. It is a departure from
the method, which the report must list (ISO/IEC 17025 section 7.8.2.1 n).
"""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime

from django.utils import timezone

from calibration import evidence
from instruments import holds
from instruments.models import Hold


@dataclass(frozen=True)
class Use:
    """The equipment of one record."""

    equipment_ids: set[int]
    measured_on: date
    recorded_at: datetime


def bearing_on(uses: Sequence[Use], until: datetime | None = None) -> list[dict[str, str]]:
    """The releases up to `until` that these uses rest on, oldest first."""
    released = holds.concerning(set().union(*(use.equipment_ids for use in uses)))
    found = []
    for hold in released.filter(released_at__lte=until or timezone.now()).order_by("id"):
        touched = (use for use in uses if _rests_on_release(use, hold))
        if any(hold in holds.concerning(use.equipment_ids) for use in touched):
            found.append(
                {
                    "equipment": hold.equipment.name,
                    "held_for": hold.reason,
                    "released_on": str(timezone.localdate(hold.released_at)),
                    "reason": hold.release_reason,
                }
            )
    return found


def _rests_on_release(use: Use, hold: Hold) -> bool:
    assert hold.released_at is not None, "only released holds are looked at"
    released_on = timezone.localdate(hold.released_at)
    if use.recorded_at < hold.released_at or use.measured_on < released_on:
        is_concerned = bool(hold.doubtful_from and hold.doubtful_from <= use.measured_on)
    else:
        is_concerned = bool(hold.excused_until and use.measured_on <= hold.excused_until)
    return is_concerned and not evidence.programme().was_cleared(
        hold, use.measured_on, use.recorded_at
    )
