"""What differs between kinds of calibration. The workflow asks a service's procedure."""

from calibration.models import Job
from calibration.procedures.base import AnnealingRule, PlannedPoint, Procedure
from calibration.procedures.comparison import ByComparison
from calibration.procedures.sprt import SprtFixedPoints
from calibration.procedures.thermocouple import ThermocoupleFixedPoints

__all__ = ["PROCEDURES", "AnnealingRule", "PlannedPoint", "Procedure", "procedure_of"]

PROCEDURES: dict[str, Procedure] = {
    each.name: each for each in (SprtFixedPoints(), ThermocoupleFixedPoints(), ByComparison())
}


def procedure_of(job: Job) -> Procedure:
    return PROCEDURES[job.ordered_service.procedure]
