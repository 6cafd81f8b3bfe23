"""What differs between kinds of calibration. The workflow asks a service's procedure."""

from calibration.models import Job
from calibration.procedures.base import AnnealingRule, PlannedPoint, Procedure
from calibration.procedures.compared import CapsuleIts90, SprtIpts68
from calibration.procedures.comparison import ByComparison
from calibration.procedures.sprt import SprtFixedPoints
from calibration.procedures.thermocouple import ThermocoupleFixedPoints

__all__ = ["PROCEDURES", "AnnealingRule", "PlannedPoint", "Procedure", "procedure_of"]

_ALL: tuple[Procedure, ...] = (
    SprtFixedPoints(),
    ThermocoupleFixedPoints(),
    ByComparison(),
    SprtIpts68(),
    CapsuleIts90(),
)
PROCEDURES = {each.name: each for each in _ALL}


def procedure_of(job: Job) -> Procedure:
    return PROCEDURES[job.ordered_service.procedure]
