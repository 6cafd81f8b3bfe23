"""Signed documents about anything but a job: a cell, a special test, a comparison."""

from collections.abc import Mapping
from typing import Any, NotRequired, TypedDict

from django.db import models
from django.urls import reverse
from django.utils import timezone

from accounts.models import User
from calibration.models import SpecialTest
from calibration.models.analyses import Decision
from common.fingerprints import fields_of
from common.models import Immutable
from reports.layout.types import Laboratory


class Basis(TypedDict):
    """The ids of the records that a certificate rests on."""

    trials: list[int]  # the tests that it reports
    measurers: list[int]  # the users whose work it is
    equipment: list[int]
    jobs: NotRequired[list[int]]  # for a comparison, those that gave this laboratory's results


class Replaced(TypedDict):
    number: str
    reason: str


class CertificateContent(TypedDict):
    """What every kind of certificate prints. Each kind adds the keys that its template reads."""

    template: str
    title: str
    particulars: list[list[str]]  # each row has a name and a value
    simulated: bool
    drawn_from: str  # a fingerprint of what its records said, to show whether they have changed


class StoredContent(CertificateContent):
    """A certificate's content, with what `certificates.prepare` adds."""

    laboratory: Laboratory
    replaces: NotRequired[Replaced]


class Certificate(Immutable):
    """A document and everything that it prints. A later one `about` the same thing replaces it."""

    about = models.CharField(max_length=60, db_index=True)  # its subject's key in the audit trail
    special_test = models.ForeignKey(
        SpecialTest, models.PROTECT, null=True, related_name="certificates"
    )
    content: "models.JSONField[Mapping[str, object], StoredContent]" = models.JSONField()
    basis: "models.JSONField[Basis, Basis]" = models.JSONField()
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
            if later.exists():
                return "superseded"
            return "awaiting approval" if self.draft else "being rendered"
        if self.withdrawal:
            return "withdrawn"
        if later.filter(files__is_signed=True).exists():
            return "superseded"
        return "issued" if self.signed else "being signed"


class CertificateDecision(Decision):
    """A certificate's approval, or its withdrawal."""

    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="decisions")
    is_withdrawal = models.BooleanField(default=False)
    reason = models.TextField(blank=True)
    # Only an approval has these.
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
    """A certificate's PDF: the draft, or the signed document."""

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
