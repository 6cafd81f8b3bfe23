"""What a snapshot's observations say to the signatory, and to those who use the report."""

from calibration.models import Analysis
from calibration.observations.types import UsedIdentity, inputs_of

_NEED_NO_CERTIFICATE = ("Bath", "Block", "Scanner")


def last_day(analysis: Analysis) -> str:
    """The ISO date of its last observation."""
    return max(observation["measured_on"] for observation in inputs_of(analysis)["observations"])


def standards_used(analysis: Analysis) -> list[UsedIdentity]:
    """The equipment of its observations that should have a certificate."""
    return [
        item
        for observation in inputs_of(analysis)["observations"]
        for item in observation["used"]
        if item["use"] not in _NEED_NO_CERTIFICATE
    ]
