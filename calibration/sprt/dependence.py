"""Which equipment a measurement, and a job, depended on."""

from django.db.models import QuerySet

from calibration.models import Measurement
from calibration.releases import Use
from calibration.sprt.plan import Plan
from instruments import holds
from instruments.models import Equipment, Hold


def used(measurements: QuerySet[Measurement]) -> dict[int, set[int]]:
    """The ids of the equipment, by the id of each measurement."""
    columns = ("pk", "run__plan__instruments", "cell", "resistor", "bridge", "plateau__check_sprt")
    equipment_ids = {}
    for pk, run_instruments, *named_ids in measurements.values_list(*columns):
        instrument_ids = [instrument["id"] for instrument in run_instruments or []]
        equipment_ids[pk] = {*filter(None, named_ids), *instrument_ids}
    return equipment_ids


def _all_used(measurements: QuerySet[Measurement]) -> set[int]:
    return set().union(*used(measurements).values())


def bridge_of(measurement: Measurement) -> Equipment | None:
    """The bridge that was used. A run's plan names it, as its bench may have been rewired."""
    if measurement.run:
        return Equipment.objects.get(pk=measurement.run.typed_plan["instruments"][0]["id"])
    return measurement.bridge


def naming_no(kind: str, measurements: QuerySet[Measurement]) -> QuerySet[Measurement]:
    """The measurements that do not say which "bridge", or which "resistor", they used."""
    return measurements.filter(**{kind: None}, run=None)


def _counted_with_checks(plan: Plan) -> QuerySet[Measurement]:
    """The measurements that count, and the opening and closing checks that vouched for them."""
    counted = Measurement.objects.filter(pk__in=[measurement.pk for measurement in plan.counted])
    # This is a list, since with a subquery the database would read every measurement.
    plateau_ids = list(counted.exclude(plateau=None).values_list("plateau", flat=True))
    purposes = (Measurement.Purpose.OPENING, Measurement.Purpose.CLOSING)
    return counted | Measurement.objects.filter(plateau__in=plateau_ids, purpose__in=purposes)


def equipment_of(plan: Plan) -> set[int]:
    return _all_used(_counted_with_checks(plan))


def uses(plan: Plan) -> list[Use]:
    counted = _counted_with_checks(plan)
    equipment_ids = used(counted)
    times = counted.values_list("pk", "measured_on", "recorded_at")
    return [Use(equipment_ids[pk], day, moment) for pk, day, moment in times]


def blocking_holds(plan: Plan) -> list[tuple[Hold, str]]:
    """The open holds for failures that reach back to its measurements, each with a sentence."""
    failures = Hold.objects.filter(released_at=None).exclude(doubtful_from=None)
    counted = _counted_with_checks(plan)
    blocking = []
    for hold in failures.select_related("equipment").order_by("id"):
        in_doubt = counted.filter(measured_on__gte=hold.doubtful_from)
        if hold in holds.bearing_on(_all_used(in_doubt)):
            how = "It was measured with"
        elif any(
            naming_no(kind, in_doubt).exists() and hold in holds.of_kind(kind)
            for kind in ("bridge", "resistor")
        ):
            how = "Not all its equipment was recorded, so it may have been measured with"
        else:
            continue
        blocking.append((hold, f"{how} {hold.equipment}, which is on hold: {hold.reason}"))
    return blocking
