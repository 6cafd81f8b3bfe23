"""Signed documents about anything but a job: a cell, a special test, a comparison."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from calibration.models import SpecialTest
from calibration.models.analyses import Decision
from common.fingerprints import fields_of
from common.models import Immutable


class Certificate(Immutable):
    """Everything that it prints. A later one `about` the same thing replaces it."""

    about = models.CharField(max_length=60, db_index=True)  # as in the audit trail
    special_test = models.ForeignKey(
        SpecialTest, models.PROTECT, null=True, related_name="certificates"
    )
    content = models.JSONField()
    basis = models.JSONField()  # the ids of what it reports, of who measured, and of what with
    prepared_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.content['title']} {self.approval or '(draft)'}"

    def get_absolute_url(self) -> str:
        is_comparison = self.about.startswith("comparison:")
        return reverse("comparison_report" if is_comparison else "certificate", args=[self.pk])

    def sealed_contents(self) -> list[Any]:
        return fields_of(self, "about special_test_id content basis prepared_by_id created_at")

    @property
    def approval(self) -> "CertificateDecision | None":
        return self.decisions.filter(is_withdrawal=False).first()

    @property
    def withdrawal(self) -> "CertificateDecision | None":
        return self.decisions.filter(is_withdrawal=True).first()

    @property
    def draft(self) -> "CertificateFile | None":
        return self.files.filter(is_signed=False).first()

    @property
    def signed(self) -> "CertificateFile | None":
        return self.files.filter(is_signed=True).first()

    @property
    def standing(self) -> str:
        later = Certificate.objects.filter(about=self.about, pk__gt=self.pk)
        if not self.approval:
            waiting = "awaiting approval" if self.draft else "being rendered"
            return "superseded" if later.exists() else waiting
        if self.withdrawal:
            return "withdrawn"
        if later.filter(files__is_signed=True).exists():
            return "superseded"
        return "issued" if self.signed else "being signed"


class CertificateDecision(Decision):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="decisions")
    is_withdrawal = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    # An approval's.
    number = models.CharField(max_length=40, blank=True)
    draft_sha256 = models.CharField(max_length=64, blank=True)
    token = models.CharField(max_length=32, blank=True, db_index=True)
    check_url = models.CharField(max_length=400, blank=True)

    class Meta:
        constraints = [
            models.UniqueConstraint("certificate", "is_withdrawal", name="one_decision_of_a_kind")
        ]

    def __str__(self) -> str:
        return self.number

    def sealed_contents(self) -> list[Any]:
        names = "certificate_id is_withdrawal reason number draft_sha256 token check_url"
        return fields_of(self, f"{names} signatory_id name job_title at")


class CertificateFile(Immutable):
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="files")
    is_signed = models.BooleanField()
    stored_name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64)
    missing_glyphs = models.TextField(blank=True)
    signed_with = models.ForeignKey("SigningKey", models.PROTECT, null=True, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint("certificate", "is_signed", name="one_file_of_a_kind")
        ]

    def __str__(self) -> str:
        return str(self.certificate)

    def sealed_contents(self) -> list[Any]:
        names = "certificate_id is_signed stored_name sha256 missing_glyphs signed_with_id"
        return fields_of(self, names)
