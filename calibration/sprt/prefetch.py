"""The records of a job or a batch. In a glance, those of all open work are fetched together."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from django.db.models import Max, QuerySet

from calibration.models import Anneal, Batch, Job, Measurement, Plateau, Waiver
from calibration.prefetch import is_fetched, open_jobs
from common import request_cache
from instruments.models import Bench, Cell, CheckSprt, Firing, Instrument, Run

_Records = tuple[list[Measurement], list[Anneal], list[Waiver]]


def whole(measurements: QuerySet[Measurement]) -> QuerySet[Measurement]:
    return measurements.select_related("set_aside", "cell").prefetch_related("readings")


def _by(name: str, rows: Iterable[Any]) -> dict[Any, list[Any]]:
    found = defaultdict(list)
    for row in rows:
        found[getattr(row, name)].append(row)
    return found


@request_cache.once
def _records() -> list[dict[Any, list[Any]]]:
    tables = (
        whole(Measurement.objects.all()),
        Anneal.objects.filter(set_aside=None),
        Waiver.objects,
    )
    return [_by("job_id", each.filter(job__in=list(open_jobs()))) for each in tables]


def records(job: Job) -> _Records:
    if is_fetched(job):
        measurements, anneals, waivers = (each[job.pk] for each in _records())
        return measurements, anneals, waivers
    anneals = list(job.anneals.filter(set_aside=None))
    return list(whole(job.measurements.all())), anneals, list(job.waivers.all())


def jobs_of(batch: Batch) -> list[Job]:
    found = (
        [each for each in open_jobs().values() if each.batch_id == batch.pk]
        if request_cache.is_on()
        else []
    )
    return found or list(batch.jobs.select_related("thermometer", "service").order_by("id"))


def _water_points(jobs: Iterable[Job]) -> QuerySet[Measurement]:
    """Of their thermometers, on any visit. Newest first."""
    found = Measurement.objects.filter(job__thermometer__in=[each.thermometer_id for each in jobs])
    found = found.filter(point="TPW", set_aside=None).select_related("job")
    return found.order_by("-job_id", "-sequence")


@request_cache.once
def _all_water_points() -> dict[int, list[Measurement]]:
    waiting = (job for job in open_jobs().values() if not records(job)[0])
    found = defaultdict(list)
    for each in whole(_water_points(waiting)):
        found[each.job and each.job.thermometer_id].append(each)
    return found  # type: ignore[return-value]


def last_water_point(job: Job) -> Measurement | None:
    """The thermometer's last R(TPW) of an earlier visit."""
    if is_fetched(job) and not records(job)[0]:
        found = _all_water_points()[job.thermometer_id]
        return next((each for each in found if (each.job_id or 0) < job.pk), None)
    return _water_points([job]).filter(job__lt=job.pk).first()


@request_cache.once
def open_plateaus() -> list[Plateau]:
    found = Plateau.objects.filter(state=Plateau.State.OPEN)
    return list(found.select_related("cell", "check_sprt", "batch"))


def open_plateau_of(batch_id: int | None) -> Plateau | None:
    return next((each for each in open_plateaus() if each.batch_id == batch_id), None)


@request_cache.once
def active_runs() -> dict[str, Run]:
    return {e.item: e for e in Run.objects.filter(state__in=Run.ACTIVE).select_related("bench")}


@request_cache.once
def active_firings() -> list[Firing]:
    return list(Firing.objects.exclude(phase=Firing.Phase.ENDED))


@request_cache.once
def has_a_bench() -> bool:
    return Bench.objects.exists()


@request_cache.once
def hottest_anneal_c() -> float:
    """The highest annealing temperature of any furnace in service; 0 if there is none."""
    furnaces = Instrument.objects.filter(in_service=True)
    return furnaces.aggregate(most=Max("anneals_to_c"))["most"] or 0.0


@request_cache.once
def cells(point: str) -> list[Cell]:
    return list(Cell.serving(point))


@request_cache.once
def check_sprts(point: str) -> list[CheckSprt]:
    return list(CheckSprt.serving(point))
