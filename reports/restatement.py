"""What today's software would print, in place of a stored draft or report."""

import copy
import json
from dataclasses import asdict, dataclass
from typing import Any

from calibration import recomputation, releases
from calibration.procedure import course_of
from reports import differences
from reports.content import assembly
from reports.models import Document


@dataclass(frozen=True)
class Restatement:
    printed: list[differences.Difference]
    unrounded: list[recomputation.Difference]  # of the stored analysis
    refusal: str = ""

    def __bool__(self) -> bool:
        return bool(self.printed or self.unrounded)

    @property
    def summary(self) -> list[str]:
        return [self.refusal] if self.refusal else differences.summary(self.printed)

    @property
    def growth_mk(self) -> float:
        """The most by which a printed uncertainty would grow."""
        return max((each.growth_mk or 0.0 for each in self.printed), default=0.0)

    def as_json(self) -> dict[str, Any]:
        printed = [asdict(each) for each in self.printed]
        unrounded = [asdict(each) for each in self.unrounded]
        return {"summary": self.summary, "printed": printed, "differences": unrounded + printed}


def of(document: Document) -> Restatement:
    """From the readings, with the budgets, limits and particulars that the document kept."""
    stored = document.analysis
    assert stored is not None, "only a letter has none"
    try:
        today = copy.copy(stored)  # never saved
        today.inputs = recomputation.inputs_as_today(stored)
        today.results, unrounded = recomputation.against(stored, today.inputs)
        content = assembly.without_letterhead(today, _particulars(document))
        printed = differences.between(assembly.stored_with(document), _as_stored(content))
    except Exception as error:  # one report must not stop `verify`, a restore, or the others' turn
        refusal = differences.Difference("results", "calculated", f"refused: {error}")
        return Restatement([refusal], [], f"It cannot be calculated again: {error}.")
    return Restatement(printed, unrounded)


def _particulars(document: Document) -> dict[str, Any]:
    if "releases" in document.particulars:
        return dict(document.particulars)
    # The first release did not look for them.
    found = releases.bearing_on(course_of(document.job).uses(), until=document.created_at)
    return {**document.particulars, "releases": found}


def _as_stored(content: dict[str, Any]) -> dict[str, Any]:
    """JSON has lists where the content has tuples."""
    return dict(json.loads(json.dumps(content)))
