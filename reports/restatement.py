"""What today's software would print, in place of a stored draft or report."""

import copy
import json
from dataclasses import asdict, dataclass
from typing import Any

from calibration import recomputation, releases
from calibration.procedure import course_of
from reports import differences, particulars
from reports.content import assembly
from reports.layout.types import Particulars
from reports.models import Document


@dataclass(frozen=True)
class Restatement:
    """It is true if anything differs."""

    printed: list[differences.Difference]  # in what the document prints
    unrounded: list[recomputation.Difference]  # in the stored analysis
    refusal: str = ""  # why it cannot be calculated again, if it cannot

    def __bool__(self) -> bool:
        return bool(self.printed or self.unrounded)

    @property
    def summary(self) -> list[str]:
        return [self.refusal] if self.refusal else differences.summary(self.printed)

    @property
    def growth_mk(self) -> float:
        """The most by which a printed uncertainty would grow."""
        return max((difference.growth_mk or 0.0 for difference in self.printed), default=0.0)

    def as_json(self) -> dict[str, Any]:
        printed = [asdict(difference) for difference in self.printed]
        unrounded = [asdict(difference) for difference in self.unrounded]
        return {"summary": self.summary, "printed": printed, "differences": unrounded + printed}


def of(document: Document) -> Restatement:
    """Start from the readings, with the budgets, limits and particulars that the document kept."""
    stored = document.analysis
    assert stored is not None, "only a letter has no analysis"
    try:
        today = copy.copy(stored)  # never saved
        today.inputs = recomputation.inputs_as_today(stored)
        today.results, unrounded = recomputation.against(stored, today.inputs)
        content = assembly.without_letterhead(today, _particulars(document))
        as_stored = json.loads(json.dumps(content))  # JSON has lists where the content has tuples
        printed = assembly.report_of(stored).compare(assembly.stored_with(document), as_stored)
    except Exception as error:  # one report must not stop `verify`, a restore, or the others' turn
        refusal = differences.Difference("results", "calculated", f"refused: {error}")
        return Restatement([refusal], [], f"It cannot be calculated again: {error}.")
    return Restatement(list(dict.fromkeys(printed)), unrounded)


def _particulars(document: Document) -> Particulars:
    printed = particulars.completed(document.particulars)
    if "releases" not in document.particulars:  # the first release did not look for them
        uses = course_of(document.job).uses()
        printed["releases"] = releases.bearing_on(uses, until=document.created_at)
    return printed
