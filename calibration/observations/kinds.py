"""What differs between the kinds of observation.

A procedure's folder describes the kinds that it records in a module `observation_kinds`, whose
`KINDS` maps each kind's stored name, of up to 10 characters, to an `ObservationKind`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cache
from typing import ClassVar

from calibration.models import Observation
from calibration.procedure import modules_named
from instruments.models import Equipment


class ObservationKind(ABC):
    template: ClassVar[str]  # shows what was recorded, from the context name `values`
    is_measurement = True  # whether the user who records it has measured the job
    has_file_for_each_point = False  # if not, one file may hold several of a job's points

    @abstractmethod
    def corrected_figures(
        self, observation: Observation, use: str, item: Equipment
    ) -> Mapping[str, object]:
        """Those of its values that come from `item`, as the register has them now."""

    @abstractmethod
    def readings_taken_again(self, observation: Observation) -> Mapping[str, object]:
        """Those of its values that were read, worked out again from any scan's raw readings."""

    def is_marked_as_retyped(self, observation: Observation) -> bool:
        """Whether its values say that it corrects a record that was set aside."""
        return False


@cache
def kinds() -> dict[str, ObservationKind]:
    """Every kind, by its stored name."""
    modules = modules_named("observation_kinds")
    return {str(name): kind for module in modules for name, kind in module.KINDS.items()}


def kind_named(name: str) -> ObservationKind:
    if name not in kinds():
        raise ValueError(f"no procedure records observations of the kind {name!r}")
    return kinds()[name]
