"""Steps 2 to 4 of a job, by its procedure: what is recorded, what comes next, and the snapshot."""

from calibration.by_comparison.course import ComparisonCourse
from calibration.by_comparison.procedure import ByComparison
from calibration.course import Course
from calibration.cryogenic.course import ComparedCourse
from calibration.cryogenic.procedure import CapsuleIts90, SprtIpts68
from calibration.models import Job
from calibration.sprt.course import SprtCourse
from calibration.thermocouple.course import ThermocoupleCourse
from calibration.thermocouple.procedure import ThermocoupleFixedPoints

__all__ = ["ComparedCourse", "ComparisonCourse", "Course", "ThermocoupleCourse", "course_of"]

_COURSES: dict[str, type[Course]] = {
    ThermocoupleFixedPoints.name: ThermocoupleCourse,
    ByComparison.name: ComparisonCourse,
    SprtIpts68.name: ComparedCourse,
    CapsuleIts90.name: ComparedCourse,
}


def course_of(job: Job) -> Course:
    return _COURSES.get(job.service.procedure if job.service else "", SprtCourse)(job)
