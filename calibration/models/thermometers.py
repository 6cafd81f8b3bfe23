import re
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from common.models import Versioned

CONSTRUCTION_FIELDS = ("kind", "nominal_ohm", "sheath", "support", "diameter_mm")


class Thermometer(Versioned):
    """One physical thermometer, over all its visits. Its construction is known once it arrives."""

    class Kind(models.TextChoices):
        LONG_STEM = "long_stem", "long-stem SPRT"
        CAPSULE = "capsule", "capsule SPRT"
        HIGH_TEMPERATURE = "high_temperature", "high-temperature SPRT"

    class Sheath(models.TextChoices):
        FUSED_SILICA = "fused_silica", "fused silica"
        BOROSILICATE = "borosilicate", "borosilicate"
        STAINLESS_STEEL = "stainless_steel", "stainless steel"
        INCONEL = "inconel", "Inconel"
        PLATINUM = "platinum", "platinum"

    class Support(models.TextChoices):
        MICA = "mica", "mica"
        FUSED_SILICA = "fused_silica", "fused silica"
        CERAMIC = "ceramic", "ceramic"

    lab_id = models.CharField("laboratory ID", max_length=12, unique=True, editable=False)
    manufacturer = models.CharField(max_length=100)
    model = models.CharField(max_length=100)
    serial_number = models.CharField(max_length=100)
    identity = models.TextField(unique=True, editable=False)
    kind = models.CharField("type", max_length=20, choices=Kind, blank=True)
    nominal_ohm = models.FloatField(
        "nominal R(TPW)",
        choices=[(25.5, "25.5 Ω"), (2.5, "2.5 Ω"), (0.25, "0.25 Ω")],
        null=True,
        blank=True,
    )
    sheath = models.CharField(max_length=20, choices=Sheath, blank=True)
    support = models.CharField("sensor support", max_length=20, choices=Support, blank=True)
    diameter_mm = models.FloatField(
        "sheath diameter (mm)",
        null=True,
        blank=True,
        validators=[MinValueValidator(1), MaxValueValidator(30)],
    )

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.manufacturer} {self.model}, s/n {self.serial_number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.identity = self.spelled_identity()
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return reverse("thermometer", args=[self.pk])

    @property
    def construction(self) -> str:
        if not self.kind:
            return "Not inspected yet"
        return (
            f"{self.nominal_ohm:g} Ω {self.get_kind_display()}; {self.diameter_mm:g} mm "
            f"{self.get_sheath_display()} sheath; {self.get_support_display()} support"
        )

    def spelled_identity(self) -> str:
        """The same for "Rosemount 162CE 4415" and "ROSEMOUNT 162-CE 4415"."""
        maker, model = (re.sub(r"\W", "", each) for each in (self.manufacturer, self.model))
        return f"{maker}|{model}|{''.join(self.serial_number.split())}".casefold()
