"""Tests of a customer's own equipment."""

from django.core.exceptions import ValidationError
from django.core.validators import MinValueValidator
from django.db import models
from django.urls import reverse

from calibration.models.orders import Order
from common.models import Versioned
from instruments.models.equipment import between, point_choices, require_fitting_pressure
from thermometry.sprt.measurements import IMMERSION_RANGE_CM, PRESSURE_RANGE_KPA


class SpecialTest(Versioned):
    """One visit of a customer's own cell or bridge (NIST SP 250-81 section 3.9)."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="special_tests")
    kind = models.CharField(
        "item", max_length=10, choices=[("cell", "fixed-point cell"), ("bridge", "bridge")]
    )
    manufacturer = models.CharField(max_length=100)
    model = models.CharField(max_length=100)
    serial_number = models.CharField(max_length=100)
    point = models.CharField("a cell's point", max_length=5, choices=point_choices, blank=True)
    immersion_cm = models.FloatField(
        "its immersion depth (cm)", null=True, blank=True, validators=between(*IMMERSION_RANGE_CM)
    )
    pressure_kpa = models.FloatField(
        "its gas pressure (kPa)",
        null=True,
        blank=True,
        validators=between(*PRESSURE_RANGE_KPA),
        help_text="Leave it empty for a triple point.",
    )
    wanted = models.CharField("tests ordered", max_length=300)
    fee = models.DecimalField(
        max_digits=12, decimal_places=2, null=True, blank=True, validators=[MinValueValidator(0)]
    )

    arrived_on = models.DateField(null=True, blank=True)
    condition = models.TextField("condition on arrival", blank=True)
    ambient = models.CharField(
        "ambient conditions", max_length=200, blank=True, help_text="Such as 22 °C to 24 °C."
    )

    cancel_reason = models.TextField(blank=True)
    shipped_on = models.DateField(null=True)
    carrier = models.CharField(max_length=120, blank=True)
    tracking_number = models.CharField(max_length=120, blank=True)
    closed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        item = f"{self.point} cell" if self.kind == "cell" else "Bridge"
        return f"{item}, {self.manufacturer} {self.model}, s/n {self.serial_number}"

    def get_absolute_url(self) -> str:
        return reverse("special_test", args=[self.pk])

    def clean(self) -> None:
        if self.kind == "bridge" and (self.point or self.immersion_cm or self.pressure_kpa):
            raise ValidationError({"point": "A bridge has no fixed point, depth or pressure."})
        if self.kind == "cell" and not (self.point and self.immersion_cm is not None):
            raise ValidationError({"point": "A cell needs its fixed point and immersion depth."})
        require_fitting_pressure(self.point, self.pressure_kpa)
        if self.arrived_on and not self.condition.strip():
            raise ValidationError({"condition": "Say what condition it arrived in."})

    @property
    def status(self) -> str:
        if self.cancel_reason:
            return "Cancelled, returned" if self.shipped_on else "Cancelled"
        if self.shipped_on:
            return "Shipped"
        return "In the laboratory" if self.arrived_on else "Waiting for the item"
