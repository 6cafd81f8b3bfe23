"""What the programme has to say about a job. The signatory sees it too."""

from django.urls import reverse

from assurance import enforcement, equipment_tests, trends
from assurance.models import Sitting, Trial
from assurance.subjects import Subject
from calibration.models import Job
from calibration.procedure import course_of
from calibration.sprt.workflow import check_water
from common.refusals import Link
from instruments.models import Equipment


def about(job: Job) -> list[Link]:
    own = Subject(job)
    found = [Link(text, own.url) for text in _of_thermometer(job)]
    for trial in equipment_tests.of(own).filter(voiding=None):
        if trial.has_failed:
            found.append(Link(f"The {trial} failed.", trial.get_absolute_url()))
    for sitting in Sitting.objects.filter(job=job, trial=None).exclude(message=""):
        found.append(
            Link(f"{sitting} gave no result. {sitting.message}", sitting.get_absolute_url())
        )
    course = course_of(job)
    doubts = course.blocking_holds()
    found += [Link(text, Subject.of(hold.equipment).url) for hold, text in doubts]
    if job.is_decided or not course.has_records_that_count:
        return found
    used = Equipment.objects.filter(pk__in=course.equipment_ids)
    others = used.exclude(pk__in=[hold.equipment_id for hold, _ in doubts])
    for each in enforcement.outstanding(*map(Subject.of, others)):
        text = f"It was measured with {each.subject}. {each.parameter.title}: {each.state}."
        found.append(Link(text, each.subject.url))
    return found + _uncharted(course.plateau_ids)


def _uncharted(plateau_ids: list[int]) -> list[Link]:
    own = check_water.closed().filter(pk__in=plateau_ids)
    judged, found = Trial.objects.filter(method="chart", voiding=None), []
    for plateau in own.select_related("chart_point"):
        check_sprt, point = plateau.check_sprt, getattr(plateau, "chart_point", None)
        if point is None:
            text = f"The {plateau} is not charted yet: {check_sprt} needs its water point."
            found.append(Link(text, plateau.batch.get_absolute_url()))
        elif not judged.filter(equipment=check_sprt, options__point=point.pk).exists():
            text = (
                f"The {plateau} is not on the chart of {check_sprt}: it had no water point or "
                "another current, was simulated, or was left out."
            )
            found.append(Link(text, reverse("control_charts", args=[check_sprt.pk])))
    return found


def _of_thermometer(job: Job) -> list[str]:
    found = [
        f"R(TPW) has moved by {each.since_calibration_mk:+.2f} mK since its last calibration, "
        "which is more than the limit for recalibration."
        for each in (trends.visits(job.thermometer) if job.thermometer.jobs.count() > 1 else [])
        if each.job == job and each.needs_recalibration
    ]
    if unusual := [each.name for each in trends.population(job) if each.is_unusual]:
        found.append(f"Among the laboratory's thermometers, its {', '.join(unusual)} is unusual.")
    return found
