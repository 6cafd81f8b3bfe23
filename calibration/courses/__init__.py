"""Steps 2 to 4 of a job, by its procedure: what is recorded, what comes next, and the snapshot."""

from calibration.courses.base import Course
from calibration.courses.compared import ComparedCourse
from calibration.courses.comparison import ComparisonCourse
from calibration.courses.sprt import SprtCourse
from calibration.courses.thermocouple import ThermocoupleCourse
from calibration.models import Job
from calibration.procedures.compared import CapsuleIts90, SprtIpts68
from calibration.procedures.comparison import ByComparison
from calibration.procedures.thermocouple import ThermocoupleFixedPoints

__all__ = ["ComparedCourse", "ComparisonCourse", "Course", "ThermocoupleCourse", "course_of"]

_COURSES: dict[str, type[Course]] = {
    ThermocoupleFixedPoints.name: ThermocoupleCourse,
    ByComparison.name: ComparisonCourse,
    SprtIpts68.name: ComparedCourse,
    CapsuleIts90.name: ComparedCourse,
}


def course_of(job: Job) -> Course:
    return _COURSES.get(job.service.procedure if job.service else "", SprtCourse)(job)
