from typing import Any

from django.db import models
from django.utils.module_loading import import_string

from calibration.models.jobs import Job
from calibration.models.measurements import Recorded
from common.fingerprints import fields_of
from instruments.models import CheckThermocouple, Scan


def kind_choices() -> list[tuple[str, str]]:
    """The kinds that the procedures declare, so that a new one needs no migration."""
    kinds = import_string("calibration.observations.kinds.kinds")  # it lies in a layer above
    return [(name, name.capitalize()) for name in kinds()]


class Observation(Recorded):
    """What was done with a thermocouple, or read in a comparison.

    `values` holds the readings together with the figures of the standards, as they were that day.
    Each kind's values have a type, in the `types` module of the folder that records them.
    """

    class Kind(models.TextChoices):
        """The kinds that release 0.1.0 stored. A later one is named in its procedure's folder."""

        ANNEAL = "anneal"
        EMF = "emf"  # at a fixed point
        COMPARISON = "comparison"  # at a set point
        COLD = "cold"  # against a standard SPRT, at the oxygen point or below
        HEATING = "heating"  # of a capsule in vacuum

    # It belongs either to a job or to a check thermocouple.
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="observations")
    check_thermocouple = models.ForeignKey(
        CheckThermocouple, models.PROTECT, null=True, related_name="observations"
    )
    kind = models.CharField(max_length=10, choices=kind_choices)
    point = models.CharField(max_length=20)
    measured_on = models.DateField(db_index=True)
    values = models.JSONField()
    used = models.JSONField(default=list)  # the identity of each piece of equipment, with its use
    scan = models.ForeignKey(Scan, models.PROTECT, null=True, related_name="observations")
    stage = models.PositiveSmallIntegerField(default=0)  # which of that scan's results
    file_name = models.CharField(max_length=255, blank=True)
    stored_name = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)
    simulated = models.BooleanField(default=False)

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.point} of {self.measured_on}"

    @property
    def counts(self) -> bool:
        return not hasattr(self, "set_aside")

    @property
    def equipment_ids(self) -> set[int]:
        return {item["id"] for item in self.used}

    def sealed_contents(self) -> list[Any]:
        names = (
            "job_id check_thermocouple_id kind point measured_on values used scan_id stage "
            "file_name stored_name sha256 simulated recorded_by_id recorded_at"
        )
        if self.scan is None:
            return [fields_of(self, names), None, []]
        readings = [
            fields_of(reading, "at source text value counted")
            for reading in self.scan.readings.filter(stage=self.stage)
        ]
        return [fields_of(self, names), self.scan.plan, readings]


class ObservationSetAside(Recorded):
    observation = models.OneToOneField(Observation, models.PROTECT, related_name="set_aside")
    reason = models.TextField()
    is_mistake = models.BooleanField(default=False)  # of entry; the measurement itself was sound

    def __str__(self) -> str:
        return self.reason

    def sealed_contents(self) -> list[Any]:
        contents = fields_of(self, "observation_id reason recorded_by_id recorded_at")
        # The first release's seals lack this field.
        return [*contents, "mistake"] if self.is_mistake else contents
