"""What differs between kinds of calibration. The workflow asks a service's procedure."""

from calibration.by_comparison.procedure import ByComparison
from calibration.cryogenic.procedure import CapsuleIts90, SprtIpts68
from calibration.models import Job
from calibration.procedure import AnnealingRule, PlannedPoint, Procedure
from calibration.sprt.procedure import SprtFixedPoints
from calibration.thermocouple.procedure import ThermocoupleFixedPoints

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
