"""Which equipment a measurement, and a job, depended on."""

from collections.abc import Iterable

from django.db.models import QuerySet

from calibration.models import Measurement
from calibration.plan import Plan


def used(measurements: QuerySet[Measurement]) -> dict[int, set[int]]:
    """The ids of the equipment, by the id of each measurement."""
    columns = ("pk", "run__plan__instruments", "cell", "resistor", "bridge", "plateau__check_sprt")
    return {
        pk: {*filter(None, own), *(each["id"] for each in instruments or [])}
        for pk, instruments, *own in measurements.values_list(*columns)
    }


def with_checks(measurement_ids: Iterable[int]) -> QuerySet[Measurement]:
    """These, and the opening and closing checks that vouched for them."""
    own = Measurement.objects.filter(pk__in=list(measurement_ids))
    purposes = (Measurement.Purpose.OPENING, Measurement.Purpose.CLOSING)
    return own | Measurement.objects.filter(plateau__in=own.values("plateau"), purpose__in=purposes)


def equipment_of(plan: Plan) -> set[int]:
    counted = with_checks(each.pk for each in plan.stabilization + plan.run)
    return set().union(*used(counted).values())
