"""Every report that depended on a piece of equipment between two days, and whom to tell."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from assurance.models import Trial
from assurance.subjects import Subject
from calibration.models import Anneal, Job, Measurement, Observation, Order
from calibration.procedure import RecordIds, procedure_named
from calibration.sprt import dependence
from instruments.models import Furnace, Resistor
from reports.models import Certificate, Document

_Purpose = Measurement.Purpose


@dataclass(frozen=True)
class Row:
    """One report, certificate or unfinished job that depended on the equipment."""

    report: Document | Certificate | None  # None for a job that has no report yet
    item: str
    url: str
    order: Order | None
    days: list[date]
    is_certain: bool = True  # False if its bridge or resistor was not recorded

    @property
    def standing(self) -> str:
        return self.report.standing if self.report else "no report yet"

    @property
    def period(self) -> str:
        first = min(self.days)
        last = max(self.days)
        return str(first) if first == last else f"{first} to {last}"


class _Use(NamedTuple):
    """One record's dependence on the equipment."""

    day: date
    is_certain: bool  # False if the record names no equipment of that kind


@dataclass
class _JobUses:
    """The records of one job that depend on the equipment. The dicts are by the record's id."""

    measurements: dict[int, _Use] = field(default_factory=dict)
    stabilization: list[_Use] = field(default_factory=list)
    observations: dict[int, _Use] = field(default_factory=dict)


def _more_certain(first: _Use, second: _Use) -> _Use:
    return second if second.is_certain and not first.is_certain else first


def _standing_for(subject: Subject) -> set[int]:
    """The ids of the subject, and of the equipment that it stands for.

    A furnace is not recorded with a measurement, so it stands for what is kept in it today.
    """
    row = subject.row
    contents = [*row.cells.all(), *row.resistors.all()] if isinstance(row, Furnace) else []
    return {row.pk, *(equipment.pk for equipment in contents)}


def _add_measurements(uses: dict[int, _JobUses], subject: Subject, first: date, last: date) -> None:
    ids = _standing_for(subject)
    in_period = Measurement.objects.filter(measured_on__gte=first, measured_on__lte=last)
    in_period = in_period.exclude(purpose=_Purpose.CHECK_WATER)
    certain = {pk for pk, used in dependence.used(in_period).items() if used & ids}
    kind = "resistor" if Resistor.objects.filter(pk__in=ids).exists() else subject.kind
    possible = set()
    if kind in ("bridge", "resistor"):
        possible = set(dependence.naming_no(kind, in_period).values_list("pk", flat=True))
    checks: dict[int, _Use] = {}  # by plateau
    columns = ("pk", "job", "plateau", "purpose", "measured_on", "set_aside")
    for pk, job_id, plateau_id, purpose, day, set_aside in in_period.values_list(*columns):
        if pk not in certain and pk not in possible:
            continue
        use = _Use(day, is_certain=pk in certain)
        if job_id is None:
            checks[plateau_id] = _more_certain(use, checks.get(plateau_id, use))
            continue
        uses[job_id].measurements[pk] = use
        if purpose != _Purpose.CALIBRATION and not set_aside:
            uses[job_id].stabilization.append(use)
    # A plateau's checks vouch for everything on it.
    on_plateaus = Measurement.objects.filter(plateau__isnull=False, job__isnull=False)
    for pk, job_id, plateau_id in on_plateaus.values_list("pk", "job", "plateau").iterator():
        if check := checks.get(plateau_id):
            measurements = uses[job_id].measurements
            measurements[pk] = _more_certain(measurements.get(pk, check), check)


def _add_anneals(uses: dict[int, _JobUses], subject: Subject, first: date, last: date) -> None:
    in_period = Anneal.objects.filter(recorded_at__date__range=(first, last))
    for anneal in in_period.filter(firing__furnace=subject.row.pk):
        uses[anneal.job_id].stabilization.append(_Use(anneal.recorded_at.date(), is_certain=True))


