"""A course whose records are observations."""

from abc import abstractmethod
from functools import cached_property
from typing import Any, Self

from accounts import audit
from accounts.models import User
from calibration import limits
from calibration.course import Course
from calibration.models import Analysis, Job, Observation, Step
from calibration.next_action import Guidance, go_to_the_bench, job_action
from calibration.observations import corrected
from calibration.observations.types import ObservedSnapshot, SetAsideNote
from calibration.procedure import procedures
from calibration.releases import Use
from common.fingerprints import fingerprint
from common.refusals import Link, Refusal, link
from instruments import holds
from instruments.measuring import scans
from instruments.models import Cell, Hold, Scan
from thermometry.by_comparison.curves import Curve


class ObservedCourse(Course):
    template = "calibration/observations/job.html"
    analysis_template = "calibration/observations/analysis.html"
    set_aside_template = "calibration/observations/set_aside.html"
    repeat_route = "set_observations_aside"

    @classmethod
    def at_calibration(cls) -> list[Self]:
        """The course of each job of this kind that is at step 3, and is not on hold."""
        names = [name for name, procedure in procedures().items() if procedure.course is cls]
        jobs = Job.objects.filter(service__procedure__in=names, step=Step.CALIBRATION)
        return [cls(job) for job in jobs.filter(closed_at=None).order_by("id") if job.is_active]

    @cached_property
    def recorded(self) -> list[Observation]:
        return list(self.job.observations.select_related("set_aside", "recorded_by"))

    @cached_property
    def valid(self) -> list[Observation]:
        return [each for each in self.recorded if each.counts]

    @property
    def observations_set_aside(self) -> list[Observation]:
        return [observation for observation in self.recorded if not observation.counts]

    @property
    def nominal(self) -> Curve:
        return Curve.nominal(self.job.thermometer.curve_kind, self.job.thermometer.nominal_ohm)

    @property
    def scan(self) -> Scan | None:
        return next((each for each in scans.active() if audit.key(self.job) in each.items), None)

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

    @property
    def has_results(self) -> bool:
        return bool(self.valid or self.scan)

    @property
    def is_simulated(self) -> bool:
        return any(each.simulated for each in self.valid)

    def expect_complete(self) -> None:
        if self.pending:
            raise Refusal(f"Still to be measured: {', '.join(self.pending)}.")

    def snapshot(self) -> dict[str, Any]:
        return dict(self.observed_snapshot())

    def observed_snapshot(self) -> ObservedSnapshot[Any, Any]:
        """The part of its snapshot that every job with observations has."""
        job, service = self.job, self.job.ordered_service
        return {
            "service": {
                "code": service.code,
                "name": service.name,
                "parameters": service.parameters,
            },
            "kind": job.thermometer.curve_kind,
            "nominal_ohm": job.thermometer.nominal_ohm,
            "observations": [as_input(each) | corrected.figures_of(each) for each in self.valid],
            "set_aside": [
                self._note_on(observation) for observation in self.observations_set_aside
            ],
            "examples": [each.label for each in self.unconfirmed()],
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
        """It was a slip of entry, and the same day's readings have been typed in its place."""
        place, closed_at = (wrong.kind, wrong.point, wrong.measured_on), self.job.closed_at
        return not wrong.scan_id and any(
            wrong.set_aside.is_mistake
            or later.values.get("is_retyped")
            or (closed_at and later.recorded_at > closed_at)  # when nothing can be measured
            for later in self.recorded
            if later.pk > wrong.pk and not later.scan_id
            if (later.kind, later.point, later.measured_on) == place
        )

    def with_issued_standards(
        self, earlier: dict[str, Any], inputs: dict[str, Any]
    ) -> dict[str, Any]:
        then = {each["id"]: each for each in earlier["observations"]}
        kept = {"observations": [then.get(each["id"], each) for each in inputs["observations"]]}
        is_same = earlier["service"]["code"] == inputs["service"]["code"]
        return inputs | kept | ({"service": earlier["service"]} if is_same else {})

    def is_basis_of(self, analysis: Analysis) -> bool:
        inputs, thermometer = analysis.inputs, self.job.thermometer
        used = [each["id"] for each in inputs["observations"]]
        return (used, inputs["kind"]) == ([each.pk for each in self.valid], thermometer.curve_kind)

    def has_standards_of(self, analysis: Analysis) -> bool:
        return all(
            fingerprint(figures) == fingerprint(then.get(name))
            for each, then in zip(self.valid, analysis.inputs["observations"], strict=True)
            for name, figures in corrected.figures_of(each).items()
            if name not in ("used", "warning")
        )

    @property
    def equipment_ids(self) -> set[int]:
        return {pk for each in self.valid for pk in each.equipment_ids}

    def uses(self) -> list[Use]:
        return [Use(each.equipment_ids, each.measured_on, each.recorded_at) for each in self.valid]

    def unconfirmed(self) -> list[Link]:
        cells = Cell.objects.filter(pk__in=self.equipment_ids, confirmed_at=None)
        found = [link(str(each), "edit_equipment", "cell", each.pk) for each in cells]
        service = self.job.ordered_service
        return found + [link(f"service {service.code}", "services")] * (not service.confirmed_at)

    def blocking_holds(self) -> list[tuple[Hold, str]]:
        failures = holds.bearing_on(self.equipment_ids).exclude(doubtful_from=None)
        return [
            (hold, f"It was measured with {hold.equipment}, which is on hold: {hold.reason}")
            for hold in failures
            if hold in holds.bearing_on(self._used_since(hold))
        ]

    def _used_since(self, hold: Hold) -> set[int]:
        since = [
            e for e in self.valid if hold.doubtful_from and e.measured_on >= hold.doubtful_from
        ]
        return {pk for each in since for pk in each.equipment_ids}

    def has_measured(self, user: User) -> bool:
        return any(
            e.recorded_by == user and e.kind != Observation.Kind.ANNEAL for e in self.recorded
        )


def as_input(observation: Observation) -> dict[str, Any]:
    return {
        **observation.values,
        "id": observation.pk,
        "kind": observation.kind,
        "point": observation.point,
        "measured_on": str(observation.measured_on),
        "recorded_by": observation.recorded_by.full_name,
        "used": observation.used,
        "is_from_bench": bool(observation.scan_id),
    }
