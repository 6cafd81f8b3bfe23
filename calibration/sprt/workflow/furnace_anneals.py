"""Annealing jobs in a furnace. The result is booked by the same function as a typed anneal."""

from collections.abc import Sequence

from django.core.exceptions import PermissionDenied
from django.db.models import Q

from accounts import audit
from accounts.models import User
from calibration.models import Job, Step
from calibration.sprt.plan import Plan
from calibration.sprt.workflow import stabilization
from common.refusals import Refusal
from instruments import furnaces
from instruments.measuring import runs
from instruments.models import Firing, Instrument
from instruments.types.firings import FiringBooking


def waiting() -> list[Job]:
    """Jobs that need an anneal, and are in no furnace."""
    unbooked = Firing.objects.filter(~Q(phase=Firing.Phase.ENDED) | Q(booked=False, stop_reason=""))
    loaded_ids = [int(pk) for firing in unbooked for pk in firing.typed_booking["anneals_before"]]
    jobs = Job.objects.filter(step=Step.STABILIZATION, outcome="").exclude(pk__in=loaded_ids)
    return [
        job
        for job in jobs.select_related("thermometer", "service").order_by("id")
        if job.is_active and stabilization.need(Plan(job)) is stabilization.Need.ANNEAL
    ]


@audit.exclusive()
def start(furnace: Instrument, jobs: Sequence[Job], user: User, consent: str = "") -> Firing:
    if not jobs or not set(jobs) <= set(waiting()):
        raise Refusal("Choose thermometers that are waiting for an anneal.")
    rules = [stabilization.expect_anneal(job) for job in jobs]
    if len({rule.temperature_c for rule in rules}) > 1:
        listed = " and ".join(sorted({f"{rule.temperature_c:g} °C" for rule in rules}))
        raise Refusal(f"These need {listed}, so they cannot share a furnace.")
    for job, rule in zip(jobs, rules, strict=True):
        if stabilization.lacks_consent(job, rule, consent):
            raise Refusal(
                f"{job.thermometer.lab_id} is annealed only if the customer agrees. Say who did.",
                field="consent",
            )
    first = rules[0]
    programme = furnaces.Programme(
        soak_c=first.temperature_c,
        soak_h=first.duration_h,
        heat_h=first.heat_h,
        cool_h=first.cool_h,
        ceiling_c=min(rule.ceiling_c for rule in rules),
    )
    lab_ids = ", ".join(job.thermometer.lab_id for job in jobs)
    booking: FiringBooking = {
        "task": "calibration.book_anneal",
        "anneals_before": {str(job.pk): job.anneals.count() for job in jobs},
        "consent": consent,
    }
    if ports := runs.simulated_ports([audit.key(job) for job in jobs]):
        booking["simulated_ports"] = ports
    label = f"Anneal of {lab_ids} at {programme.soak_c:g} °C"
    return furnaces.start(furnace, label, programme, booking, user)


@audit.exclusive()
def book(firing_id: int) -> None:
    """The task that books a firing. It records the real soak, which a lost worker can have made
    longer than planned.
    """
    firing = Firing.objects.select_for_update().get(pk=firing_id)
    if firing.booked:
        return
    programme = firing.typed_programme
    booking = firing.typed_booking
    soaked_h = round(firing.soaked_h or 0, 2)
    departure = ""
    if unobserved_h := furnaces.unobserved_h(firing):
        departure = f"The furnace was unattended, and not logged, for {unobserved_h:.1f} h of it."
    elif soaked_h > stabilization.LONGEST_SOAK_FACTOR * programme["soak_h"]:
        departure = "The soak ran longer than planned."
    problems = []
    for job in Job.objects.filter(pk__in=list(booking["anneals_before"])):
        try:
            if job.anneals.count() != booking["anneals_before"][str(job.pk)]:
                raise Refusal("An anneal was recorded for it meanwhile.")
            stabilization.record_anneal(
                job,
                programme["soak_c"],
                soaked_h,
                firing.requested_by,
                departure=departure,
                consent=booking["consent"],
                firing=firing,
            )
        except (Refusal, PermissionDenied) as refusal:
            problems.append(f"Not booked for {job.thermometer.lab_id}: {refusal}")
    firing.booked = True
    firing.message = " ".join(problems)
    firing.save(update_fields=["booked", "message"])
