"""What a job and a batch still need.

It is worked out from the records each time, so whatever is set aside is planned again.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from calibration.models import (
    Analysis,
    Anneal,
    Batch,
    Job,
    Measurement,
    Observation,
    Plateau,
    SetAside,
    Step,
    Waiver,
)
from calibration.observations.types import after_sequence_of
from calibration.sprt import in_cells, prefetch
from calibration.sprt.types import inputs_of
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point


@dataclass(frozen=True)
class Item:
    """One planned point, and what has been recorded for it."""

    point: str
    redundant: bool  # a check, which the coefficients do not need
    waiver: Waiver | None
    measurement: Measurement | None
    water: Measurement | None  # the TPW after it

    @property
    def is_pending(self) -> bool:
        return not (self.measurement or self.waiver)


class Plan:
    """One job's records, and what follows from them."""

    def __init__(self, job: Job) -> None:
        self.job = job
        records = prefetch.records(job)
        self.recorded = records.measurements  # including those that were set aside
        self.anneals = records.anneals
        self.waivers = {waiver.point: waiver for waiver in records.waivers}
        # The measurements that count: those of stabilization, and the run through the points.
        self.stabilization: list[Measurement] = []
        self.run: list[Measurement] = []
        for measurement in self.recorded:
            if not measurement.counts:
                continue
            if measurement.purpose == Measurement.Purpose.CALIBRATION:
                self.run.append(measurement)
            else:
                self.stabilization.append(measurement)

    @property
    def counted(self) -> list[Measurement]:
        """Every measurement that counts, oldest first."""
        return self.stabilization + self.run

    def is_basis_of(self, analysis: Analysis) -> bool:
        """Whether the results that count are those that the analysis used."""
        analysed_ids = [stored["id"] for stored in inputs_of(analysis)["measurements"]]
        return analysed_ids == [measurement.pk for measurement in self.run]

    @property
    def water_points(self) -> list[Measurement]:
        """The measurements of R(TPW) that count, oldest first."""
        return [measurement for measurement in self.counted if measurement.point == "TPW"]

    @property
    def unmeasured_anneal(self) -> Anneal | None:
        """The last anneal, if the R(TPW) after it is still to come."""
        if not self.anneals:
            return None
        last = self.anneals[-1]
        is_measured = any(measurement.anneal_id == last.pk for measurement in self.stabilization)
        return None if is_measured else last

    @property
    def is_stable(self) -> bool:
        """Whether stabilization's last R(TPW) follows an anneal, and passed its checks."""
        if not self.stabilization:
            return False
        last = self.stabilization[-1]
        return bool(last.anneal_id) and all(check.passed for check in last.verdicts)

    @property
    def items(self) -> list[Item]:
        """The service's points, in measuring order."""
        procedure = in_cells.of(self.job)
        if procedure is None:
            return []
        # Each point's result, with the one that follows it.
        results = {
            scale_point(measurement.point): (measurement, following)
            for measurement, following in zip_longest(self.run, self.run[1:])
        }
        items = []
        for planned in procedure.plan(self.job.ordered_service):
            measurement, water = results.get(planned.point, (None, None))
            # A change of service can have made a waived point a defining one.
            may_be_waived = planned.redundant and not measurement
            waiver = self.waivers.get(planned.point) if may_be_waived else None
            items.append(Item(planned.point, planned.redundant, waiver, measurement, water))
        return items

    def item_at(self, point: str) -> Item | None:
        """None if the point is not part of the service."""
        return next((item for item in self.items if item.point == point), None)

    @property
    def pending_points(self) -> list[str]:
        return [item.point for item in self.items if item.is_pending]

    @property
    def owes_water_point(self) -> bool:
        """Whether the thermometer has been elsewhere since its last R(TPW)."""
        return self._is_back_from_comparison or (bool(self.run) and self.run[-1].point != "TPW")

    @property
    def last_visit(self) -> str:
        """Where the thermometer was last measured, in words."""
        return "the comparison" if self._is_back_from_comparison else self.run[-1].point

    @cached_property
    def _set_points_k(self) -> tuple[float, ...]:
        procedure = in_cells.of(self.job)
        return procedure.set_points_k(self.job.ordered_service) if procedure else ()

    @cached_property
    def visits_to_standard(self) -> list[Observation]:
        """Its observations beside a standard SPRT, including those that were set aside."""
        if not self._set_points_k:
            return []
        observations = self.job.observations.filter(kind=Observation.Kind.COLD)
        return list(observations.select_related("set_aside"))

    @property
    def cold(self) -> list[Observation]:
        """Its observations beside a standard SPRT that count."""
        return [observation for observation in self.visits_to_standard if observation.counts]

    @property
    def compared_after(self) -> int | None:
        """The sequence of the last measurement before the comparison ended; None until it has."""
        if len(self.cold) != len(self._set_points_k):
            return None
        sequences = (after_sequence_of(observation) for observation in self.cold)
        return max(sequences, default=None)

    @property
    def _is_back_from_comparison(self) -> bool:
        after = self.compared_after
        return after is not None and all(measurement.sequence <= after for measurement in self.run)

    @property
    def next_point(self) -> str | None:
        return "TPW" if self.owes_water_point else next(iter(self.pending_points), None)

    @property
    def open_plateau(self) -> Plateau | None:
        """The open plateau on which one of its results was measured."""
        used_ids = {measurement.plateau_id for measurement in self.run if measurement.plateau_id}
        if not used_ids:
            return None
        return next(
            (plateau for plateau in prefetch.open_plateaus() if plateau.pk in used_ids), None
        )

    @property
    def tpw_before(self) -> Measurement | None:
        """Stabilization's last R(TPW), where the run follows straight on from it."""
        if not self.stabilization:
            return None
        last = self.stabilization[-1]
        visited_points = []
        for measurement in self.recorded:
            if measurement.sequence <= last.sequence:
                continue
            cause = None if measurement.counts else measurement.set_aside.cause
            if cause == SetAside.Cause.NEW_RUN:
                return None
            if cause != SetAside.Cause.MISTAKE:
                visited_points.append(measurement.point)
        return None if visited_points[:1] == ["TPW"] else last


class BatchPlan:
    """The plans of a batch's jobs, taken together."""

    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.jobs = prefetch.jobs_of(batch)
        self.plans = [Plan(job) for job in self.jobs]
        self.open_plateau = prefetch.open_plateau_of(batch.pk)

    @property
    def ready(self) -> list[Plan]:
        """The plans of the jobs at the fixed points.

        A job that is held or still stabilizing does not keep the others waiting.
        """
        return [
            plan
            for plan in self.plans
            if not plan.job.closed_at and plan.job.is_active and plan.job.step == Step.CALIBRATION
        ]

    @property
    def points(self) -> list[str]:
        return _hottest_first({item.point for plan in self.plans for item in plan.items})

    @property
    def next_point(self) -> str | None:
        pending = {point for plan in self.ready for point in plan.pending_points}
        return next(iter(_hottest_first(pending)), None)

    @property
    def current_point(self) -> str | None:
        """The point of the open plateau, or else the next one."""
        return self.open_plateau.point if self.open_plateau else self.next_point

    def plans_waiting_for(self, point: str) -> list[Plan]:
        return [plan for plan in self.ready if plan.pending_points[:1] == [point]]

    def waiting_for(self, point: str) -> list[Job]:
        return [plan.job for plan in self.plans_waiting_for(point)]


def _hottest_first(points: set[str]) -> list[str]:
    return sorted(points, key=lambda point: -FIXED_POINTS[point].t90_k)
