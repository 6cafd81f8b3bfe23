from abc import ABC, abstractmethod
from typing import Any

from accounts.models import User
from calibration.models import Analysis, Job, Step
from calibration.releases import Use
from common.refusals import Link, Refusal, link
from instruments.models import Hold


class Course(ABC):
    """It reads the job's records once, so make a new one after a change."""

    template: str  # of steps 2 and 3, on the job's page
    analysis_template: str
    repeat_route: str  # of the page that plans results again

    def __init__(self, job: Job) -> None:
        self.job = job

    @property
    def first_step(self) -> Step:
        return Step.STABILIZATION

    def require_fitting_order(self) -> None:
        if self.job.set_points_c or self.job.tolerance:
            raise Refusal("Set points and a tolerance are only for a comparison.", field="service")

    @property
    def is_order_fixed(self) -> bool:
        return self.has_results

    def next_step(self) -> tuple[str, list[Link]] | None:
        """The situation, and what can be done; None where `calibration.guidance` knows."""
        return None

    def ways_to_repeat(self) -> list[Link]:
        """After an analysis has failed."""
        return [link("Measure again", self.repeat_route, self.job.pk)]

    @property
    @abstractmethod
    def has_results(self) -> bool: ...

    @property
    @abstractmethod
    def is_simulated(self) -> bool: ...

    @property
    @abstractmethod
    def equipment_ids(self) -> set[int]: ...

    @abstractmethod
    def uses(self) -> list[Use]:
        """The equipment of each record that counts."""

    @abstractmethod
    def expect_complete(self) -> None: ...

    @abstractmethod
    def snapshot(self) -> dict[str, Any]: ...

    @abstractmethod
    def with_issued_standards(
        self, earlier: dict[str, Any], inputs: dict[str, Any]
    ) -> dict[str, Any]:
        """For an amendment: `inputs`, with the standards of the issued report."""

    @abstractmethod
    def is_basis_of(self, analysis: Analysis) -> bool: ...

    def has_standards_of(self, analysis: Analysis) -> bool:
        """The register's entries that it used have not been corrected since."""
        return True

    @abstractmethod
    def unconfirmed(self) -> list[Link]:
        """What it rests on that is still an example, and where to confirm it."""

    @abstractmethod
    def blocking_holds(self) -> list[tuple[Hold, str]]:
        """The open holds for failures that reach back to its results, each with a sentence."""

    @abstractmethod
    def has_measured(self, user: User) -> bool:
        """Set aside or not."""

    def expect_no_blocking_hold(self, consequence: str) -> None:
        for hold, text in self.blocking_holds():
            raise Refusal(
                f"{text} {consequence}", link("See the hold", "assurance_of", hold.equipment_id)
            )
