"""Storing a scan's readings and results as they arrive."""

from collections.abc import Sequence
from statistics import fmean
from typing import NamedTuple

from instruments.measuring.claims import Claim
from instruments.models import Scan, ScanReading
from instruments.types.scans import ScanResult


class Timed(NamedTuple):
    value: float
    at_s: float  # a POSIX timestamp


def mean_of(readings: Sequence[Timed]) -> Timed:
    """The mean value, at the mean time."""
    return Timed(
        fmean(reading.value for reading in readings), fmean(reading.at_s for reading in readings)
    )


def stage_in_hand(scan: Scan) -> int:
    """The index of the first result that the scan does not have yet."""
    return len(scan.results)


def store_reading(
    claim: Claim[Scan], source: str, text: str, value: float, *, counted: bool = True
) -> Timed:
    with claim.storing():
        reading = ScanReading.objects.create(
            scan=claim.row,
            stage=stage_in_hand(claim.row),
            source=source,
            text=text,
            value=value,
            counted=counted,
        )
    return Timed(value, reading.at.timestamp())


def store_result(claim: Claim[Scan], result: ScanResult) -> None:
    claim.row.results.append(result)
    claim.update(results=claim.row.results)
