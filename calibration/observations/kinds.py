"""What differs between the kinds of observation.

A procedure's folder describes the kinds that it records in a module `observation_kinds`, whose
`KINDS` maps each `Observation.Kind` to an `ObservationKind`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cache

from calibration.models import Observation
from calibration.procedure import modules_named
from instruments.models import Equipment


class ObservationKind(ABC):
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
def kind_named(name: str) -> ObservationKind:
    for module in modules_named("observation_kinds"):
        if name in module.KINDS:
            kind: ObservationKind = module.KINDS[name]
            return kind
    raise ValueError(f"no procedure records observations of the kind {name!r}")
