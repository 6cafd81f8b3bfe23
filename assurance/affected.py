"""Every report that depended on a piece of equipment between two days, and whom to tell."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from assurance.models import Trial
from assurance.subjects import Subject
from calibration.models import Anneal, Job, Measurement, Observation, Order
from calibration.procedure import (
    RecordIds,
    procedure_named,
)
from calibration.sprt import dependence
from instruments.models import Furnace, Resistor
from reports.models import Certificate, Document

_Purpose = Measurement.Purpose


@dataclass(frozen=True)
class Row:
    report: Document | Certificate | None  # none for a job that has no report yet
    item: str
    url: str
    order: Order | None
    days: list[date]
    is_certain: bool = True  # otherwise its bridge or resistor was not recorded

    @property
    def standing(self) -> str:
        return self.report.standing if self.report else "no report yet"

    @property
    def period(self) -> str:
        return " to ".join(dict.fromkeys(map(str, (min(self.days), max(self.days)))))


@dataclass
class _Use:
    """Of one job: by measurement, the day, and whether the equipment is named."""

    measurements: dict[int, tuple[date, bool]] = field(default_factory=dict)
    stabilization: list[tuple[date, bool]] = field(default_factory=list)
    observations: dict[int, tuple[date, bool]] = field(default_factory=dict)


def _standing_for(subject: Subject) -> set[int]:
    """A furnace is not recorded with a measurement, so it stands for what is kept in it now."""
    row = subject.row
    kept = [*row.cells.all(), *row.resistors.all()] if isinstance(row, Furnace) else []
    return {row.pk, *(each.pk for each in kept)}


def _uses(subject: Subject, first: date, last: date) -> dict[int, _Use]:
    ids, in_period = _standing_for(subject), Measurement.objects.filter(measured_on__gte=first)
    in_period = in_period.filter(measured_on__lte=last).exclude(purpose=_Purpose.CHECK_WATER)
    named = {pk for pk, used in dependence.used(in_period).items() if used & ids}
    kind = "resistor" if Resistor.objects.filter(pk__in=ids).exists() else subject.kind
    unnamed = dependence.naming_no(kind, in_period) if kind in ("bridge", "resistor") else None
    possible = set(() if unnamed is None else unnamed.values_list("pk", flat=True))
    uses: dict[int, _Use] = defaultdict(_Use)
    checks: dict[int, tuple[date, bool]] = {}
    columns = ("pk", "job", "plateau", "purpose", "measured_on", "set_aside")
    for pk, job_id, plateau_id, purpose, day, set_aside in in_period.values_list(*columns):
        if pk not in named and pk not in possible:
            continue
        use = (day, pk in named)
        if job_id is None:
            checks[plateau_id] = max(use, checks.get(plateau_id, use), key=lambda each: each[1])
        else:
            uses[job_id].measurements[pk] = use
            uses[job_id].stabilization += [use] * (
                purpose != _Purpose.CALIBRATION and not set_aside
            )
    # A plateau's checks vouch for everything on it.
    on_plateaus = Measurement.objects.filter(plateau__isnull=False, job__isnull=False)
    for pk, job_id, plateau_id in on_plateaus.values_list("pk", "job", "plateau").iterator():
        if use := checks.get(plateau_id):  # type: ignore[assignment]
            own = uses[job_id].measurements.get(pk, use)
            uses[job_id].measurements[pk] = max(own, use, key=lambda each: each[1])
    for anneal in Anneal.objects.filter(
        firing__furnace=subject.row.pk, recorded_at__date__range=(first, last)
    ):
        uses[anneal.job_id].stabilization.append((anneal.recorded_at.date(), True))
    return uses


def _of_job(job: Job, use: _Use) -> list[Row]:
    def row(report: Document | None, ids: Any, observed: Any) -> list[Row]:
        found = use.stabilization + [use.measurements[pk] for pk in ids if pk in use.measurements]
        found += [use.observations[pk] for pk in observed if pk in use.observations]
        item = f"{job.thermometer.lab_id} · {job.thermometer}"
        days, is_certain = [day for day, _ in found], any(named for _, named in found)
        return [Row(report, item, job.get_absolute_url(), job.order, days, is_certain)] * bool(
            found
        )

    rows = []
    for report in job.documents.filter(kind=Document.Kind.REPORT).select_related("analysis"):
        records = RecordIds()
        if analysis := report.analysis:
            records = procedure_named(analysis.procedure).records_used(analysis)
        rows += row(report, records.measurements, records.observations)
    is_on_its_way = job.outcome == "approved" and not job.issued_document
    if not job.is_decided or is_on_its_way:
        kinds: Any = (job.measurements, job.observations)
        rows += row(None, *(e.filter(set_aside=None).values_list("pk", flat=True) for e in kinds))
    return rows


def _add_observations(uses: dict[int, _Use], subject: Subject, first: date, last: date) -> None:
    ids = _standing_for(subject)
    for each in Observation.objects.filter(measured_on__range=(first, last)).exclude(job=None):
        checks = Observation.objects.filter(check_thermocouple=subject.row.pk, point=each.point)
        is_vouched = (
            subject.kind == "thermocouple" and checks.filter(measured_on=each.measured_on).exists()
        )
        if each.job_id and (is_vouched or ids & each.equipment_ids):
            uses[each.job_id].observations[each.pk] = (each.measured_on, True)


def _of_certificates(subject: Subject, first: date, last: date) -> list[Row]:
    ids, rows = _standing_for(subject), []
    for each in Certificate.objects.filter(decisions__is_withdrawal=False):
        trials = Trial.objects.filter(pk__in=each.basis["trials"], day__range=(first, last))
        days = [t.day for t in trials if ids & {t.equipment_id, *(item["id"] for item in t.used)}]
        if days:
            order = each.special_test.order if each.special_test else None
            rows.append(
                Row(each, each.content["particulars"][0][1], each.get_absolute_url(), order, days)
            )
    return rows


def rows(subject: Subject, first: date, last: date) -> list[Row]:
    uses = _uses(subject, first, last)
    _add_observations(uses, subject, first, last)
    jobs = Job.objects.in_bulk(uses).values()
    found = [row for job in jobs for row in _of_job(job, uses[job.pk])]
    return sorted(
        found + _of_certificates(subject, first, last),
        key=lambda each: (min(each.days), each.item),
    )


def customers(found: list[Row]) -> list[tuple[Order, list[str]]]:
    """Each order with a report, and the reports. A superseded one may still have been used."""
    reports: dict[Order, list[str]] = defaultdict(list)
    for each in found:
        if each.order and each.report:
            reports[each.order].append(f"{each.report}{'' if each.is_certain else ' (possibly)'}")
    return sorted(reports.items(), key=lambda pair: (pair[0].customer.name, pair[0].pk))


def table(found: list[Row]) -> list[list[object]]:
    header: list[object] = ["report", "standing", "item", "used_from", "used_to", "dependence"]
    header += ["customer", "order", "contact", "email", "phone"]
    return [header] + [
        [
            str(each.report or ""),
            each.standing,
            each.item,
            str(min(each.days)),
            str(max(each.days)),
            "recorded" if each.is_certain else "possible",
            *(
                [o.customer.name, o.number, o.contact_name, o.contact_email, o.contact_phone]
                if (o := each.order)
                else [""] * 5
            ),
        ]
        for each in found
    ]
