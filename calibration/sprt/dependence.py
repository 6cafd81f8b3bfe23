"""Which equipment a measurement, and a job, depended on."""

from collections.abc import Iterable

from django.db.models import QuerySet

from calibration.models import Measurement
from calibration.releases import Use
from calibration.sprt.plan import Plan
from instruments import holds
from instruments.models import Equipment, Hold


def used(measurements: QuerySet[Measurement]) -> dict[int, set[int]]:
    """The ids of the equipment, by the id of each measurement."""
    columns = ("pk", "run__plan__instruments", "cell", "resistor", "bridge", "plateau__check_sprt")
    return {
        pk: {*filter(None, own), *(each["id"] for each in instruments or [])}
        for pk, instruments, *own in measurements.values_list(*columns)
    }


def bridge_of(measurement: Measurement) -> Equipment | None:
    """A run keeps its own, since its bench may have been rewired since."""
    if measurement.run:
        return Equipment.objects.get(pk=measurement.run.plan["instruments"][0]["id"])
    return measurement.bridge


def naming_no(kind: str, measurements: QuerySet[Measurement]) -> QuerySet[Measurement]:
    """Those that may have used any "bridge", or any "resistor"."""
    return measurements.filter(**{kind: None}, run=None)


def _with_checks(measurement_ids: Iterable[int]) -> QuerySet[Measurement]:
    """These, and the opening and closing checks that vouched for them."""
    own = Measurement.objects.filter(pk__in=list(measurement_ids))
    # As a list, since with a subquery the database would read every measurement.
    plateaus = list(own.exclude(plateau=None).values_list("plateau", flat=True))
    purposes = (Measurement.Purpose.OPENING, Measurement.Purpose.CLOSING)
    return own | Measurement.objects.filter(plateau__in=plateaus, purpose__in=purposes)


def equipment_of(plan: Plan) -> set[int]:
    counted = _with_checks(each.pk for each in plan.stabilization + plan.run)
    return set().union(*used(counted).values())


def uses(plan: Plan) -> list[Use]:
    counted = _with_checks(each.pk for each in plan.stabilization + plan.run)
    equipment_ids = used(counted)
    times = counted.values_list("pk", "measured_on", "recorded_at")
    return [Use(equipment_ids[pk], day, moment) for pk, day, moment in times]


def blocking_holds(plan: Plan) -> list[tuple[Hold, str]]:
    """The open holds for failures that reach back to its measurements, each with a sentence."""
    failures = Hold.objects.filter(released_at=None).exclude(doubtful_from=None)
    counted, found = _with_checks(each.pk for each in plan.stabilization + plan.run), []
    for hold in failures.select_related("equipment").order_by("id"):
        since = counted.filter(measured_on__gte=hold.doubtful_from)
        if hold in holds.bearing_on(set().union(*used(since).values())):
            how = "It was measured with"
        elif any(
            naming_no(kind, since).exists() and hold in holds.of_kind(kind)
            for kind in ("bridge", "resistor")
        ):
            how = "Not all its equipment was recorded, so it may have been measured with"
        else:
            continue
        found.append((hold, f"{how} {hold.equipment}, which is on hold: {hold.reason}"))
    return found
