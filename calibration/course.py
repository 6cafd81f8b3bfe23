"""A job's way through steps 2 to 4: what has been recorded, what comes next, and its snapshot."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any, ClassVar, NoReturn

from accounts.models import User
from calibration.models import Analysis, Job, Measurement, Service, Step
from calibration.next_action import Guidance
from calibration.releases import Use
from calibration.stored import Snapshot
from common.refusals import Link, Refusal, link
from instruments.models import Hold
from thermometry.sprt import Check


class Course(ABC):
    """Reads one job's records. It reads them only once, so make a new one after a change."""

    # Parts of the job's page, and of the signatory's. Each is given `job` and `course`.
    order_template: ClassVar[str] = "calibration/job/order_details.html"
    template: ClassVar[str]  # steps 2 and 3
    analysis_template: ClassVar[str]
    set_aside_template: ClassVar[str]

    repeat_route: ClassVar[str]  # of the page on which results are set aside to be measured again

    def __init__(self, job: Job) -> None:
        self.job = job

    # The order.

    @property
    def first_step(self) -> Step:
        """The step at which work starts, or starts again after records were set aside."""
        return Step.STABILIZATION

    def require_fitting_order(self) -> None:
        """Refuses an order that asks for something that this procedure cannot give."""
        if self.job.set_points_c or self.job.tolerance:
            raise Refusal("Set points and a tolerance are only for a comparison.", field="service")

    @property
    def is_order_fixed(self) -> bool:
        """Whether it is too late to change what was ordered."""
        return self.has_results

    def require_changeable(self, customer_r_tpw_ohm: float | None) -> None:
        """Before the order is changed: refuses a value that the records so far depend on."""
        return

    def require_work_to_suffice(self, earlier_service: Service) -> None:
        """After the order is changed: refuses it if the work so far rules the change out."""
        return

    def go_on_after_change(self, user: User) -> bool:
        """Sets the job's step after a change of order. False if the work is to start again."""
        return False

    # What comes next.

    @abstractmethod
    def next_step(self) -> Guidance:
        """What to do next with a job that is at stabilization or calibration, and not on hold."""

    @property
    def next_fixed_point(self) -> str | None:
        """The next point of its plan in a batch, if it has such a plan."""
        return None

    @property
    def can_go_on_the_bench(self) -> bool:
        """Whether the job's page should offer the bench beside its next step."""
        return False

    def other_actions(self) -> list[Link]:
        """What a technician may do besides the next step."""
        return []

    def ways_to_repeat(self) -> list[Link]:
        """How to measure again after an analysis has failed."""
        return [link("Measure again", self.repeat_route, self.job.pk)]

    def reason_to_reject(self) -> str:
        """A reason that the records make evident, to fill the form with."""
        return ""

    # The records.

    @property
    @abstractmethod
    def has_results(self) -> bool:
        """Whether any result of the calibration itself counts, or is being measured."""

    @property
    def has_any_record(self) -> bool:
        """Whether the job has records that rule out changing it to another procedure."""
        return self.has_results

    @property
    def has_records_that_count(self) -> bool:
        """Like `has_results`, but the records of stabilization count too."""
        return self.has_results

    @property
    @abstractmethod
    def is_simulated(self) -> bool: ...

    @abstractmethod
    def has_measured(self, user: User) -> bool:
        """Whether this user recorded any of the job's results, even ones that were set aside."""

    @property
    def planned_fixed_points(self) -> list[str]:
        """The points of its plan in a batch, if it has such a plan."""
        return []

    @property
    def water_points(self) -> Sequence[Measurement]:
        """Its measurements of R(TPW) that count, oldest first."""
        return []

    @property
    def plateau_ids(self) -> list[int]:
        """The plateaus on which a check SPRT vouched for its results."""
        return []

    def stabilization_checks(self) -> list[Check]:
        return []

    def checks_during_the_work(self) -> list[Check]:
        """Every check that was made before the analysis."""
        return self.stabilization_checks()

    # The equipment.

    @property
    @abstractmethod
    def equipment_ids(self) -> set[int]: ...

    @abstractmethod
    def uses(self) -> list[Use]:
        """The equipment of each record that counts."""

    @abstractmethod
    def unconfirmed(self) -> list[Link]:
        """The figures that it rests on which are still examples, and where to confirm each."""

    @abstractmethod
    def blocking_holds(self) -> list[tuple[Hold, str]]:
        """The open holds for failures that reach back to its results, each with a sentence."""

    def expect_no_blocking_hold(self, consequence: str) -> None:
        if blocking := self.blocking_holds():
            hold, sentence = blocking[0]
            see_hold = link("See the hold", "assurance_of", hold.equipment_id)
            raise Refusal(f"{sentence} {consequence}", see_hold)

    # The analysis.

    @abstractmethod
    def expect_complete(self) -> None:
        """Refuses while anything is still to be measured."""

    @abstractmethod
    def snapshot(self) -> Snapshot[Any]:
        """Everything that the analysis rests on, copied as plain values."""

    @abstractmethod
    def with_issued_standards(self, earlier: Any, inputs: Any) -> Snapshot[Any]:
        """For an amendment: the snapshot `inputs`, with the standards of the snapshot `earlier`."""

    @abstractmethod
    def is_basis_of(self, analysis: Analysis) -> bool:
        """Whether the records that count now are those that the analysis used."""

    def has_standards_of(self, analysis: Analysis) -> bool:
        """Whether the register still gives the figures that the analysis used."""
        return True


class UnorderedCourse(Course):
    """The course of a thermometer that has arrived before its order. Nothing is recorded yet."""

    has_results = False
    is_simulated = False

    def has_measured(self, user: User) -> bool:
        return False

    @property
    def equipment_ids(self) -> set[int]:
        return set()

    def uses(self) -> list[Use]:
        return []

    def unconfirmed(self) -> list[Link]:
        return []

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        return []

    def is_basis_of(self, analysis: Analysis) -> bool:
        return False

    def next_step(self) -> NoReturn:
        raise self._no_order()

    def expect_complete(self) -> NoReturn:
        raise self._no_order()

    def snapshot(self) -> NoReturn:
        raise self._no_order()

    def with_issued_standards(self, earlier: Any, inputs: Any) -> NoReturn:
        raise self._no_order()

    def _no_order(self) -> Refusal:
        return Refusal(f"{self.job} has no order yet.")
