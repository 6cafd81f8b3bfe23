"""What a kind of calibration must supply, and the one list of them.

Each procedure has a folder of its own. Code outside that folder reaches it only through
`Procedure` and `Course`, and through the modules that `modules_named` finds.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any, ClassVar, TypedDict

from django.utils.module_loading import import_string

from calibration.course import Course, UnorderedCourse
from calibration.models import Analysis, Job, Service, Thermometer
from calibration.stored import Results
from common.forms import ModelForm
from instruments.models import Equipment
from instruments.types.equipment import Identity
from thermometry import scales
from thermometry.by_comparison.curves import Curve

# They are named, not imported, because each of them imports this module.
REGISTERED = (
    "calibration.sprt.procedure.SprtFixedPoints",
    "calibration.thermocouple.procedure.ThermocoupleFixedPoints",
    "calibration.by_comparison.procedure.ByComparison",
    "calibration.cryogenic.procedure.SprtIpts68",
    "calibration.cryogenic.procedure.CapsuleIts90",
)


class UnknownProcedure(ValueError):
    """A service or an analysis names a procedure that is not registered."""


@dataclass(frozen=True)
class Setting:
    """A number among a service's parameters, as the service's page asks for it."""

    key: str
    label: str
    unit: str = ""
    low: float = 0
    high: float = 1e4


CAPABILITY = Setting("capability_mk", "Declared best capability at k = 2, or 0", "mK")


class ServiceSummary(TypedDict):
    """A service's row in the list of services, in words."""

    points: str
    coefficients: str
    budget: str
    range: str


@dataclass(frozen=True)
class RecordIds:
    """The rows that an analysis was made from."""

    measurements: Sequence[int] = ()
    observations: Sequence[int] = ()


@dataclass(frozen=True)
class StatedCalibration:
    """What a report or a certificate says of a thermometer, in a form to calculate with."""

    scale: str
    measured_on: date  # the last day
    # Each current in mA with its calibration. Zero power is first, and the working current last.
    by_current: Sequence[tuple[float | None, scales.Calibration | Curve]]
    range_c: tuple[float, float]
    fixed_points: Sequence[str] = ()


@dataclass(frozen=True)
class Tolerance:
    """How far a recomputed number may be from the stored one, and still be the same."""

    relative: float = 1e-9
    absolute: float = 0.0


class Procedure(ABC):
    """One kind of calibration. It keeps no state: a job's records are read by its course."""

    name: ClassVar[str]  # services and analyses store it, so it never changes
    course: ClassVar[type[Course]]
    report: ClassVar[str]  # the name of its module in `reports.content`
    service_form: ClassVar[type[ModelForm]]
    # What a thermometer that it calibrated can become in the register, if anything.
    reference_model: ClassVar[type[Equipment] | None] = None
    # Whether its results are an SPRT's W at the ITS-90's fixed points and nothing else, so that
    # they can be set beside other thermometers' and other laboratories'.
    gives_fixed_point_ratios: ClassVar[bool] = False

    # Services and orders.

    def example_services(self) -> list[Service]:
        """The services, unsaved, that a new laboratory starts with."""
        return []

    def own_services(self, listed: Iterable[Mapping[str, Any]]) -> list[Service]:
        """Those of a data migration's services that are this procedure's, unsaved."""
        return [Service(**fields) for fields in listed if fields["procedure"] == self.name]

    @abstractmethod
    def describe(self, service: Service) -> ServiceSummary: ...

    @abstractmethod
    def why_ineligible(self, service: Service, thermometer: Thermometer) -> str:
        """Why this thermometer cannot have this service; empty if it can."""

    # Analysis.

    @abstractmethod
    def analyse(self, inputs: Any) -> Results[Any]:
        """The results of its course's snapshot. It must not read the database."""

    def why_not_analysable(self, inputs: Any) -> str:
        """Why this snapshot cannot be analysed; empty if it can. By default, it is tried."""
        try:
            self.analyse(inputs)
        except ValueError as error:
            return f"It cannot be analysed: {error}."
        return ""

    def cautions(self, analysis: Analysis) -> list[str]:
        """What an assessor would ask about, though none of it makes a number wrong."""
        return []

    # Checking a stored analysis.

    @abstractmethod
    def records_used(self, analysis: Analysis) -> RecordIds: ...

    def completed_snapshot(self, analysis: Analysis) -> Mapping[str, Any]:
        """The stored snapshot, with anything that the release which made it did not store."""
        return dict(analysis.inputs)

    @abstractmethod
    def with_readings_taken_again(self, analysis: Analysis) -> Mapping[str, Any]:
        """The completed snapshot, with its readings worked out again from the raw records."""

    def tolerance(self, path: str) -> Tolerance:
        """The tolerance for the number at a dotted path of the results. It allows for the rounding
        of another processor or version of NumPy, and lies well below any printed digit.
        """
        if "_mk" in path or (path.startswith("checks") and "purity" not in path):
            return Tolerance(absolute=1e-5)
        return Tolerance(relative=1e-10, absolute=1e-14)

    # Using an issued report.

    def stated_calibration(self, analysis: Analysis) -> StatedCalibration | None:
        """Its curve, for the thermometer's history and the calculator; None if it states none."""
        return None

    def as_reference(self, analysis: Analysis, today: Any) -> dict[str, Any]:
        """The fields of a `reference_model` that come from the results.

        `today` holds the results by today's software. An earlier version may have stated too
        small an uncertainty, so the larger of the two is the one to hand on.
        """
        raise NotImplementedError(f"{self.name} names a reference_model, and must fill it")


def lacking_certificates(equipment: Iterable[Identity]) -> list[str]:
    """The caution, if any, about equipment whose identity in a snapshot has no certificate."""
    names = dict.fromkeys(item["name"] for item in equipment if not item["certificate"])
    return [f"No certificate is entered for {', '.join(names)}."] if names else []


@cache
def procedures() -> dict[str, Procedure]:
    """Every procedure, by name."""
    classes = [import_string(path) for path in REGISTERED]
    return {procedure.name: procedure() for procedure in classes}


def procedure_named(name: str) -> Procedure:
    if name not in procedures():
        known = ", ".join(procedures())
        raise UnknownProcedure(f"there is no procedure {name!r}; this version has {known}")
    return procedures()[name]


def procedure_of(job: Job) -> Procedure:
    return procedure_named(job.ordered_service.procedure)


def course_of(job: Job) -> Course:
    return procedure_of(job).course(job) if job.service else UnorderedCourse(job)


def names_giving_fixed_point_ratios() -> list[str]:
    return [name for name, procedure in procedures().items() if procedure.gives_fixed_point_ratios]


def modules_named(name: str) -> list[ModuleType]:
    """The module of this name, such as "urls", from each procedure's folder that has one."""
    folders = dict.fromkeys(path.rsplit(".", 2)[0] for path in REGISTERED)
    paths = [f"{folder}.{name}" for folder in folders]
    return [import_module(path) for path in paths if find_spec(path)]
