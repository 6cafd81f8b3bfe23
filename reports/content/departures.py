"""The departures from the method that a report of any procedure may have."""

from collections.abc import Sequence

from calibration.observations.types import SetAsideNote
from common.types import Release
from reports.layout.wording import sentence


def waived_annealing(reason: str) -> str:
    return f"The customer waived annealing. {sentence(reason)}"


def set_aside(notes: Sequence[SetAsideNote]) -> list[str]:
    """A slip that was only typed again changed nothing in the work, so it is not listed."""
    texts = (
        f"An earlier record, {note['what']}, was set aside. {sentence(note['reason'])}"
        for note in notes
        if not note.get("is_retyped")
    )
    return list(dict.fromkeys(texts))


def released(releases: Sequence[Release]) -> list[str]:
    texts = (
        f"{release['equipment']} was used for this work, and has been on hold for this reason: "
        f"{sentence(release['held_for'])} "
        f"The quality manager released it on {release['released_on']}. "
        f"{sentence(release['reason'])} Nothing is added to the stated uncertainties for this."
        for release in releases
    )
    return list(dict.fromkeys(texts))
