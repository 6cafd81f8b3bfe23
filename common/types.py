"""Stored JSON that is shared by packages which may not import each other."""

from typing import TypedDict


class Release(TypedDict):
    """The release from a hold of equipment that was used for the work, as a report stores it."""

    equipment: str  # its name
    held_for: str
    released_on: str  # an ISO date
    reason: str
