"""When the work was done, by whom, and with what."""

from collections.abc import Iterable, Sequence
from typing import TypedDict

from reports.layout.types import Dates, Standard
from reports.layout.wording import listed


class Record(TypedDict):
    """What a snapshot holds of any measurement or observation."""

    measured_on: str
    recorded_by: str


def dates(records: Sequence[Record]) -> Dates:
    first_day = min(record["measured_on"] for record in records)
    last_day = max(record["measured_on"] for record in records)
    return {
        "measured": first_day if first_day == last_day else f"{first_day} to {last_day}",
        "measured_days": [first_day, last_day],
        "measured_by": listed(record["recorded_by"] for record in records),
    }


def without_repeats(equipment: Iterable[tuple[str, Standard]]) -> list[tuple[str, Standard]]:
    """Each item once for each use and certificate that it had."""
    distinct = {(use, item["id"], item["certificate"]): (use, item) for use, item in equipment}
    return list(distinct.values())
