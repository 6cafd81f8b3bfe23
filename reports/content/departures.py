"""The departures from the method that a report of any procedure may have."""

from collections.abc import Mapping, Sequence
from typing import Any

from reports.content.sprt import sentence

_Stored = Mapping[str, Any]


def set_aside(inputs: _Stored) -> list[str]:
    """A slip that was only typed again changed nothing in the work, so it is not listed."""
    texts = (
        f"An earlier record, {each['what']}, was set aside. {sentence(each['reason'])}"
        for each in inputs["set_aside"]
        if not each.get("is_retyped")
    )
    return list(dict.fromkeys(texts))


def released(releases: Sequence[_Stored]) -> list[str]:
    texts = (
        f"{each['equipment']} was used for this work, and has been on hold for this reason: "
        f"{sentence(each['held_for'])} The quality manager released it on {each['released_on']}. "
        f"{sentence(each['reason'])} Nothing is added to the stated uncertainties for this."
        for each in releases
    )
    return list(dict.fromkeys(texts))
