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
    subject = Subject(job)
    warnings = [Link(text, subject.url) for text in _of_thermometer(job)]
    for trial in equipment_tests.of(subject).filter(voiding=None):
        if trial.has_failed:
            warnings.append(Link(f"The {trial} failed.", trial.get_absolute_url()))
    for sitting in Sitting.objects.filter(job=job, trial=None).exclude(message=""):
        warnings.append(
            Link(f"{sitting} gave no result. {sitting.message}", sitting.get_absolute_url())
        )
    course = course_of(job)
    holds = course.blocking_holds()
    warnings += [Link(text, Subject.of(hold.equipment).url) for hold, text in holds]
    if job.is_decided or not course.has_records_that_count:
        return warnings
    used = Equipment.objects.filter(pk__in=course.equipment_ids)
    others = used.exclude(pk__in=[hold.equipment_id for hold, _ in holds])
    for standing in enforcement.outstanding(*map(Subject.of, others)):
        check = f"{standing.parameter.title}: {standing.state}"
        text = f"It was measured with {standing.subject}. {check}."
        warnings.append(Link(text, standing.subject.url))
    return warnings + _uncharted(course.plateau_ids)


def _uncharted(plateau_ids: list[int]) -> list[Link]:
    plateaus = check_water.closed().filter(pk__in=plateau_ids)
    judged = Trial.objects.filter(method="chart", voiding=None)
    warnings = []
    for plateau in plateaus.select_related("chart_point"):
        check_sprt = plateau.check_sprt
        point = getattr(plateau, "chart_point", None)
        if point is None:
            text = f"The {plateau} is not charted yet: {check_sprt} needs its water point."
            warnings.append(Link(text, plateau.batch.get_absolute_url()))
        elif not judged.filter(equipment=check_sprt, options__point=point.pk).exists():
            text = (
                f"The {plateau} is not on the chart of {check_sprt}: it had no water point or "
                "another current, was simulated, or was left out."
            )
            warnings.append(Link(text, reverse("control_charts", args=[check_sprt.pk])))
    return warnings


def _of_thermometer(job: Job) -> list[str]:
    warnings = []
    if job.thermometer.jobs.count() > 1:
        for visit in trends.visits(job.thermometer):
            if visit.job == job and visit.needs_recalibration:
                warnings.append(
                    f"R(TPW) has moved by {visit.since_calibration_mk:+.2f} mK since its last "
                    "calibration, which is more than the limit for recalibration."
                )
    if unusual := [place.name for place in trends.population(job) if place.is_unusual]:
        warnings.append(
            f"Among the laboratory's thermometers, its {', '.join(unusual)} is unusual."
        )
    return warnings