def _add_observations(uses: dict[int, _JobUses], subject: Subject, first: date, last: date) -> None:
    ids = _standing_for(subject)
    for observation in Observation.objects.filter(measured_on__range=(first, last)).exclude(
        job=None
    ):
        day = observation.measured_on
        # A check thermocouple vouches for what was measured at its point on the same day.
        checks = Observation.objects.filter(
            check_thermocouple=subject.row.pk, point=observation.point, measured_on=day
        )
        is_vouched = subject.kind == "thermocouple" and checks.exists()
        if observation.job_id and (is_vouched or ids & observation.equipment_ids):
            uses[observation.job_id].observations[observation.pk] = _Use(day, is_certain=True)


def _of_job(job: Job, uses: _JobUses) -> list[Row]:
    job_rows = []

    def add_row(
        report: Document | None, measurement_ids: Iterable[int], observation_ids: Iterable[int]
    ) -> None:
        relevant = [
            *uses.stabilization,
            *(uses.measurements[pk] for pk in measurement_ids if pk in uses.measurements),
            *(uses.observations[pk] for pk in observation_ids if pk in uses.observations),
        ]
        if relevant:
            item = f"{job.thermometer.lab_id} · {job.thermometer}"
            days = [use.day for use in relevant]
            is_certain = any(use.is_certain for use in relevant)
            job_rows.append(Row(report, item, job.get_absolute_url(), job.order, days, is_certain))

    for report in job.documents.filter(kind=Document.Kind.REPORT).select_related("analysis"):
        records = RecordIds()
        if analysis := report.analysis:
            records = procedure_named(analysis.procedure).records_used(analysis)
        add_row(report, records.measurements, records.observations)
    is_being_issued = job.outcome == "approved" and not job.issued_document
    if not job.is_decided or is_being_issued:
        add_row(
            None,
            job.measurements.filter(set_aside=None).values_list("pk", flat=True),
            job.observations.filter(set_aside=None).values_list("pk", flat=True),
        )
    return job_rows


def _of_certificates(subject: Subject, first: date, last: date) -> list[Row]:
    ids = _standing_for(subject)
    certificate_rows = []
    for certificate in Certificate.objects.filter(decisions__is_withdrawal=False):
        trials = Trial.objects.filter(pk__in=certificate.basis["trials"], day__range=(first, last))
        days = [trial.day for trial in trials if ids & {trial.equipment_id, *trial.used_ids}]
        if days:
            order = certificate.special_test.order if certificate.special_test else None
            _, item = certificate.content["particulars"][0]
            certificate_rows.append(
                Row(certificate, item, certificate.get_absolute_url(), order, days)
            )
    return certificate_rows


def rows(subject: Subject, first: date, last: date) -> list[Row]:
    uses: dict[int, _JobUses] = defaultdict(_JobUses)  # by job
    _add_measurements(uses, subject, first, last)
    _add_anneals(uses, subject, first, last)
    _add_observations(uses, subject, first, last)
    jobs = Job.objects.in_bulk(uses).values()
    affected = [row for job in jobs for row in _of_job(job, uses[job.pk])]
    affected += _of_certificates(subject, first, last)
    return sorted(affected, key=lambda row: (min(row.days), row.item))


def customers(affected: list[Row]) -> list[tuple[Order, list[str]]]:
    """Each order that has a report, with its reports. A superseded one may still have been used."""
    reports: dict[Order, list[str]] = defaultdict(list)
    for row in affected:
        if row.order and row.report:
            reports[row.order].append(f"{row.report}{'' if row.is_certain else ' (possibly)'}")
    return sorted(reports.items(), key=lambda pair: (pair[0].customer.name, pair[0].pk))


def table(affected: list[Row]) -> list[list[object]]:
    """The rows for export, under a header."""
    header: list[object] = ["report", "standing", "item", "used_from", "used_to", "dependence"]
    header += ["customer", "order", "contact", "email", "phone"]
    lines = [header]
    for row in affected:
        lines.append(
            [
                str(row.report or ""),
                row.standing,
                row.item,
                str(min(row.days)),
                str(max(row.days)),
                "recorded" if row.is_certain else "possible",
                *_contact(row.order),
            ]
        )
    return lines


def _contact(order: Order | None) -> list[str]:
    if not order:
        return [""] * 5
    return [
        order.customer.name,
        order.number,
        order.contact_name,
        order.contact_email,
        order.contact_phone,
    ]
