from django.db import models
from django.urls import reverse
from django.utils import timezone

from calibration.models import Analysis, Job, Outcome, Step
from common.models import Immutable


class Document(Immutable):
    """A PDF, stored as bytes and never rendered again."""

    class Kind(models.TextChoices):
        DRAFT = "draft", "Draft report"
        REPORT = "report", "Report of Calibration"
        LETTER = "letter", "Rejection letter"

    job = models.ForeignKey(Job, models.PROTECT, related_name="documents")
    analysis = models.ForeignKey(Analysis, models.PROTECT, null=True, related_name="documents")
    kind = models.CharField(max_length=10, choices=Kind)
    number = models.CharField(max_length=40, blank=True)
    # The names and addresses as printed, which may be edited afterwards.
    particulars = models.JSONField()
    stored_name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint("analysis", "kind", name="one_document_per_analysis"),
            models.UniqueConstraint(
                "number", condition=~models.Q(number=""), name="one_document_per_number"
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.number}".strip()

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])

    @property
    def standing(self) -> str:
        job = self.job
        if self.kind == self.Kind.DRAFT:
            is_current = job.analysis_id == self.analysis_id and job.step == Step.LOGOUT
            return "awaiting approval" if is_current and not job.outcome else "superseded"
        if self.kind == self.Kind.REPORT and job.outcome != Outcome.APPROVED:
            return "withdrawn"
        return "issued"
