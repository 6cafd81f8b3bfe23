"""A job's documents, the keys that sign them, and their rechecks."""

from django.db import models
from django.urls import reverse
from django.utils import timezone

from calibration.models import Analysis, Approval, Job, Outcome, Step
from common.models import Immutable
from reports.certificate_models import Certificate, CertificateDecision, CertificateFile

__all__ = [
    "Attachment",
    "Certificate",
    "CertificateDecision",
    "CertificateFile",
    "Document",
    "Recheck",
    "SigningKey",
]


class SigningKey(Immutable):
    """The public half of a key. The newest signs; the others are kept to check old reports."""

    sha256 = models.CharField(max_length=64)  # of the certificate
    subject = models.TextField()
    issuer = models.TextField()
    valid_until = models.DateTimeField()
    is_self_made = models.BooleanField()
    installed_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.subject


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

    request = models.UUIDField(null=True, unique=True)  # for a draft, the job's `draft_request`
    missing_glyphs = models.TextField(blank=True)  # the characters that no font had
    # Only a report has these.
    approval = models.OneToOneField(Approval, models.PROTECT, null=True, related_name="document")
    replaces = models.OneToOneField("self", models.PROTECT, null=True, related_name="successor")
    signed_with = models.ForeignKey(SigningKey, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                "kind", "number", condition=~models.Q(number=""), name="one_of_a_kind_per_number"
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
            is_newest = job.analysis_id == self.analysis_id and job.draft_request == self.request
            is_waiting = job.step == Step.LOGOUT and not job.is_decided
            return "awaiting approval" if is_newest and is_waiting else "superseded"
        if hasattr(self, "successor"):
            return "superseded"
        if self.approval and (self.approval.is_withdrawn or job.outcome != Outcome.APPROVED):
            return "withdrawn"
        return "issued"

    @property
    def exports(self) -> "models.QuerySet[Attachment]":
        return self.attachments.exclude(kind=Attachment.CONTENT)


class Attachment(Immutable):
    """A file stored with a document: its results in another format, or all that it prints."""

    CONTENT = "content"

    document = models.ForeignKey(Document, models.PROTECT, related_name="attachments")
    kind = models.CharField(max_length=10)
    stored_name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("document", "kind", name="one_attachment_of_a_kind")]

    def __str__(self) -> str:
        return {"xml": "DCC"}.get(self.kind, self.kind.upper())


class Recheck(models.Model):
    """What the software last made of an issued report. The audit trail holds each decision."""

    report = models.OneToOneField(Document, models.PROTECT, related_name="recheck")
    software = models.CharField(max_length=64)  # its SHA-256
    checked_at = models.DateTimeField()
    printed = models.JSONField()  # the differences
    fingerprint = models.CharField(max_length=64, blank=True)  # of those; empty if there are none
    summary = models.JSONField()
    growth_mk = models.FloatField()  # the most by which an uncertainty would grow

    decision = models.TextField(blank=True)  # why the report stands
    decided_by = models.CharField(max_length=120, blank=True)
    decided_at = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return f"Recheck of {self.report}"
