"""A procedure's part of the bench page."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class BenchSection:
    """A procedure's `bench_page` module returns these from `sections(active_scans)`."""

    place: int  # lower ones stand higher on the page
    template: str
    shown: Mapping[str, object]  # what the template reads as `shown`
