"""Who and what a document is about."""

from typing import Any

from accounts.models import Laboratory
from calibration.models import Job


def of(job: Job) -> dict[str, Any]:
    laboratory, thermometer, order = Laboratory.objects.get(), job.thermometer, job.order
    return {
        "laboratory": {
            name: getattr(laboratory, name)
            for name in ("name", "address", "email", "phone", "measuring_system")
        },
        "thermometer": {
            "lab_id": thermometer.lab_id,
            "kind": thermometer.get_kind_display(),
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
    }
