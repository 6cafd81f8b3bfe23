"""What a job and a batch still need. It is worked out from the records each time, so whatever
is set aside is planned again without more ado.
"""

from dataclasses import dataclass
from functools import cached_property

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
from calibration.sprt import in_cells, prefetch
from thermometry.its90 import FIXED_POINTS
from thermometry.its90.fixed_points import scale_point

_Purpose = Measurement.Purpose


@dataclass(frozen=True)
class Item:
    point: str
    redundant: bool
    waiver: Waiver | None
    measurement: Measurement | None
    water: Measurement | None  # the TPW after it

    @property
    def is_pending(self) -> bool:
        return not (self.measurement or self.waiver)


class Plan:
    def __init__(self, job: Job) -> None:
        self.job = job
        self.recorded, self.anneals, waivers = prefetch.records(job)
        valid = [each for each in self.recorded if each.counts]
        self.stabilization = [each for each in valid if each.purpose != _Purpose.CALIBRATION]
        self.run = [each for each in valid if each.purpose == _Purpose.CALIBRATION]
        self.waivers = {each.point: each for each in waivers}

    def is_basis_of(self, analysis: Analysis) -> bool:
        """The results that count are the ones that it used."""
        return [m["id"] for m in analysis.inputs["measurements"]] == [m.pk for m in self.run]

    @property
    def water_points(self) -> list[Measurement]:
        """The measurements of R(TPW) that count, oldest first."""
        return [measured for measured in self.stabilization + self.run if measured.point == "TPW"]

    @property
    def unmeasured_anneal(self) -> Anneal | None:
        """The last anneal, if the R(TPW) after it is still to come."""
        measured = {each.anneal_id for each in self.stabilization}
        return self.anneals[-1] if self.anneals and self.anneals[-1].pk not in measured else None

    @property
    def is_stable(self) -> bool:
        last = self.stabilization[-1] if self.stabilization else None
        return bool(last and last.anneal_id and all(each.passed for each in last.verdicts))

    @property
    def items(self) -> list[Item]:
        places = {scale_point(each.point): index for index, each in enumerate(self.run)}
        items = []
        procedure = in_cells.of(self.job)
        for planned in procedure.plan(self.job.ordered_service) if procedure else []:
            place = places.get(planned.point)
            found = [] if place is None else self.run[place : place + 2]
            measurement, water = [*found, None, None][:2]
            # A change of service can have made a waived point a defining one.
            is_skipped = planned.redundant and not measurement
            waiver = self.waivers.get(planned.point) if is_skipped else None
            items.append(Item(planned.point, planned.redundant, waiver, measurement, water))
        return items

    @property
    def pending_points(self) -> list[str]:
        return [item.point for item in self.items if item.is_pending]

    @property
    def owes_water_point(self) -> bool:
        return self._is_back_from_comparison or (bool(self.run) and self.run[-1].point != "TPW")

    @property
    def last_visit(self) -> str:
        return "the comparison" if self._is_back_from_comparison else self.run[-1].point

    @cached_property
    def _set_points_k(self) -> tuple[float, ...]:
        procedure = in_cells.of(self.job)
        return procedure.set_points_k(self.job.ordered_service) if procedure else ()

    @cached_property
    def visits_to_standard(self) -> list[Observation]:
        """The set points of its comparison with a standard SPRT, with those set aside."""
        if not self._set_points_k:
            return []
        cold = self.job.observations.filter(kind=Observation.Kind.COLD)
        return list(cold.select_related("set_aside"))

    @property
    def cold(self) -> list[Observation]:
        return [each for each in self.visits_to_standard if each.counts]

    @property
    def compared_after(self) -> int | None:
        """Once the comparison is whole, the sequence of the measurement before its end."""
        is_whole = len(self.cold) == len(self._set_points_k)
        return max((each.values["after_sequence"] for each in self.cold if is_whole), default=None)

    @property
    def _is_back_from_comparison(self) -> bool:
        after = self.compared_after
        return after is not None and all(each.sequence <= after for each in self.run)

    @property
    def next_point(self) -> str | None:
        return "TPW" if self.owes_water_point else next(iter(self.pending_points), None)

    @property
    def open_plateau(self) -> Plateau | None:
        """The plateau that one of the results still depends on."""
        used = [each.plateau_id for each in self.run if each.plateau_id]
        return next((e for e in prefetch.open_plateaus() if e.pk in used), None) if used else None

    @property
    def tpw_before(self) -> Measurement | None:
        """Stabilization's last R(TPW), where the run follows straight on from it."""
        if not self.stabilization:
            return None
        last = self.stabilization[-1]
        since = [
            (each.point, None if each.counts else each.set_aside.cause)
            for each in self.recorded
            if each.sequence > last.sequence
        ]
        if any(cause == SetAside.Cause.NEW_RUN for _, cause in since):
            return None
        visited = [point for point, cause in since if cause != SetAside.Cause.MISTAKE]
        return None if visited[:1] == ["TPW"] else last


class BatchPlan:
    def __init__(self, batch: Batch) -> None:
        self.batch = batch
        self.jobs = prefetch.jobs_of(batch)
        self.plans = [Plan(job) for job in self.jobs]
        self.open_plateau = prefetch.open_plateau_of(batch.pk)

    @property
    def ready(self) -> list[Plan]:
        """A job that is held or still stabilizing does not keep the others waiting."""
        here = (each for each in self.plans if not each.job.closed_at)
        return [p for p in here if p.job.is_active and p.job.step == Step.CALIBRATION]

    @property
    def points(self) -> list[str]:
        return _hottest_first({item.point for plan in self.plans for item in plan.items})

    @property
    def next_point(self) -> str | None:
        pending = {point for plan in self.ready for point in plan.pending_points}
        return next(iter(_hottest_first(pending)), None)

    def waiting_for(self, point: str) -> list[Job]:
        return [plan.job for plan in self.ready if plan.pending_points[:1] == [point]]


def _hottest_first(points: set[str]) -> list[str]:
    return sorted(points, key=lambda each: -FIXED_POINTS[each].t90_k)
