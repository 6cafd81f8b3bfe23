"""A course whose records are observations."""

from abc import abstractmethod
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, Self

from accounts import audit
from accounts.models import User
from calibration import limits
from calibration.course import Course
from calibration.models import Analysis, Job, Observation, Step
from calibration.next_action import Guidance, go_to_the_bench, job_action
from calibration.observations import standards
from calibration.observations.kinds import kind_named
from calibration.observations.types import (
    ObservationRecord,
    ObservedSnapshot,
    SetAsideNote,
    inputs_of,
    used_of,
)
from calibration.procedure import procedures
from calibration.releases import Use
from calibration.stored import Snapshot
from common.fingerprints import fingerprint
from common.refusals import Link, Refusal, link
from instruments import holds
from instruments.measuring import scans
from instruments.models import Cell, Hold, Scan
from thermometry.by_comparison.curves import Curve


class ObservedCourse(Course):
    template = "calibration/observations/job.html"
    set_aside_template = "calibration/observations/set_aside.html"
    repeat_route = "set_observations_aside"

    @classmethod
    def at_calibration(cls) -> list[Self]:
        """The course of each job of this kind that is at step 3, and is not on hold."""
        names = [name for name, procedure in procedures().items() if procedure.course is cls]
        jobs = Job.objects.filter(service__procedure__in=names, step=Step.CALIBRATION)
        return [cls(job) for job in jobs.filter(closed_at=None).order_by("id") if job.is_active]

    # The records.

    @cached_property
    def recorded(self) -> list[Observation]:
        """All of the job's observations, oldest first."""
        return list(self.job.observations.select_related("set_aside", "recorded_by"))

    @cached_property
    def valid(self) -> list[Observation]:
        """The observations that have not been set aside."""
        return [observation for observation in self.recorded if observation.counts]

    @property
    def observations_set_aside(self) -> list[Observation]:
        return [observation for observation in self.recorded if not observation.counts]

    @property
    def nominal(self) -> Curve:
        return Curve.nominal(self.job.thermometer.curve_kind, self.job.thermometer.nominal_ohm)

    @property
    def scan(self) -> Scan | None:
        """The scan that is measuring the thermometer now, if any."""
        item = audit.key(self.job)
        return next((scan for scan in scans.active() if item in scan.items), None)

    @property
    def has_results(self) -> bool:
        return bool(self.valid or self.scan)

    @property
    def is_simulated(self) -> bool:
        return any(observation.simulated for observation in self.valid)

    def has_measured(self, user: User) -> bool:
        return any(
            observation.recorded_by == user and kind_named(observation.kind).is_measurement
            for observation in self.recorded
        )

    # What comes next.

    @property
    @abstractmethod
    def pending(self) -> list[str]:
        """The points that are still to be measured."""

    @abstractmethod
    def _measuring(self) -> Guidance:
        """What to do while points are pending."""

    def next_step(self) -> Guidance:
        if scan := self.scan:
            return Guidance(f"It is being measured: {scan}.", (go_to_the_bench(),))
        if self.pending:
            return self._measuring()
        analyse = job_action(self.job, "Analyse", "request_analysis")
        return Guidance("Every point has been measured.", (analyse,))

    # The equipment.

    @property
    def equipment_ids(self) -> set[int]:
        return _equipment_ids(self.valid)

    def uses(self) -> list[Use]:
        return [
            Use(observation.equipment_ids, observation.measured_on, observation.recorded_at)
            for observation in self.valid
        ]

    def unconfirmed(self) -> list[Link]:
        cells = Cell.objects.filter(pk__in=self.equipment_ids, confirmed_at=None)
        links = [link(str(cell), "edit_equipment", "cell", cell.pk) for cell in cells]
        service = self.job.ordered_service
        if not service.confirmed_at:
            links.append(link(f"service {service.code}", "services"))
        return links

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        failures = holds.bearing_on(self.equipment_ids).exclude(doubtful_from=None)
        return [
            (hold, f"It was measured with {hold.equipment}, which is on hold: {hold.reason}")
            for hold in failures
            if hold in holds.bearing_on(self._used_since(hold))
        ]

    def _used_since(self, hold: Hold) -> set[int]:
        """The ids of the equipment that was used on or after the day from which a hold doubts."""
        return _equipment_ids(
            observation
            for observation in self.valid
            if hold.doubtful_from and observation.measured_on >= hold.doubtful_from
        )

    # The analysis.

    def expect_complete(self) -> None:
        if self.pending:
            raise Refusal(f"Still to be measured: {', '.join(self.pending)}.")

    def observed_snapshot(self) -> ObservedSnapshot[Any, Any]:
        """The part of its snapshot that every job with observations has.

        The parameters and the observations are as the database has them. Each procedure's own
        type of snapshot says what they hold.
        """
        service = self.job.ordered_service
        return {
            "service": {
                "code": service.code,
                "name": service.name,
                "parameters": service.parameters,
            },
            "kind": self.job.thermometer.curve_kind,
            "nominal_ohm": self.job.thermometer.nominal_ohm,
            "observations": [
                _as_input(observation) | standards.as_corrected(observation)
                for observation in self.valid
            ],
            "set_aside": [
                self._note_on(observation) for observation in self.observations_set_aside
            ],
            "examples": [example.label for example in self.unconfirmed()],
            "simulated": self.is_simulated,
            "limits": limits.current(),
            "measurements": [],
            "tpw_before": None,
        }

    def _note_on(self, observation: Observation) -> SetAsideNote:
        note: SetAsideNote = {"what": str(observation), "reason": observation.set_aside.reason}
        if self._was_retyped(observation):
            note["is_retyped"] = True
        return note

    def _was_retyped(self, wrong: Observation) -> bool:
        """Whether it was entered wrongly, and the same day's readings were typed in its place."""
        if wrong.scan_id:
            return False
        closed_at = self.job.closed_at
        for later in self._typed_in_place_of(wrong):
            if wrong.set_aside.is_mistake or kind_named(later.kind).is_marked_as_retyped(later):
                return True
            if closed_at and later.recorded_at > closed_at:  # nothing can be measured by then
                return True
        return False

    def _typed_in_place_of(self, wrong: Observation) -> list[Observation]:
        place = (wrong.kind, wrong.point, wrong.measured_on)
        return [
            later
            for later in self.recorded
            if later.pk > wrong.pk
            and not later.scan_id
            and (later.kind, later.point, later.measured_on) == place
        ]

    def with_issued_standards(self, earlier: Any, inputs: Any) -> Snapshot[Any]:
        return _with_issued_observations(earlier, inputs)

    def is_basis_of(self, analysis: Analysis) -> bool:
        inputs = inputs_of(analysis)
        is_same_kind = inputs["kind"] == self.job.thermometer.curve_kind
        valid_ids = [observation.pk for observation in self.valid]
        return is_same_kind and ids_in(inputs) == valid_ids

    def has_standards_of(self, analysis: Analysis) -> bool:
        stored = inputs_of(analysis)["observations"]
        return all(_has_same_figures(*pair) for pair in zip(self.valid, stored, strict=True))


