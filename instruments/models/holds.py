from django.db import models
from django.utils import timezone

from accounts.models import User


class Hold(models.Model):
    """A stop on a piece of equipment. While it is open, nothing new is measured with that."""

    equipment = models.ForeignKey("Equipment", models.PROTECT, related_name="holds")
    cause = models.CharField(max_length=60)  # what it is about, so that it is not placed twice
    reason = models.TextField()
    url = models.CharField(max_length=200, blank=True)  # of the evidence
    # Results since this day may be wrong. It is empty where a check is only late.
    doubtful_from = models.DateField(null=True)
    placed_at = models.DateTimeField(default=timezone.now)

    released_at = models.DateTimeField(null=True)
    released_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    release_reason = models.TextField(blank=True)
    excused_until = models.DateField(null=True)  # where its cause had not been put right

    class Meta:
        ordering = ["-placed_at", "-id"]

    def __str__(self) -> str:
        return self.reason
