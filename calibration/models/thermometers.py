"""The customers' thermometers."""

import math
import re
from typing import Any

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse

from common.models import Versioned
from instruments.models.thermometers import type_choices
from thermometry.by_comparison.curves import PRT, SPRT

CONSTRUCTION_FIELDS = (
    "kind",
    "nominal_ohm",
    "sheath",
    "support",
    "diameter_mm",
    "thermocouple_type",
)
_THERMOCOUPLE = "thermocouple"


class UnknownKind(ValueError):
    """A thermometer's curve or limits were asked for, and its kind does not give them."""


def spelled_serial_number(text: str) -> str:
    """A serial number without its spaces and its case, which people type in different ways."""
    return "".join(text.split()).casefold()


class Thermometer(Versioned):
    """One physical thermometer, over all its visits. Its construction is known once it arrives."""

    class Kind(models.TextChoices):
        LONG_STEM = "long_stem", "long-stem SPRT"
        CAPSULE = "capsule", "capsule SPRT"
        HIGH_TEMPERATURE = "high_temperature", "high-temperature SPRT"
        INDUSTRIAL = "industrial", "industrial PRT"
        THERMOCOUPLE = "thermocouple", "thermocouple"

    class Sheath(models.TextChoices):
        FUSED_SILICA = "fused_silica", "fused silica"
        BOROSILICATE = "borosilicate", "borosilicate"
        STAINLESS_STEEL = "stainless_steel", "stainless steel"
        INCONEL = "inconel", "Inconel"
        PLATINUM = "platinum", "platinum"
        ALUMINA = "alumina", "alumina"
        NONE = "none", "no"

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
        choices=[
            (25.5, "25.5 Ω"),
            (2.5, "2.5 Ω"),
            (0.25, "0.25 Ω"),
            (100.0, "100 Ω"),
            (500.0, "500 Ω"),
            (1000.0, "1000 Ω"),
        ],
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
    thermocouple_type = models.CharField(max_length=5, choices=type_choices, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"{self.manufacturer} {self.model}, s/n {self.serial_number}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.identity = self.spelled_identity()
        super().save(*args, **kwargs)

    @property
    def bench_label(self) -> str:
        """How it is named to someone who wires it to a port."""
        return f"{self.lab_id} (s/n {self.serial_number})"

    def get_absolute_url(self) -> str:
        return reverse("thermometer", args=[self.pk])

    @property
    def construction(self) -> str:
        if not self.kind:
            return "Not inspected yet"
        sheath = f"{self.diameter_mm:g} mm {self.get_sheath_display()} sheath"
        support = f"; {self.get_support_display()} support" if self.support else ""
        return f"{self.title}; {sheath}{support}"

    @property
    def title(self) -> str:
        if self.nominal_ohm:
            return f"{self.nominal_ohm:g} Ω {self.get_kind_display()}"
        return f"{self.get_thermocouple_type_display()} {self.get_kind_display()}"

    @property
    def is_sprt(self) -> bool:
        """Whether it is known to be an SPRT, which takes an inspection."""
        return bool(self.kind) and self._family == SPRT

    @property
    def _family(self) -> str:
        if not self.kind:
            raise UnknownKind(f"{self} has not been inspected")
        if self.kind not in _FAMILIES:
            raise UnknownKind(f"{self} is of the unknown kind {self.kind!r}")
        return _FAMILIES[self.kind]

    @property
    def curve_kind(self) -> str:
        """Its kind as `Curve` names it, which for a thermocouple is its type."""
        if self._family != _THERMOCOUPLE:
            return self._family
        if not self.thermocouple_type:
            raise UnknownKind(f"{self} is a thermocouple of no type")
        return self.thermocouple_type

    @property
    def ceiling_c(self) -> float:
        """The highest temperature that it can stand, if known (SP 250-81 Tables 4 and 5)."""
        if self._family != SPRT:
            return math.inf
        if self.kind == self.Kind.CAPSULE:
            return 232
        if self.support == self.Support.MICA or self.sheath == self.Sheath.STAINLESS_STEEL:
            return 500
        return 661

    def misfits(self) -> dict[str, str]:
        """A message for each field that does not fit its kind, by the field's name."""
        family = self._family
        misfits = {}
        if bool(self.thermocouple_type) != (family == _THERMOCOUPLE):
            misfits["thermocouple_type"] = "A thermocouple needs this, and nothing else has it."
        if family == SPRT and not self.support:
            misfits["support"] = "An SPRT needs this."
        if not self.nominal_ohm:
            family_by_resistance = _THERMOCOUPLE
        else:
            family_by_resistance = PRT if self.nominal_ohm >= 100 else SPRT
        if family != family_by_resistance:
            misfits["nominal_ohm"] = (
                "An SPRT has up to 25.5 Ω, an industrial PRT 100 Ω or more, and a "
                "thermocouple none."
            )
        return misfits

    def has_serial_number(self, text: str) -> bool:
        """Whether this is its serial number, whatever the spaces and the case."""
        return spelled_serial_number(self.serial_number) == spelled_serial_number(text)

    def spelled_identity(self) -> str:
        """A key that is the same for "Rosemount 162CE 4415" and "ROSEMOUNT 162-CE 4415"."""
        maker = re.sub(r"\W", "", self.manufacturer)
        model = re.sub(r"\W", "", self.model)
        return f"{maker}|{model}|".casefold() + spelled_serial_number(self.serial_number)


# Every kind is listed, so that a new one is never taken for another.
_FAMILIES: dict[str, str] = {
    Thermometer.Kind.LONG_STEM: SPRT,
    Thermometer.Kind.CAPSULE: SPRT,
    Thermometer.Kind.HIGH_TEMPERATURE: SPRT,
    Thermometer.Kind.INDUSTRIAL: PRT,
    Thermometer.Kind.THERMOCOUPLE: _THERMOCOUPLE,
}
