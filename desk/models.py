from typing import Any

from django.db import models

from calibration.models.measurements import Recorded
from common.fingerprints import fields_of


class Import(Recorded):
    """A file of records that was taken in whole."""

    kind = models.CharField(max_length=30)
    file_name = models.CharField(max_length=255)
    stored_name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    row_count = models.PositiveIntegerField()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.file_name

    def sealed_contents(self) -> list[Any]:
        names = "kind file_name stored_name sha256 row_count recorded_by_id recorded_at"
        return fields_of(self, names)
