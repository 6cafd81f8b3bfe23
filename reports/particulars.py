"""Who and what a document is about: all that it prints which is not in an analysis."""

from typing import Any

from accounts.models import Laboratory
from calibration import releases
from calibration.models import Job
from calibration.procedure import course_of
from thermometry import formatting

_LABORATORY = (
    "name",
    "address",
    "country",
    "email",
    "phone",
    "measuring_system",
    "accreditation",
    "paper",
    "logo_sha256",
)
# What a report of the first release, whose particulars lack these, stated.
_EARLIER: dict[str, Any] = {
    "ambient": {},
    "table": {"unit": "C", "quantity": "w", "step": 1.0},
    "recalibration_months": None,
    "releases": [],
}


def of(job: Job) -> dict[str, Any]:
    thermometer, order = job.thermometer, job.order
    ambient = {
        "temperature_c": (job.ambient_low_c, job.ambient_high_c),
        "humidity_percent": (job.humidity_low_percent, job.humidity_high_percent),
    }
    return {
        "laboratory": of_laboratory() | _as_when_measured(job),
        "thermometer": {
            "lab_id": thermometer.lab_id,
            "kind": thermometer.get_kind_display()
            if thermometer.is_sprt or not thermometer.kind
            else thermometer.title,
            "manufacturer": thermometer.manufacturer,
            "model": thermometer.model,
            "serial_number": thermometer.serial_number,
        },
        "customer": {
            "name": (order and order.report_name) or job.customer.name,
            "address": job.customer.address,
        },
        "order": order.number if order else "",
        "service": job.service.code if job.service else "",
        "arrived_on": str(job.arrived_on),
        "condition": job.condition,
        "ambient": {
            name: [formatting.plain(low), formatting.plain(high)]
            for name, (low, high) in ambient.items()
            if low is not None and high is not None
        },
        "table": {"unit": job.table_unit, "quantity": job.table_quantity, "step": job.table_step},
        "recalibration_months": job.recalibration_months,
        "releases": releases.bearing_on(course_of(job).uses()) if job.analysis_id else [],
    }


def of_laboratory() -> dict[str, Any]:
    laboratory = Laboratory.objects.get()
    return {name: getattr(laboratory, name) for name in _LABORATORY}


def _as_when_measured(job: Job) -> dict[str, Any]:
    """An amendment gains no later bridge or accreditation, unless it was analysed as of today."""
    if not job.amendment or job.is_judged_as_of_today:
        return {}
    then = job.amendment.replaces.document.particulars["laboratory"]
    return {name: then.get(name, "") for name in ("measuring_system", "accreditation")}


def completed(stored: dict[str, Any]) -> dict[str, Any]:
    return _EARLIER | stored
