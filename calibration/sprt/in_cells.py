"""What every procedure must supply that anneals SPRTs and takes them through cells in batches."""

from abc import abstractmethod
from dataclasses import dataclass

from calibration.models import Job, Service, Step, Thermometer
from calibration.procedure import Procedure, procedure_of, procedures
from calibration.workflow.transition import expect_step, not_part_of


@dataclass(frozen=True)
class AnnealingRule:
    temperature_c: float
    duration_h: float
    ceiling_c: float  # what the thermometer itself can stand
    heat_h: float  # from 475 °C up to the soak
    cool_h: float  # from the soak back to 475 °C
    steps: tuple[str, ...]  # instructions for the technician
    needs_consent: bool = False  # whether the customer must agree to it


@dataclass(frozen=True)
class PlannedPoint:
    point: str
    redundant: bool  # a check, which the coefficients do not need


class ProcedureInCells(Procedure):
    @abstractmethod
    def annealing(self, service: Service, thermometer: Thermometer) -> AnnealingRule | None:
        """How to anneal this thermometer; None if it is never annealed."""

    @abstractmethod
    def currents_ma(self, thermometer: Thermometer) -> tuple[float, float]:
        """The usual working current, and the second one for zero power."""

    @abstractmethod
    def plan(self, service: Service) -> list[PlannedPoint]:
        """The points in measuring order, without the water point that follows each."""

    def set_points_k(self, service: Service) -> tuple[float, ...]:
        """Where it is compared with a standard SPRT, after the points of its plan."""
        return ()

    def plateau_limit_mk(self, service: Service) -> float | None:
        """The limit for the check SPRT's change; None for the laboratory's own at each point."""
        return None


def names() -> list[str]:
    """The names of the procedures that go through the cells."""
    return [
        name for name, procedure in procedures().items() if isinstance(procedure, ProcedureInCells)
    ]


def of(job: Job) -> ProcedureInCells | None:
    """The job's procedure; None if it has no order yet, or does not go through the cells."""
    procedure = procedure_of(job) if job.service else None
    return procedure if isinstance(procedure, ProcedureInCells) else None


def expect(job: Job) -> ProcedureInCells:
    if (procedure := of(job)) is None:
        raise not_part_of(job)
    return procedure


def expect_step_in_cells(job: Job, *steps: Step) -> None:
    expect_step(job, *steps)
    expect(job)


def widest_mm(kind: str) -> int:
    """A thermometer must be narrower than this to fit the cells (SP 250-81 section 3.1)."""
    return 10 if kind == Thermometer.Kind.CAPSULE else 8
