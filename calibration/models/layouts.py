"""Remembered layouts of users' files."""

from django.db import models


class KnownLayout(models.Model):
    """The columns that someone last chose for a kind of file."""

    purpose = models.CharField(max_length=40)
    signature = models.CharField(max_length=64)
    columns = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint("purpose", "signature", name="one_layout_of_a_kind")]

    def __str__(self) -> str:
        return ", ".join(self.columns)
