"""The records of a job or a batch.

Inside a request cache, those of all open work are fetched together.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from django.db.models import Max, QuerySet

from calibration.models import Anneal, Batch, Job, Measurement, Plateau, Waiver
from calibration.prefetch import is_fetched, open_jobs
from common import request_cache
from instruments.models import Bench, Cell, CheckSprt, Firing, Instrument, Run


@dataclass(frozen=True)
class Records:
    """One job's records."""

    measurements: list[Measurement] = field(default_factory=list)  # even those set aside
    anneals: list[Anneal] = field(default_factory=list)  # only those that count
    waivers: list[Waiver] = field(default_factory=list)


def whole(measurements: QuerySet[Measurement]) -> QuerySet[Measurement]:
    """The measurements, fetched with what it takes to correct them and to see if they count."""
    return measurements.select_related("set_aside", "cell").prefetch_related("readings")


@request_cache.once
def _records_by_job() -> dict[int, Records]:
    job_ids = list(open_jobs())
    by_job = {job_id: Records() for job_id in job_ids}
    for measurement in whole(Measurement.objects.filter(job__in=job_ids)):
        assert measurement.job_id is not None, "it was chosen by its job"
        by_job[measurement.job_id].measurements.append(measurement)
    for anneal in Anneal.objects.filter(set_aside=None, job__in=job_ids):
        by_job[anneal.job_id].anneals.append(anneal)
    for waiver in Waiver.objects.filter(job__in=job_ids):
        by_job[waiver.job_id].waivers.append(waiver)
    return by_job


def records(job: Job) -> Records:
    if is_fetched(job):
        return _records_by_job()[job.pk]
    return Records(
        measurements=list(whole(job.measurements.all())),
        anneals=list(job.anneals.filter(set_aside=None)),
        waivers=list(job.waivers.all()),
    )


def jobs_of(batch: Batch) -> list[Job]:
    if request_cache.is_on():
        fetched = [job for job in open_jobs().values() if job.batch_id == batch.pk]
        if fetched:
            return fetched
    return list(batch.jobs.select_related("thermometer", "service").order_by("id"))


def _water_points(jobs: Iterable[Job]) -> QuerySet[Measurement]:
    """The R(TPW) measurements of these jobs' thermometers, on any visit, newest first."""
    thermometer_ids = [job.thermometer_id for job in jobs]
    measurements = Measurement.objects.filter(
        job__thermometer__in=thermometer_ids, point="TPW", set_aside=None
    )
    return measurements.select_related("job").order_by("-job_id", "-sequence")


@request_cache.once
def _water_points_by_thermometer() -> dict[int, list[Measurement]]:
    """Only for the open jobs that have no measurement yet."""
    unmeasured_jobs = (job for job in open_jobs().values() if not records(job).measurements)
    by_thermometer = defaultdict(list)
    for measurement in whole(_water_points(unmeasured_jobs)):
        assert measurement.job is not None, "it was chosen by its job"
        by_thermometer[measurement.job.thermometer_id].append(measurement)
    return by_thermometer


def last_water_point(job: Job) -> Measurement | None:
    """The thermometer's last R(TPW) of an earlier visit."""
    if is_fetched(job) and not records(job).measurements:
        water_points = _water_points_by_thermometer()[job.thermometer_id]
        return next((water for water in water_points if (water.job_id or 0) < job.pk), None)
    return _water_points([job]).filter(job__lt=job.pk).first()


@request_cache.once
def open_plateaus() -> list[Plateau]:
    plateaus = Plateau.objects.filter(state=Plateau.State.OPEN)
    return list(plateaus.select_related("cell", "check_sprt", "batch"))


def open_plateau_of(batch_id: int | None) -> Plateau | None:
    return next((plateau for plateau in open_plateaus() if plateau.batch_id == batch_id), None)


@request_cache.once
def active_runs() -> dict[str, Run]:
    """The runs under way, by the audit key of what each measures."""
    runs = Run.objects.filter(state__in=Run.ACTIVE).select_related("bench")
    return {run.item: run for run in runs}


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
