"""What the procedures that work from observations share."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from calibration.migrations._services import OBSERVED_SERVICES
from calibration.models import Analysis, Service
from calibration.models.analyses import LabelledCheck
from calibration.observations import issued, recomputation
from calibration.procedure import (
    Procedure,
    RecordIds,
    StatedCalibration,
    Tolerance,
    lacking_certificates,
)
from instruments.models import ReferenceThermometer


class ObservedProcedure(Procedure):
    """A procedure that fits a curve to observations."""

    reference_model = ReferenceThermometer

    def example_services(self) -> list[Service]:
        listed = (fields for fields in OBSERVED_SERVICES if fields["procedure"] == self.name)
        return [Service(**fields) for fields in listed]

    def cautions(self, analysis: Analysis) -> list[str]:
        return lacking_certificates(issued.standards_used(analysis))

    def records_used(self, analysis: Analysis) -> RecordIds:
        return RecordIds(observations=recomputation.records_used(analysis))

    def with_readings_taken_again(self, analysis: Analysis) -> dict[str, Any]:
        return {**analysis.inputs, "observations": recomputation.observations_read_again(analysis)}

    def tolerance(self, path: str) -> Tolerance:
        if "_mk" in path or not path.startswith(("curve", "fit", "points")):
            return super().tolerance(path)
        # These come from a fit by least squares.
        return Tolerance(relative=1e-6, absolute=1e-8 if path.startswith("points") else 1e-20)

    def stated_calibration(self, analysis: Analysis) -> StatedCalibration:
        return issued.stated_calibration(analysis)

    def as_reference(self, analysis: Analysis, today: Mapping[str, Any]) -> dict[str, Any]:
        return issued.as_reference(analysis, today)


def check(
    name: str,
    label: str,
    value: float,
    limit: float,
    unit: str,
    note: str = "",
    relation: str = "±",
) -> dict[str, Any]:
    return asdict(
        LabelledCheck(name, value, limit, unit, abs(value) <= limit, relation, note, label)
    )
