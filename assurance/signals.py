"""What the programme has to say about a job. The signatory sees it too."""

from datetime import date

from assurance import enforcement, trends, trials
from assurance.models import Sitting
from assurance.subjects import Subject
from calibration import dependence
from calibration.models import Job
from calibration.plan import Plan
from calibration.workflow import check_water
from common.refusals import Link
from instruments import holds
from instruments.models import Equipment


def about(job: Job) -> list[Link]:
    own, plan = Subject(job), Plan(job)
    found = [Link(text, own.url) for text in _of_thermometer(job)]
    for trial in trials.of(own).filter(voiding=None):
        if trial.has_failed:
            found.append(Link(f"The {trial} failed.", trial.get_absolute_url()))
    for sitting in Sitting.objects.filter(job=job, trial=None).exclude(message=""):
        found.append(
            Link(f"{sitting} gave no result. {sitting.message}", sitting.get_absolute_url())
        )
    used = dependence.equipment_of(plan)
    held = holds.bearing_on(used)
    if job.is_decided:  # only a doubt that reaches back to its measurements still matters
        last = max((each.measured_on for each in plan.stabilization + plan.run), default=date.min)
        held = held.filter(doubtful_from__lte=last)
    for hold in held:
        text = f"It was measured with {hold.equipment}, which is on hold: {hold.reason}"
        found.append(Link(text, Subject.of(hold.equipment).url))
    if job.is_decided or not used:
        return found
    released = Equipment.objects.filter(pk__in=used).exclude(pk__in=[h.equipment_id for h in held])
    for each in enforcement.outstanding(*map(Subject.of, released)):
        text = f"It was measured with {each.subject}. {each.parameter.title}: {each.state}."
        found.append(Link(text, each.subject.url))
    plateaus = [each.plateau_id for each in plan.run if each.plateau_id]
    for plateau in check_water.owing().filter(pk__in=plateaus):
        text = f"The {plateau} is not charted yet: {plateau.check_sprt} needs its water point."
        found.append(Link(text, plateau.batch.get_absolute_url()))
    return found


def _of_thermometer(job: Job) -> list[str]:
    found = [
        f"R(TPW) has moved by {each.since_calibration_mk:+.2f} mK since its last calibration, "
        "which no longer held."
        for each in (trends.visits(job.thermometer) if job.thermometer.jobs.count() > 1 else [])
        if each.job == job and each.needs_recalibration
    ]
    if unusual := [each.name for each in trends.population(job) if each.is_unusual]:
        found.append(f"Among the laboratory's thermometers, its {', '.join(unusual)} is unusual.")
    return found
