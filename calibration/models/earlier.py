"""Certificates that were not issued by this system."""

from typing import Any

from django.db import models

from calibration.models.measurements import Recorded
from calibration.models.thermometers import Thermometer
from common.fingerprints import fields_of
from instruments.models.equipment import between
from thermometry import scales


class EarlierCertificate(Recorded):
    """An SPRT's calibration from before this system, or from another laboratory."""

    thermometer = models.ForeignKey(Thermometer, models.PROTECT, related_name="certificates")
    issuer = models.CharField("laboratory", max_length=200)
    number = models.CharField(max_length=100)
    calibrated_on = models.DateField()
    scale = models.CharField(max_length=10, choices=[(name, name) for name in scales.YEARS])
    current_ma = models.FloatField(
        "current (mA)", validators=between(0, 50), help_text="0 for zero power."
    )
    coefficients = models.TextField(
        help_text="One on each line, such as “alpha = 3.926824e-3”. On the IPTS-68: r0_ohm, alpha, "
        "delta, and any of a4, c4 and a3 to d1. On the ITS-90: r_tpw_ohm, and NIST's names."
    )
    points = models.JSONField(default=list)  # at which an IPTS-68 one was measured
    file_name = models.CharField(max_length=255, blank=True)
    stored_name = models.CharField(max_length=200, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["calibrated_on", "id"]

    def __str__(self) -> str:
        return f"{self.issuer}, {self.number}"

    def sealed_contents(self) -> list[Any]:
        names = (
            "thermometer_id issuer number calibrated_on scale current_ma coefficients points "
            "file_name stored_name sha256 recorded_by_id recorded_at"
        )
        return fields_of(self, names)


class VoidedCertificate(Recorded):
    certificate = models.OneToOneField(EarlierCertificate, models.PROTECT, related_name="voiding")
    reason = models.TextField()

    def __str__(self) -> str:
        return self.reason

    def sealed_contents(self) -> list[Any]:
        return fields_of(self, "certificate_id reason recorded_by_id recorded_at")
