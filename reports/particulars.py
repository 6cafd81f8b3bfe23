"""Who and what a document is about: all that it prints which is not in an analysis."""

from collections.abc import Mapping
from typing import Any, cast

from accounts.models import Laboratory
from calibration import releases
from calibration.models import Job, Thermometer
from calibration.procedure import course_of
from reports.layout import types
from reports.layout.types import Ambient, Particulars
from thermometry import formatting

# What a report of the first release stated, whose particulars lack these keys.
_EARLIER: Mapping[str, object] = {
    "ambient": {},
    "table": {"unit": "C", "quantity": "w", "step": 1.0},
    "recalibration_months": None,
    "releases": [],
}


def of(job: Job) -> Particulars:
    order = job.order
    customer_name = order.report_name if order and order.report_name else job.customer.name
    return {
        "laboratory": _laboratory_as_when_measured(job),
        "thermometer": _thermometer(job.thermometer),
        "customer": {"name": customer_name, "address": job.customer.address},
        "order": order.number if order else "",
        "service": job.service.code if job.service else "",
        "arrived_on": str(job.arrived_on),
        "condition": job.condition,
        "ambient": _ambient(job),
        "table": {"unit": job.table_unit, "quantity": job.table_quantity, "step": job.table_step},
        "recalibration_months": job.recalibration_months,
        "releases": releases.bearing_on(course_of(job).uses()) if job.analysis_id else [],
    }


def of_laboratory() -> types.Laboratory:
    laboratory = Laboratory.objects.get()
    return {
        "name": laboratory.name,
        "address": laboratory.address,
        "country": laboratory.country,
        "email": laboratory.email,
        "phone": laboratory.phone,
        "measuring_system": laboratory.measuring_system,
        "accreditation": laboratory.accreditation,
        "paper": laboratory.paper,
        "logo_sha256": laboratory.logo_sha256,
    }


def completed(stored: Mapping[str, Any]) -> Particulars:
    """A document's stored particulars, with those that the first release did not store."""
    return cast(Particulars, {**_EARLIER, **stored})


def _laboratory_as_when_measured(job: Job) -> types.Laboratory:
    """An amendment gains no later bridge or accreditation, unless it was analysed as of today."""
    laboratory = of_laboratory()
    if job.amendment and not job.is_judged_as_of_today:
        then = completed(job.amendment.replaces.document.particulars)["laboratory"]
        laboratory["measuring_system"] = then.get("measuring_system", "")
        laboratory["accreditation"] = then.get("accreditation", "")
    return laboratory


def _thermometer(thermometer: Thermometer) -> types.Thermometer:
    if thermometer.is_sprt or not thermometer.kind:
        kind = thermometer.get_kind_display()
    else:
        kind = thermometer.title
    return {
        "lab_id": thermometer.lab_id,
        "kind": kind,
        "manufacturer": thermometer.manufacturer,
        "model": thermometer.model,
        "serial_number": thermometer.serial_number,
    }


def _ambient(job: Job) -> Ambient:
    ambient: Ambient = {}
    if ends_c := _ends(job.ambient_low_c, job.ambient_high_c):
        ambient["temperature_c"] = ends_c
    if ends_percent := _ends(job.humidity_low_percent, job.humidity_high_percent):
        ambient["humidity_percent"] = ends_percent
    return ambient


def _ends(low: float | None, high: float | None) -> list[str]:
    if low is None or high is None:
        return []
    return [formatting.plain(low), formatting.plain(high)]