def _as_input(observation: Observation) -> dict[str, object]:
    """An observation as a snapshot holds it, before its standards are corrected."""
    record: ObservationRecord = {
        "id": observation.pk,
        "point": observation.point,
        "measured_on": str(observation.measured_on),
        "recorded_by": observation.recorded_by.full_name,
        "used": used_of(observation),
        "is_from_bench": bool(observation.scan_id),
    }
    # A snapshot stores the kind directly after the id.
    return {**observation.values, "id": observation.pk, "kind": observation.kind, **record}


def ids_in(inputs: ObservedSnapshot[Any, Any]) -> list[int]:
    """The ids of a snapshot's observations."""
    observations: list[ObservationRecord] = inputs["observations"]
    return [observation["id"] for observation in observations]


def _with_issued_observations(
    earlier: ObservedSnapshot[Any, Any], inputs: ObservedSnapshot[Any, Any]
) -> ObservedSnapshot[Any, Any]:
    """`inputs`, with the service and each observation as `earlier` has them, if it has them."""
    issued = dict(zip(ids_in(earlier), earlier["observations"], strict=True))
    amended = inputs.copy()
    amended["observations"] = [
        issued.get(observation["id"], observation) for observation in inputs["observations"]
    ]
    if earlier["service"]["code"] == inputs["service"]["code"]:
        amended["service"] = earlier["service"]
    return amended


def _has_same_figures(observation: Observation, stored: Mapping[str, object]) -> bool:
    """Whether the register gives the figures that a snapshot stored for this observation."""
    return all(
        fingerprint(figures) == fingerprint(stored.get(name))
        for name, figures in standards.as_corrected(observation).items()
        if name not in ("used", "warning")  # these change no number
    )


def _equipment_ids(observations: Iterable[Observation]) -> set[int]:
    return {pk for observation in observations for pk in observation.equipment_ids}
